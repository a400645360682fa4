"""What the kernels need of numba's private parts, beside the type in `reference`.

test/planning/test_numba.py says which of them a new numba has changed.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numba
from llvmlite import binding
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.types import unliteral


class _Deferred(JITCodeLibrary):  # type: ignore[misc]
    """Code that is optimised and assembled only as a part of the entries that call it.

    numba does both for each kernel with a copy of all that it calls, though only an entry's is ever run.
    """

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        """Left to the entries."""

    def _finalize_final_module(self) -> None:
        self._finalized = True
        whole = self._get_module_for_linking()
        # All that numba then looks for in the machine code is the slot of each function's environment.
        slots = [one.name for one in whole.global_variables if "NumbaEnv" in one.name]
        self._final_module = binding.parse_assembly(
            "".join(f'@"{name}" = common global i64 0\n' for name in slots)
        )
        self._final_module.data_layout = whole.data_layout
        super()._finalize_final_module()


class _DeferringCompiler(Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> Any:
        self.state.library = _Deferred(self.state.targetctx.codegen(), "kernel")
        return super().define_pipelines()


def internal_kernel(function: Any, **options: object) -> Any:
    """One that Python cannot call."""
    dispatcher = numba.njit(no_cpython_wrapper=True, pipeline_class=_DeferringCompiler, **options)(function)
    if template := getattr(dispatcher, "get_call_template", None):
        # Otherwise numba compiles the kernel again for each constant that it is called with.
        dispatcher.get_call_template = lambda args, kws: template([*map(unliteral, args)], kws)
    return dispatcher


@contextmanager
def caching_in(folder: str) -> Iterator[None]:
    """numba reads a global while it decorates; the user's own kernels keep their setting."""
    theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder
    try:
        yield
    finally:
        numba.config.CACHE_DIR = theirs
