"""Where a search's camera takes photographs: on its lanes, and not on the way."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import groupby, pairwise

import numpy as np
from numpy.typing import NDArray

from uav_planner.flight.airframe import Step
from uav_planner.kinds.search.job import SearchJob
from uav_planner.model.geometry import Point
from uav_planner.model.mission import Mission, ProbabilityMap
from uav_planner.model.plan import Waypoint, between
from uav_planner.model.units import MILLION, ceil_div

_ROUNDING = 4  # mm
# A leg is looked at twice in a swath. The camera stays on over a gap of fewer looks than this.
_SHORTEST_GAP = 6


def is_on_leg(a: Point, b: Point, c: Point) -> bool:
    """Whether b lies between the others, but for rounding."""
    east, north, x, y = c.x - a.x, c.y - a.y, b.x - a.x, b.y - a.y
    is_between = x * (east - x) + y * (north - y) >= 0
    return is_between and (x * north - y * east) ** 2 <= _ROUNDING**2 * (east * east + north * north)


@lru_cache(maxsize=2)
def _cells_before(chances: ProbabilityMap) -> NDArray[np.int64]:
    return np.pad((chances.grid > 0).cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))


def _has_ground_to_see(job: SearchJob, places: NDArray[np.int64]) -> list[bool]:
    chances, sums = job.map, _cells_before(job.map)
    (west, south), (east, north) = (
        np.clip((places - chances.corner + by) // chances.cell + end, 0, [chances.columns, chances.rows]).T
        for by, end in ((-job.swath // 2, 0), (job.swath // 2, 1))
    )
    return list((sums[north, east] - sums[south, east] - sums[north, west] + sums[south, west] > 0).tolist())


def _parts(job: SearchJob, before: Waypoint, after: Waypoint) -> Iterator[tuple[Waypoint, bool]]:
    """The end of each part of a level leg, and whether it passes over ground that is to be seen."""
    way = np.subtract(after.place, before.place)
    looks = ceil_div(2 * math.isqrt(int(way @ way)) + 1, job.swath)
    is_over = _has_ground_to_see(job, before.place + way * np.arange(1, 2 * looks, 2)[:, None] // (2 * looks))
    runs = [(is_on, len(list(run))) for is_on, run in groupby(is_over)]
    bridged = [
        is_on or (any(is_over) and count < _SHORTEST_GAP) for is_on, count in runs for _ in range(count)
    ]
    for look, (is_on, onward) in enumerate(pairwise(bridged), 1):
        if is_on != onward:
            yield (
                between(before, after, before.depart + (after.arrive - before.depart) * look // looks),
                is_on,
            )
    yield after, bridged[-1]


def _straight_run(waypoints: Sequence[Waypoint]) -> int:
    """How many legs go straight on from the first waypoint, or up or down."""
    places = [waypoint.place for waypoint in waypoints]
    turns = (
        index for index in range(1, len(places) - 1) if not is_on_leg(places[0], *places[index : index + 2])
    )
    return next(turns, len(places) - 1)


def with_lanes(
    job: SearchJob, waypoints: Sequence[Waypoint], takes_off: bool, lands: bool = True
) -> Iterator[tuple[Waypoint, bool]]:
    """A flight's waypoints, with more where its camera starts and stops; and if that is on up to each."""
    first = _straight_run(waypoints) * takes_off
    last = len(waypoints) - 1 - _straight_run(waypoints[::-1]) * lands
    yield waypoints[0], False
    for leg, (before, after) in enumerate(pairwise(waypoints)):
        yield from (
            _parts(job, before, after)
            if first <= leg < last and before.place != after.place
            else [(after, False)]
        )


def seeing(
    job: SearchJob, waypoints: Sequence[Waypoint], takes_off: bool, lands: bool = True
) -> list[Sequence[Waypoint]]:
    """The stretches of a flight along which it sees the ground."""
    if not (job.camera and waypoints):
        return [waypoints]
    legs = groupby(pairwise(with_lanes(job, waypoints, takes_off, lands)), key=lambda leg: leg[1][1])
    stretches = ([*run] for is_on, run in legs if is_on)
    return [[run[0][0][0], *(end for _, (end, _) in run)] for run in stretches]


def with_triggers(mission: Mission, steps: Sequence[Step], here: Waypoint | None) -> list[Step]:
    """`here` is where it is, if in the air. The higher it flies, the further apart are its photographs."""
    job = mission.job
    assert isinstance(job, SearchJob)
    if not (job.camera and steps):
        return list(steps)
    waypoints, result = [*([here] if here else []), *(step.waypoint for step in steps)], []
    given, height = iter(steps), 0
    step = next(given)
    for index, (waypoint, is_on) in enumerate(with_lanes(job, waypoints, takes_off=not here)):
        before, height = height, waypoint.z - mission.ground(waypoint.place)
        trigger = max(min(before, height) * job.camera.spacing[1] // MILLION, 1) * is_on
        if waypoint is step.waypoint:
            result.append(step._replace(trigger=trigger))
            step = next(given, step)
        elif index:
            result.append(Step(waypoint, trigger=trigger))
    return result
