"""Checks that one vehicle can fly one route."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from uav_planner.model.geometry import Point
from uav_planner.model.mission import Mission, Vehicle
from uav_planner.model.plan import Waypoint
from uav_planner.model.snapshot import Anchor
from uav_planner.planning.check.violation import LENGTH_TOLERANCE, Violation, metres, seconds


def is_at(waypoint: Waypoint, place: Point) -> bool:
    return math.dist(waypoint.place, place) <= LENGTH_TOLERANCE


def check_motion(vehicle: Vehicle, waypoints: Sequence[Waypoint]) -> Iterator[Violation]:
    for index, waypoint in enumerate(waypoints):
        if waypoint.depart < waypoint.arrive or (index and waypoint.arrive < waypoints[index - 1].depart):
            yield Violation("time", vehicle.id, f"time runs backwards at waypoint {index}")
        if waypoint.z < 0:
            yield Violation("altitude", vehicle.id, f"waypoint {index} is below the ground")
    for index, (before, after) in enumerate(pairwise(waypoints), 1):
        duration = (after.arrive - before.depart + 1) / 1000
        level, rise = math.dist(before.place, after.place), after.z - before.z
        for name, length, rate in (
            ("speed", level, vehicle.speed),
            ("climb", rise, vehicle.climb),
            ("descent", -rise, vehicle.descent),
        ):
            if duration > 0 and length > rate * duration + LENGTH_TOLERANCE:
                detail = (
                    f"the leg to waypoint {index} needs {length / duration / 1000:.2f} m/s, "
                    f"above {rate / 1000:g}"
                )
                yield Violation(name, vehicle.id, detail)
        if level > LENGTH_TOLERANCE and min(before.z, after.z) < vehicle.altitude - LENGTH_TOLERANCE:
            yield Violation("altitude", vehicle.id, f"the leg to waypoint {index} is below its layer")


def check_flight(
    mission: Mission, anchor: Anchor, waypoints: Sequence[Waypoint], has_work: bool
) -> Iterator[Violation]:
    """All that holds for any route, but for where it lands."""
    vehicle, first, last = mission.fleet[anchor.vehicle], waypoints[0], waypoints[-1]
    if not is_at(first, anchor.place) or abs(first.z - anchor.height) > LENGTH_TOLERANCE:
        yield Violation("start", vehicle.id, "the route does not begin where the vehicle is")
    if first.depart < anchor.time or (anchor.airborne and first.arrive != anchor.time):
        yield Violation("start", vehicle.id, f"the route does not begin at {seconds(anchor.time)}")
    if last.z > LENGTH_TOLERANCE:
        yield Violation("end", vehicle.id, f"the route ends {metres(last.z)} above the ground")
    yield from check_motion(vehicle, waypoints)
    if anchor.airborne and not has_work:
        return  # it has to come down, however long that takes
    airborne = last.depart - (anchor.time if anchor.airborne else first.depart)
    if airborne > anchor.budget:
        yield Violation(
            "endurance", vehicle.id, f"{seconds(airborne)} airborne, above {seconds(anchor.budget)}"
        )
    if last.depart > mission.deadline:
        yield Violation(
            "deadline", vehicle.id, f"lands at {seconds(last.depart)}, after {seconds(mission.deadline)}"
        )
