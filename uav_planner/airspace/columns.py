"""Keeps level legs out of the columns of air in which higher vehicles climb and descend.

A plan times its vehicles apart in any case. This makes own layers and own pads enough by
themselves, for when vehicles are out of contact or off their schedule.
"""

from collections.abc import Sequence
from itertools import pairwise

from uav_planner.airspace.detours import Chart, airspace_of, distance
from uav_planner.airspace.itinerary import Itinerary, Stop, fly_through
from uav_planner.airspace.outline import square_round
from uav_planner.airspace.own_air import own_airs, pads_of
from uav_planner.airspace.paths import NO_PATH
from uav_planner.model.geometry import Point, Zone
from uav_planner.model.mission import Mission, Vehicle

_TRIES = 4  # going round one column may meet another


def columns_above(mission: Mission, vehicle: Vehicle) -> list[Point]:
    """The pads of those that may climb through its layer, to their own or to a spare one."""
    airs = own_airs(mission)
    above = [
        other
        for other in mission.vehicles
        if mission.separation and other.id != vehicle.id and airs[other.id].layer > vehicle.altitude
    ]
    sites = mission.job.landing_sites if any(other.end == "site" for other in above) else ()
    return sorted({*sites, *(pad for other in above for pad in pads_of(other))})


def _is_passed(column: Point, start: Point, end: Point, reach: int) -> bool:
    """Whether a leg comes within reach of a column that holds neither of its ends."""
    x, y, dx, dy = column.x - start.x, column.y - start.y, end.x - start.x, end.y - start.y
    along, across, square = x * dx + y * dy, x * dy - y * dx, dx * dx + dy * dy
    if not 0 < along < square or across * across >= reach * reach * square:
        return False
    return min(distance(column, start), distance(column, end)) >= reach


def _way_round(
    mission: Mission, obstacles: tuple[Zone, ...], columns: Sequence[Point], start: Point, end: Point
) -> list[Point]:
    """The turns between the two, or none where the columns cannot be avoided."""
    met: set[Point] = set()
    way = [start, end]
    for _ in range(_TRIES):
        passed = {
            column
            for column in columns
            for a, b in pairwise(way)
            if _is_passed(column, a, b, mission.separation)
        } - met
        if not passed:
            break
        met |= passed
        chart = Chart(
            airspace_of(
                mission, obstacles + tuple(square_round(column, mission.separation) for column in sorted(met))
            ),
            [start, end],
        )
        if chart.length(0, 1) >= NO_PATH:
            return []
        way = [start, *chart.way(0, 1)]
    return way[1:-1]


def skirting(
    mission: Mission, obstacles: tuple[Zone, ...], path: Itinerary, at_any_cost: bool = False
) -> Itinerary:
    """The path round the columns, where the vehicle can afford that or is told to."""
    vehicle = mission.fleet[path.anchor.vehicle]
    columns, cruise, has_turned = columns_above(mission, vehicle), list[Stop](), False
    for before, stop in pairwise(path.stops if columns else ()):
        turns = _way_round(mission, obstacles, columns, before.place, stop.place)
        cruise += [*map(Stop, turns), stop]
        has_turned = has_turned or bool(turns)
    if not has_turned:
        return path
    longer = fly_through(
        vehicle, path.anchor, cruise, path.deadline, max(stop.height for stop in path.stops[1:])
    )
    is_going_home = not any(stop.task for stop in cruise) and not path.fits(path.thrifty_departures())
    return longer if at_any_cost or is_going_home or longer.fits(longer.thrifty_departures()) else path
