"""A probability map at a size that is fit to draw."""

from typing import NamedTuple

import numpy as np

from uav_planner.model.geometry import Point
from uav_planner.model.mission import ProbabilityMap
from uav_planner.model.units import ceil_div


class Heat(NamedTuple):
    corner: Point
    cell: int
    shares: list[list[float]]  # of the likeliest cell, the southern row first


def coarse_heat(chances: ProbabilityMap, side: int) -> Heat:
    """Cropped to where there is any probability, in at most `side` cells each way."""
    values = chances.grid
    rows, columns = np.flatnonzero(values.any(axis=1)), np.flatnonzero(values.any(axis=0))
    values = values[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    merge = ceil_div(max(values.shape), side)
    padded = np.pad(values, [(0, -size % merge) for size in values.shape])
    sums = padded.reshape(len(padded) // merge, merge, -1, merge).sum(axis=(1, 3))
    corner = Point(
        chances.corner.x + int(columns[0]) * chances.cell, chances.corner.y + int(rows[0]) * chances.cell
    )
    return Heat(corner, chances.cell * merge, (sums / sums.max()).round(3).tolist())
