"""What compiled kernels share: the compiler's settings, integer maths and random numbers."""

import sys
from importlib import import_module

# numba fails to import beside an old `coverage`, such as colcon's packages bring, and needs none.
if "numba" not in sys.modules:
    _coverage, sys.modules["coverage"] = sys.modules.get("coverage"), None  # type: ignore[assignment]
    try:
        import_module("numba")
    finally:
        del sys.modules["coverage"]
        sys.modules.update({"coverage": _coverage} if _coverage else {})
