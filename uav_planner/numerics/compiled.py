"""How kernels are compiled and cached.

A kernel is integer Python that gives the same result with `NUMBA_DISABLE_JIT=1`. It never
allocates and never lets a value leave 64 bits.
"""

import gc
import hashlib
import os
import re
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from functools import cache, wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numpy.typing import NDArray

from uav_planner.numerics.numba_internals import caching_in, internal_kernel

Ints = NDArray[np.int64]
Function = TypeVar("Function", bound=Callable[..., Any])

# Without reference counts, handing a tuple of arrays to another kernel costs almost nothing.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def cache_root() -> Path:
    user_cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    return Path(os.environ.get("UAV_PLANNER_CACHE") or user_cache / "uav_planner")


@cache
def _cache_folder(package: str) -> str:
    """A folder named after all that a package's kernels may call: numba watches only an entry's own file."""
    # Kernels take in each other's code, and the constants of the modules beside them.
    sources, top = hashlib.sha256(), Path(__file__).parents[1]
    for folder in sorted({"numerics", "airspace", "kinds/route", "/".join(package.split(".")[1:])}):
        for path in sorted((top / folder).glob("*.py")):
            if re.search(
                rb"^(@(entry|kernel|inlined)|[A-Z][A-Z_, ]* = |from numba)", text := path.read_bytes(), re.M
            ):
                sources.update(text)
    return str(cache_root() / sources.hexdigest()[:16])


@contextmanager
def compiling_alone() -> Iterator[None]:
    """Lets one process compile while the others wait, and then load what it has cached."""
    with ExitStack() as stack:
        with suppress(OSError, ImportError):  # with no cache to share, each compiles for itself
            import fcntl

            cache_root().mkdir(parents=True, exist_ok=True)
            fcntl.flock(stack.enter_context((cache_root() / "lock").open("w")), fcntl.LOCK_EX)
        yield


class _Watcher(event.Listener):  # type: ignore[misc]
    """Times the compiler, and stops the collector meanwhile, which would go over its millions of objects."""

    def __init__(self) -> None:
        self._depth, self._was_collecting, self._began, self.seconds = 0, False, 0.0, 0.0

    def on_start(self, _: object) -> None:
        if not self._depth:
            self._was_collecting, self._began = gc.isenabled(), time.perf_counter()
            gc.disable()
        self._depth += 1

    def on_end(self, _: object) -> None:
        self._depth -= 1
        if not self._depth:
            self.seconds += time.perf_counter() - self._began
            if self._was_collecting:
                gc.enable()


event.register("numba:compile", _watcher := _Watcher())


def solving_clock() -> float:
    """Seconds that stand still while kernels are compiled."""
    return time.perf_counter() - _watcher.seconds


@contextmanager
def on_compiling(announce: Callable[[bool], None]) -> Iterator[None]:
    """Calls `announce` with True each time that numba has to compile a kernel, and with False when it has."""

    class Listener(event.Listener):
        def on_start(self, _: object) -> None:
            announce(True)

        def on_end(self, _: object) -> None:
            announce(False)

    with event.install_listener("numba:compile", Listener()):
        yield


def _caching(function: Callable[..., Any]) -> AbstractContextManager[None]:
    return caching_in(_cache_folder(function.__module__.rpartition(".")[0]))


def _with_plain_result(function: Callable[..., Any]) -> Callable[..., Any]:
    """Machine code returns Python's numbers, and its callers count on those having no limit."""

    @wraps(function)
    def plain(*arguments: Any) -> Any:
        result = function(*arguments)
        return result.item() if isinstance(result, np.generic) else result

    return plain


def entry(function: Function) -> Function:
    """A kernel that Python calls. Its machine code is kept on disk."""
    if numba.config.DISABLE_JIT:
        return cast(Function, _with_plain_result(function))
    with _caching(function):
        return cast(Function, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))


def as_c_function(function: Callable[..., Any], signature: Any) -> Any:
    with _caching(function):
        return numba.cfunc(signature, cache=True, _nrt=False, error_model="numpy")(function)


def kernel(function: Function) -> Function:
    """A kernel that only other kernels call."""
    return cast(Function, internal_kernel(function, **_OPTIONS))


def inlined(function: Function) -> Function:
    """A small kernel on a hot path."""
    return cast(Function, internal_kernel(function, forceinline=True, **_OPTIONS))


def ints(values: Any) -> Ints:
    return np.ascontiguousarray(values, dtype=np.int64)


def filled(shape: int | tuple[int, ...], value: int = 0) -> Ints:
    return np.full(shape, value, dtype=np.int64)
