"""Straight lanes over one part of the ground, at the bearing that takes the least time.

Ground is a set of sample points, as rows of x and y. A bearing is a unit vector in fixed point.
"""

from collections.abc import Iterator
from itertools import pairwise
from math import isqrt
from typing import NamedTuple

import numpy as np

from uav_planner.airspace.flight_model import FlightModel
from uav_planner.airspace.motion import WIND
from uav_planner.model.geometry import Point
from uav_planner.model.units import MILLI, ceil_div
from uav_planner.numerics.compiled import Ints, ints

_BITS = 24
Bearing = tuple[int, int]
_EVENLY = ((1, 0), (5, 2), (1, 1), (2, 5), (0, 1), (-2, 5), (-1, 1), (-5, 2))
_LONGEST_EDGES, _TIMED_LANES = 6, 4
# A lane is broken where there is nothing to see for this many swaths.
_GAP = 4
# The cells at a slanted edge stand out of it. No lane is added for this many thousandths of the ground.
_RAGGED = 12
_LEAST_TURN = 1_500  # ms that a lane costs, so that fewer are preferred
# Ground that fills less than this many per cent of its hull may be mown in two parts, if that is this much
# quicker; and so on, this many times.
_SOLID, _QUICKER, _SPLITS = 85, 96, 4


class Mowing(NamedTuple):
    time: int
    bearing: Bearing


def _unit(east: int, north: int) -> Bearing:
    length = isqrt(east * east + north * north << 2 * _BITS)
    return (east << 2 * _BITS) // length, (north << 2 * _BITS) // length


def _turned(ground: Ints, bearing: Bearing) -> tuple[Ints, Ints]:
    """How far along the bearing each point lies, and how far to its left."""
    east, north = bearing
    return ground[:, 0] * east + ground[:, 1] * north >> _BITS, ground[:, 1] * east - ground[
        :, 0
    ] * north >> _BITS


def _hull(ground: Ints) -> list[list[int]]:
    """Anticlockwise, of points that are sorted by y and then by x."""
    breaks = np.flatnonzero(np.diff(ground[:, 1])) + 1
    hull: list[list[int]] = []
    for side in (ground[[0, *(breaks - 1), -1]], ground[[-1, *breaks[::-1], 0]]):
        chain: list[list[int]] = []
        for x, y in side.tolist():
            while len(chain) > 1 and (
                (chain[-1][0] - chain[-2][0]) * (y - chain[-2][1])
                <= (chain[-1][1] - chain[-2][1]) * (x - chain[-2][0])
            ):
                chain.pop()
            chain.append([x, y])
        hull += chain[:-1]
    return hull


def lanes_over(ground: Ints, bearing: Bearing, swath: int, pitch: int) -> Ints:
    """Rows of x and y at each end, in order across the ground. `pitch` is that of the samples."""
    along, across = _turned(ground, bearing)
    low, span = int(across.min()), int(across.max() - across.min()) + 1
    count = ceil_div(span, swath)
    beyond = int(np.count_nonzero(abs(2 * (across - low) - span) > (count - 1) * swath))
    count -= count > 1 and beyond * MILLI <= len(ground) * _RAGGED
    # Where less would do, the lanes overlap alike.
    spacing = min((span + pitch) // count, swath)
    edge = low + (span - count * spacing) // 2
    numbers = np.clip((across - edge) // spacing, 0, count - 1)
    order = np.lexsort((along, numbers))
    along, numbers = along[order], numbers[order]
    firsts = np.concatenate(
        [[0], np.flatnonzero((np.diff(numbers) != 0) | (np.diff(along) > _GAP * swath)) + 1]
    )
    starts, ends = along[firsts], along[np.append(firsts[1:], len(along)) - 1]
    inset = np.minimum((swath - pitch) // 2, (ends - starts) // 2)
    middles, (east, north) = edge + numbers[firsts] * spacing + spacing // 2, bearing
    places = (
        (at * east - middles * north, at * north + middles * east) for at in (starts + inset, ends - inset)
    )
    return ints(np.column_stack([axis >> _BITS for place in places for axis in place]))


class Mower:
    def __init__(self, model: FlightModel, swath: int, pitch: int) -> None:
        self._model, self._swath, self._pitch = model, swath, pitch

    def _bearings(self, ground: Ints) -> Iterator[Bearing]:
        """Along its longest sides, along and across the wind, and all round."""
        hull = _hull(ground)
        edges = sorted(
            ((b[0] - a[0], b[1] - a[1]) for a, b in pairwise(hull + hull[:1])),
            key=lambda way: -(way[0] ** 2) - way[1] ** 2,
        )
        east, north = self._model.performance[WIND : WIND + 2].tolist()
        ways = (*_EVENLY, *edges[:_LONGEST_EDGES], (east, north), (-north, east))
        yield from dict.fromkeys(_unit(*way) for way in ways if any(way))

    def _time(self, ground: Ints, bearing: Bearing) -> int:
        """The wind and the slope show in a few of the lanes, flown both ways."""
        model, lanes = self._model, lanes_over(ground, bearing, self._swath, self._pitch)
        along = _turned(lanes[:, 2:] - lanes[:, :2], bearing)[0]
        speed, allowance = model.vehicle.speed, model.vehicle.allowance
        time = int(along.sum()) * MILLI // speed
        if not model.is_plain:
            some = np.argsort(-along, kind="stable")[:: len(lanes) // _TIMED_LANES + 1]
            ends = [(Point(x, y), Point(u, v)) for x, y, u, v in lanes[some].tolist()]
            both_ways = sum(
                max(model.level_time(*way) - allowance, 0) for a, b in ends for way in ((a, b), (b, a))
            )
            time = int(along.sum()) * both_ways // max(2 * int(along[some].sum()), 1)
        steps = np.minimum(*(abs(np.diff(_turned(lanes[:, at : at + 2], bearing)[0])) for at in (0, 2)))
        turns = int(np.maximum(steps, self._swath).sum()) + self._swath
        return time + turns * MILLI // speed + len(lanes) * max(allowance * 3 // 2, _LEAST_TURN)

    def best(self, ground: Ints) -> Mowing:
        return min(Mowing(self._time(ground, bearing), bearing) for bearing in self._bearings(ground))

    def _is_solid(self, ground: Ints) -> bool:
        hull = _hull(ground)
        twice_area = sum(a[0] * b[1] - a[1] * b[0] for a, b in pairwise(hull + hull[:1]))
        return 200 * len(ground) * self._pitch**2 >= _SOLID * twice_area

    def _halves(self, ground: Ints, whole: Mowing) -> tuple[Ints, Ints] | None:
        """Cut where it is furthest from being solid, which is at a bend or an inner corner."""
        options: list[tuple[int, int, tuple[Ints, Ints]]] = []
        for bearing in dict.fromkeys((whole.bearing, *(_unit(*way) for way in _EVENLY[::2]))):
            for axis in _turned(ground, bearing):
                low, span = int(axis.min()), int(axis.max() - axis.min())
                for cut in range(low + span // 8, low + span, span // 8 + 1):
                    parts = ground[axis <= cut], ground[axis > cut]
                    options.append((sum(self._width(part) for part in parts), len(options), parts))
        for _, _, parts in sorted(options)[:2]:
            if (
                min(map(len, parts))
                and 100 * sum(self.best(part).time for part in parts) < _QUICKER * whole.time
            ):
                return parts
        return None

    def _width(self, ground: Ints) -> int:
        """The least, which the number of lanes goes by."""
        if not len(ground):
            return 1 << 40
        return min(int(np.ptp(_turned(ground, _unit(*way))[1])) for way in _EVENLY)

    def lanes(self, ground: Ints, splits: int = _SPLITS) -> list[Ints]:
        """For each part that it is worth mowing by itself."""
        whole = self.best(ground)
        if splits and not self._is_solid(ground) and (halves := self._halves(ground, whole)):
            return [lanes for half in halves for lanes in self.lanes(half, splits - 1)]
        return [lanes_over(ground, whole.bearing, self._swath, self._pitch)]
