"""A grid of numbers, as a file holds it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from uav_planner.model.errors import InputError

MAX_CELLS = 16_000_000
Floats = NDArray[np.float64]


class Raster(NamedTuple):
    """No-data cells hold NaN. The rest is what the file itself says, if it does."""

    values: Floats
    cell: float | None = None
    corner: tuple[float, float] | None = None
    north_first: bool | None = None


def check_size(rows: float, columns: float, source: object) -> None:
    if not 0 < rows * columns <= MAX_CELLS or min(rows, columns) < 1:
        raise InputError(source, f"a map needs from 1 to {MAX_CELLS} cells, not {rows:g} by {columns:g}")
