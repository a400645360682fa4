"""An upper bound on what a real search can find: the best ground that its swaths could cover."""

from collections.abc import Sequence

import numpy as np

from uav_planner.kinds.search.coverage import FACTOR_BITS, pass_factors
from uav_planner.kinds.search.job import SearchJob
from uav_planner.model.geometry import Point
from uav_planner.model.units import BILLION, CERTAIN, ceil_div

_PASSES = 12


def most_probability(job: SearchJob, ranges: Sequence[tuple[Point, int, int]]) -> int:
    """In billionths, for vehicles at these places with these lengths to fly and swaths. Travel is ignored."""
    chances, values = job.map, job.map.grid
    xs = chances.corner.x + chances.cell // 2 + chances.cell * np.arange(chances.columns, dtype=np.int64)
    ys = chances.corner.y + chances.cell // 2 + chances.cell * np.arange(chances.rows, dtype=np.int64)
    in_reach, area = np.zeros(values.shape, dtype=bool), 0
    for place, length, swath in ranges:
        if length > 0:
            reach = min(length + swath + chances.cell, 3_000_000_000)
            in_reach |= (xs[None, :] - place.x) ** 2 + (ys[:, None] - place.y) ** 2 <= reach**2
            area += length * swath + swath**2 * 4 // 5  # with the disc at its start
    cells = np.sort(values[in_reach])[::-1]
    whole, part = divmod(area, chances.cell**2)
    # Later passes are counted as one more, which finds all that they could.
    factors = [factor for factor in pass_factors(job.detection)[:_PASSES].tolist() if factor]
    if factors and factors[0] < 1 << FACTOR_BITS:
        factors = [*(factor + 1 for factor in factors), (1 << FACTOR_BITS) - sum(factors)]
    gains = np.sort(
        np.concatenate([cells[: whole + 1] * factor >> FACTOR_BITS for factor in factors or [1]])
    )[::-1]
    total = int(gains[:whole].sum()) + sum(gains[whole : whole + 1].tolist()) * part // chances.cell**2
    return ceil_div(min(total, int(cells.sum())) * BILLION, CERTAIN)
