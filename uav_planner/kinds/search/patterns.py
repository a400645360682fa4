"""The usual patterns, laid from where the vehicles are.

On nearly even ground nothing is gained by choosing tiles, and what counts is to waste no metre. A
pattern that is not tied to the tiles can then do a little better than the annealed lanes.
"""

from collections.abc import Iterator, Sequence
from itertools import count, islice
from math import isqrt

import numpy as np

from uav_planner.kinds.search.grid import EAST, NORTH
from uav_planner.kinds.search.lane_problem import LaneProblem
from uav_planner.kinds.search.seeding import best_tiles
from uav_planner.model.geometry import Point

# Ground is nearly even where the best tile holds at most this many eighths of the last one worth seeing.
_EVEN = 12
_ROOT_TWO = isqrt(2 << 60)  # in units of 2**-30
_MOST_LANES = 4000
Pattern = dict[int, list[Point]]


def _spiral(centre: Point, pitch: int, phase: int) -> Iterator[Point]:
    """Eight straight lanes to a turn. Lane k faces direction k, and lies k eighths of the pitch out."""

    def line(lane: int) -> tuple[int, int, int]:
        offset, direction = pitch * lane // 8, (lane + phase) % 8
        return EAST[direction], NORTH[direction], offset * _ROOT_TWO >> 30 if direction % 2 else offset

    for lane in count(1):
        (a, b, c), (d, e, f) = line(lane), line(lane + 1)
        yield Point(
            centre.x + (c * e - b * f) // (a * e - b * d), centre.y + (a * f - c * d) // (a * e - b * d)
        )


def _lawnmower(start: Point, box: Sequence[Point], swath: int, axis: int, step: int) -> Iterator[Point]:
    """Lanes along one axis from side to side of the box, each a swath further on than the last."""
    ends = sorted(
        (box[0][axis] + swath // 2, box[1][axis] - swath // 2), key=lambda end: -abs(end - start[axis])
    )
    along = start[axis]
    for lane, across in enumerate(count(start[1 - axis], step * swath)):
        for end in (along, along := ends[lane % 2]):
            yield Point(across, end) if axis else Point(end, across)


def patterns(problem: LaneProblem, starts: Sequence[Point], box: Sequence[Point]) -> Iterator[Pattern]:
    """Each is longer than its vehicles can fly. There are none for uneven ground."""
    tiles, vehicles, swath = problem.tiles, problem.vehicles, problem.tiles.straight
    wanted, marginal = best_tiles(tiles, vehicles, 0)
    if not len(wanted) or int(tiles.values[wanted].max()) * 8 > marginal * _EVEN:
        return
    if sum(tiles.budgets.tolist()) // swath > np.count_nonzero(tiles.values):
        return  # the lanes see everything, and a pattern would fly on over nothing
    steps = int(tiles.budgets.max()) // swath
    lanes = min(8 * isqrt(steps) + 16, _MOST_LANES)
    middle = Point(
        *(int(np.sum(axis)) // len(vehicles) for axis in zip(*(starts[one] for one in vehicles), strict=True))
    )
    if 8 % len(vehicles) == 0:
        # The arms interleave, each a whole number of directions round from the one before.
        pitch, turn = swath * len(vehicles), 8 // len(vehicles)
        yield {
            one: list(islice(_spiral(middle, pitch, arm * turn), lanes)) for arm, one in enumerate(vehicles)
        }
    for axis in (0, 1) if len(vehicles) <= 2 else ():
        for step in (1, -1):
            mowers = (
                _lawnmower(starts[one], box, swath, axis, step * (-1) ** side)
                for side, one in enumerate(vehicles)
            )
            yield {
                one: list(islice(mower, min(2 * steps + 2, _MOST_LANES)))
                for one, mower in zip(vehicles, mowers, strict=True)
            }
