"""Shows on the standard error that a command is compiling or solving, and how far it has come."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from tqdm import tqdm

from uav_planner.numerics.compiled import on_compiling
from uav_planner.planning.progress import watching_progress

_QUIET_FOR, _REDRAW = 2.0, 0.25  # seconds
_COMPILING = "Compiling the solver. This happens once, and takes under a minute."


class _Meter:
    def __init__(self, shows_solving: bool) -> None:
        self._shows_solving, self._share = shows_solving, 0.0
        self._depth = self._kernels = 0
        self._compiled_at = 0.0
        self.is_over = threading.Event()

    def note_compiling(self, begins: bool) -> None:
        if begins and not (self._kernels or self._depth):
            tqdm.write(_COMPILING, sys.stderr)
        self._depth, self._kernels = self._depth + (1 if begins else -1), self._kernels + (not begins)
        self._compiled_at = time.monotonic()

    def note_share(self, share: float) -> None:
        self._share = share

    def _layout(self) -> str:
        if self._depth or time.monotonic() - self._compiled_at < 1:
            return f"compiling: {self._kernels} kernels done [{{elapsed}}]"
        bar = ": {percentage:3.0f}%|{bar}|" * (0 < self._share < 1)
        return f"planning{bar} [{{elapsed}}]" * self._shows_solving

    def draw(self) -> None:
        """On a thread of its own, as a kernel or a MILP solver may not return for minutes."""
        bar, started = None, time.time()
        while not self.is_over.wait(_REDRAW):
            if (layout := self._layout()) and time.time() - started > _QUIET_FOR:
                bar = tqdm(total=1, leave=False, bar_format=layout) if bar is None else bar
                bar.bar_format, bar.n, bar.start_t = layout, self._share, started
                bar.refresh()
            elif bar is not None:
                bar = bar.close()
        if bar is not None:
            bar.close()


@contextmanager
def shown_waiting(shows_solving: bool = False) -> Iterator[None]:
    """Only a terminal gets a bar."""
    meter = _Meter(shows_solving)
    drawing = threading.Thread(target=meter.draw if sys.stderr.isatty() else None, daemon=True)
    drawing.start()
    try:
        with on_compiling(meter.note_compiling), watching_progress(meter.note_share):
            yield
    finally:
        meter.is_over.set()
        drawing.join()
