"""How much probability a set of sweeps really sees, by sampling the ground many times in each swath.

The footprint is a disc as wide as the swath. Ground counts as passed each time the disc comes over it.
"""

from collections.abc import Container, Iterator, Sequence
from itertools import pairwise
from math import isqrt

import numpy as np
from numpy.typing import NDArray

from uav_planner.airspace.detours import distance
from uav_planner.kinds.search.camera import seeing
from uav_planner.kinds.search.job import SearchJob
from uav_planner.model.facts import Sweep
from uav_planner.model.plan import Growth, Waypoint, between
from uav_planner.model.units import BILLION, CERTAIN, MILLION, ceil_div
from uav_planner.numerics.compiled import Ints, ints

FACTOR_BITS = 16
MOST_PASSES = 63
# With less than this fraction of its probability left, ground is not sent for again.
DREGS_DIVISOR = 12
_PER_SWATH = 14
_FEWEST_SAMPLES, _MOST_SAMPLES = 80_000, 40_000_000
_PIECE = 12  # swaths; keeps the box round a slanted piece small
_GROWTH_POINTS = 100
# Each sample is offset within its square, so that no lane lines up with a row of them.
_GOLDEN, _SILVER = 40503, 27146


def pass_factors(detection: int) -> Ints:
    """The share of some ground's probability that each further pass finds, by Bayes' rule."""
    factors = [
        (detection * (MILLION - detection) ** passes << FACTOR_BITS) // MILLION ** (passes + 1)
        for passes in range(MOST_PASSES)
    ]
    return ints([*factors, 0])


def sweeps_of(
    vehicle: str, waypoints: Sequence[Waypoint], longest: int, opens: bool = True
) -> Iterator[tuple[int, Sweep]]:
    """A route's level legs in pieces, each with the time at which it ends."""
    for before, after in pairwise(waypoints):
        pieces, start = ceil_div(distance(before.place, after.place), longest), before
        for piece in range(1, pieces + 1):
            end = between(before, after, before.depart + (after.arrive - before.depart) * piece // pieces)
            yield end.arrive, Sweep(vehicle, start.depart, start.place, end.place, opens)
            start, opens = end, False


def under_footprint(x: Ints, y: Ints, sweep: Sweep, width: int) -> NDArray[np.bool_]:
    """The places, given from the sweep's start, that a disc of this width comes over."""
    dx, dy = sweep.end.x - sweep.start.x, sweep.end.y - sweep.start.y
    along, radius_squared = x * dx + y * dy, width * width // 4
    beside = (
        (along > 0)
        & (along < dx * dx + dy * dy)
        & (abs(x * dy - y * dx) <= width * distance(sweep.start, sweep.end) // 2)
    )
    seen = beside | ((x - dx) ** 2 + (y - dy) ** 2 <= radius_squared)
    at_start = x * x + y * y <= radius_squared
    return np.asarray(seen | at_start if sweep.opens else seen & ~at_start)


class Coverage:
    def __init__(self, job: SearchJob) -> None:
        self._job, self._values = job, job.map.grid
        cells = self._values.size
        wanted = max(ceil_div(_PER_SWATH * job.map.cell, job.swath), isqrt(_FEWEST_SAMPLES // cells))
        self._split = max(min(wanted, isqrt(_MOST_SAMPLES // cells)), 1)
        self._passes = np.zeros([size * self._split for size in self._values.shape], dtype=np.uint8)
        self._factors = pass_factors(job.detection)
        self.longest_piece = _PIECE * job.swath
        self._found = 0  # times the samples in a cell

    @property
    def probability(self) -> int:
        """In billionths."""
        return (self._found * BILLION + CERTAIN * self._split**2 // 2) // (CERTAIN * self._split**2)

    def _span(self, ends: tuple[int, int], corner: int, size: int, swath: int) -> Ints:
        half, cell = swath // 2 + 1, self._job.map.cell
        first, last = ((edge - corner) * self._split // cell for edge in (min(ends) - half, max(ends) + half))
        return np.arange(max(first, 0), min(last + 1, size), dtype=np.int64)

    def _sweep_piece(self, piece: Sweep) -> tuple[Ints, Ints, Ints]:
        chances, split, start, end = self._job.map, self._split, piece.start, piece.end
        swath = self._job.swath_of(piece.vehicle)
        rows = self._span((start.y, end.y), chances.corner.y, self._passes.shape[0], swath)[:, None]
        columns = self._span((start.x, end.x), chances.corner.x, self._passes.shape[1], swath)[None, :]
        east = (rows * _GOLDEN + columns * 977 + 32768) & 65535
        north = (columns * _SILVER + rows * 1597 + 32768) & 65535
        x = (((columns << 16) + east) * chances.cell // split >> 16) + chances.corner.x - start.x
        y = (((rows << 16) + north) * chances.cell // split >> 16) + chances.corner.y - start.y
        inner_rows, inner_columns = np.nonzero(under_footprint(x, y, piece, swath))
        row, column = rows[inner_rows, 0], columns[0, inner_columns]
        passes = self._passes[row, column]
        gains = self._values[row // split, column // split] * self._factors[passes] >> FACTOR_BITS
        self._passes[row, column] = np.minimum(passes + 1, MOST_PASSES)
        self._found += int(gains.sum())
        return (
            x[inner_rows, inner_columns] + start.x,
            y[inner_rows, inner_columns] + start.y,
            gains // split**2,
        )

    def left_at(self, xs: Ints, ys: Ints) -> Ints:
        """What one more pass would find at these places of the map, as if in a whole cell; 0 for dregs."""
        chances, split = self._job.map, self._split
        rows, columns = (
            (at - edge) * split // chances.cell
            for at, edge in zip((ys, xs), chances.corner[::-1], strict=True)
        )
        factors = self._factors[self._passes[rows, columns]]
        factors *= factors * DREGS_DIVISOR > self._factors[0]
        return ints(self._values[rows // split, columns // split] * factors >> FACTOR_BITS)

    def left(self) -> Ints:
        """The probability that is still in each cell."""
        kept = (1 << FACTOR_BITS) - np.concatenate([[0], np.cumsum(self._factors[:-1])])
        rows = (
            kept[passes].reshape(self._split, -1, self._split).sum(axis=(0, 2))
            for passes in np.split(self._passes, len(self._values))
        )
        return ints(
            [
                values * (row // self._split**2) >> FACTOR_BITS
                for values, row in zip(self._values, rows, strict=True)
            ]
        )

    def sweep(self, sweep: Sweep) -> list[tuple[Ints, Ints, Ints]]:
        """Returns the x, y and probability of what it finds, in several batches."""
        length = distance(sweep.start, sweep.end)
        ends = Waypoint(*sweep.start, 0, 0, 0), Waypoint(*sweep.end, 0, length, length)
        pieces = sweeps_of(sweep.vehicle, ends, self.longest_piece, sweep.opens)
        return [self._sweep_piece(piece) for _, piece in pieces]

    def fly(
        self, tracks: Sequence[tuple[str, Sequence[Waypoint], bool]], cut_short: Container[int] = ()
    ) -> tuple[Growth, ...]:
        """The growth of probability along these (vehicle, waypoints, whether it takes off).

        `cut_short` numbers those that end in mid-air.
        """
        longest = max(
            (sum(distance(a.place, b.place) for a, b in pairwise(track)) for _, track, _ in tracks), default=0
        )
        piece = min(max(longest // _GROWTH_POINTS, self._job.swath), self.longest_piece)
        timed = sorted(
            item
            for number, (vehicle, track, opens) in enumerate(tracks)
            for stretch in seeing(self._job, track, opens, number not in cut_short)
            for item in sweeps_of(vehicle, stretch, piece, opens or bool(self._job.camera))
        )
        start = min((track[0].arrive for _, track, _ in tracks), default=0)
        growth = {0: Growth(start, self.probability)}
        for time, sweep in timed:
            self.sweep(sweep)
            slot = 1 + (time - start) * (_GROWTH_POINTS - 1) // max(timed[-1][0] - start, 1)
            growth[slot] = Growth(time, self.probability)
        return tuple(growth.values())
