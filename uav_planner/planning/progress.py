"""Lets a solver say how far it has come, to whoever is waiting for it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_watcher: ContextVar[Callable[[float], None] | None] = ContextVar("watcher", default=None)


def report_progress(done: int, total: int) -> None:
    if watcher := _watcher.get():
        watcher(min(done / max(total, 1), 1))


@contextmanager
def watching_progress(watcher: Callable[[float], None]) -> Iterator[None]:
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)
