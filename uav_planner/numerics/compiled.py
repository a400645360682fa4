"""How kernels are compiled and cached.

A kernel is integer Python that gives the same result with `NUMBA_DISABLE_JIT=1`. It never
allocates and never lets a value leave 64 bits.
"""

import hashlib
import os
import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.types import unliteral
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Function = TypeVar("Function", bound=Callable[..., Any])

# Without reference counts, handing a tuple of arrays to another kernel costs almost nothing.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def _cache_root() -> Path:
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
    return str(_cache_root() / sources.hexdigest()[:16])


@contextmanager
def compiling_alone() -> Iterator[None]:
    """Lets one process compile while the others wait, and then load what it has cached."""
    with ExitStack() as stack:
        with suppress(OSError, ImportError):  # with no cache to share, each compiles for itself
            import fcntl

            _cache_root().mkdir(parents=True, exist_ok=True)
            fcntl.flock(stack.enter_context((_cache_root() / "lock").open("w")), fcntl.LOCK_EX)
        yield


@contextmanager
def on_compiling(announce: Callable[[], None]) -> Iterator[None]:
    """Calls `announce` each time that numba has to compile rather than load."""

    class Listener(event.Listener):
        def on_start(self, _: object) -> None:
            announce()

        def on_end(self, _: object) -> None:
            """Nothing to say."""

    with event.install_listener("numba:compile", Listener()):
        yield


@contextmanager
def _caching(function: Callable[..., Any]) -> Iterator[None]:
    """numba reads a global while it decorates; the user's own kernels keep their setting."""
    theirs = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = _cache_folder(function.__module__.rpartition(".")[0])
    try:
        yield
    finally:
        numba.config.CACHE_DIR = theirs


def entry(function: Function) -> Function:
    """A kernel that Python calls. Its machine code is kept on disk."""
    with _caching(function):
        return cast(Function, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))


def as_c_function(function: Callable[..., Any], signature: Any) -> Any:
    with _caching(function):
        return numba.cfunc(signature, cache=True, _nrt=False, error_model="numpy")(function)


def _internal(function: Function, **options: bool) -> Function:
    dispatcher = numba.njit(no_cpython_wrapper=True, **_OPTIONS, **options)(function)
    if template := getattr(dispatcher, "get_call_template", None):
        # Otherwise numba compiles the kernel again for each constant that it is called with.
        dispatcher.get_call_template = lambda args, kws: template([*map(unliteral, args)], kws)
    return cast(Function, dispatcher)


def kernel(function: Function) -> Function:
    """A kernel that only other kernels call."""
    return _internal(function)


def inlined(function: Function) -> Function:
    """A small kernel on a hot path."""
    return _internal(function, forceinline=True)


def ints(values: Any) -> Ints:
    return np.ascontiguousarray(values, dtype=np.int64)


def filled(shape: int | tuple[int, ...], value: int = 0) -> Ints:
    return np.full(shape, value, dtype=np.int64)
