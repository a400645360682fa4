"""Checks that one vehicle can fly one route."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from uav_planner.model.geometry import Point
from uav_planner.model.mission import Mission, Vehicle
from uav_planner.model.plan import Plan, Waypoint
from uav_planner.model.snapshot import Anchor
from uav_planner.model.wind import Wind
from uav_planner.planning.check.heights import Ground, check_heights
from uav_planner.planning.check.violation import LENGTH_TOLERANCE, Violation, metres, seconds

_TOO_STRONG = 0.9  # of the airspeed
_WIND_ROUNDING = 4  # mm/s


def is_at(waypoint: Waypoint, place: Point) -> bool:
    return math.dist(waypoint.place, place) <= LENGTH_TOLERANCE


def _top_speed(vehicle: Vehicle) -> int:
    return vehicle.top_speed or vehicle.speed


def ground_speed_in(wind: complex, vehicle: Vehicle, way: complex) -> float:
    """The most along a way. Where the wind is about as strong as the vehicle, no plan can be held to it."""
    if not way or abs(wind) >= _TOO_STRONG * vehicle.speed:
        return _top_speed(vehicle)
    felt = wind * (way / abs(way)).conjugate()
    return min(felt.real + math.sqrt(vehicle.speed**2 - felt.imag**2), _top_speed(vehicle))


def check_motion(vehicle: Vehicle, wind: Wind, waypoints: Sequence[Waypoint]) -> Iterator[Violation]:
    for index, waypoint in enumerate(waypoints):
        if waypoint.depart < waypoint.arrive or (index and waypoint.arrive < waypoints[index - 1].depart):
            yield Violation("time", vehicle.id, f"time runs backwards at waypoint {index}")
    for index, (before, after) in enumerate(pairwise(waypoints), 1):
        duration = (after.arrive - before.depart + 1) / 1000
        way, rise = complex(*after.place) - complex(*before.place), after.z - before.z
        for name, length, rate in (
            (
                "speed",
                abs(way),
                ground_speed_in(wind.velocity, vehicle, way) + _WIND_ROUNDING * bool(wind.speed),
            ),
            ("climb", rise, vehicle.climb),
            ("descent", -rise, vehicle.descent),
        ):
            if duration > 0 and length > rate * duration + LENGTH_TOLERANCE:
                needed = length / duration / 1000
                detail = f"the leg to waypoint {index} needs {needed:.2f} m/s, above {rate / 1000:.3g}"
                yield Violation(name, vehicle.id, detail)


def _check_energy(mission: Mission, anchor: Anchor, waypoints: Sequence[Waypoint]) -> Iterator[Violation]:
    """From each waypoint, even the straight way home must be within the budget in a gust."""
    vehicle, home = mission.fleet[anchor.vehicle], complex(*waypoints[-1].place)
    gust = mission.wind._replace(speed=mission.wind.speed + mission.wind.gust).velocity
    since, spent, in_a_gust = anchor.time if anchor.airborne else waypoints[0].depart, 0.0, 0.0
    for before, after in pairwise(waypoints):
        spent += max(after.z - before.z, 0) / vehicle.climb * vehicle.climb_surcharge
        if mission.wind.gust:
            way = home - complex(*after.place)
            back = 1000 * abs(way) / (ground_speed_in(gust, vehicle, way) + _WIND_ROUNDING)
            in_a_gust = max(in_a_gust, after.depart - since + spent + back)
    spent += waypoints[-1].depart - since
    if spent > anchor.budget + 1e-6:
        yield Violation("endurance", vehicle.id, f"{seconds(spent)} airborne, above {seconds(anchor.budget)}")
    elif in_a_gust > anchor.budget + 1:
        detail = f"a gust on the way home makes it {seconds(in_a_gust)}, above {seconds(anchor.budget)}"
        yield Violation("endurance", vehicle.id, detail)


def check_flight(
    mission: Mission, anchor: Anchor, waypoints: Sequence[Waypoint], has_work: bool
) -> Iterator[Violation]:
    """All that holds for any route, but for where it lands."""
    vehicle, first, last = mission.fleet[anchor.vehicle], waypoints[0], waypoints[-1]
    if not is_at(first, anchor.place) or abs(first.z - anchor.height) > LENGTH_TOLERANCE:
        yield Violation("start", vehicle.id, "the route does not begin where the vehicle is")
    if first.depart < anchor.time or (anchor.airborne and first.arrive != anchor.time):
        yield Violation("start", vehicle.id, f"the route does not begin at {seconds(anchor.time)}")
    if (height := Ground(mission.terrain).height_of(last)) > LENGTH_TOLERANCE:
        yield Violation("end", vehicle.id, f"the route ends {metres(height)} above the ground")
    yield from check_motion(vehicle, mission.wind, waypoints)
    yield from check_heights(mission, vehicle, waypoints)
    if anchor.airborne and not has_work:
        return  # it has to come down, however long that takes
    yield from _check_energy(mission, anchor, waypoints)
    if last.depart > mission.deadline:
        yield Violation(
            "deadline", vehicle.id, f"lands at {seconds(last.depart)}, after {seconds(mission.deadline)}"
        )


def flights_from(mission: Mission, anchor: Anchor, plan: Plan) -> Iterator[tuple[Anchor, Sequence[Waypoint]]]:
    """Each of a vehicle's routes, with where, when and on what battery it may begin."""

    def on_a_spare(place: Point, z: int, time: int) -> Anchor:
        return Anchor(anchor.vehicle, place, z, max(time, anchor.spares.ready), False, anchor.spares.budget)

    start = on_a_spare(anchor.place, anchor.height, anchor.time) if anchor.grounded else anchor
    for route in plan.flights_of(anchor.vehicle):
        yield start, route.waypoints
        landing = route.waypoints[-1]
        start = on_a_spare(landing.place, landing.z, landing.depart + mission.job.turnaround)
