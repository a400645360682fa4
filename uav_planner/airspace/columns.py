"""Keeps level legs out of the columns of air in which higher vehicles climb and descend.

A plan times its vehicles apart in any case. This makes own layers and own pads enough by
themselves, for when vehicles are out of contact or off their schedule.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import pairwise

from uav_planner.airspace.barred_air import airspace_of
from uav_planner.airspace.detours import Chart, distance
from uav_planner.airspace.flight_model import FlightModel
from uav_planner.airspace.itinerary import Itinerary, Stop, fly_through
from uav_planner.airspace.outline import square_round
from uav_planner.airspace.own_air import own_airs
from uav_planner.airspace.paths import NO_PATH
from uav_planner.airspace.surface import layer_gap, surface_of
from uav_planner.model.geometry import Point, Zone
from uav_planner.model.mission import Mission, Vehicle, pads_of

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


def _columns_at_targets(mission: Mission, vehicle: Vehicle) -> Iterator[Point]:
    """The targets to whose own height another vehicle may climb or descend through its layer."""
    others = [other for other in mission.vehicles if other.id != vehicle.id and mission.separation]
    targets = [target for target in mission.job.targets if target.height] if others else []
    if targets:
        airs, surface, gap = own_airs(mission), surface_of(mission), layer_gap(mission)
        lowest, highest = min(one.altitude for one in others), max(airs[one.id].layer for one in others)
        for target in targets:
            bottom = min(target.height - (surface.relief if surface else 0), lowest)
            if bottom - gap < vehicle.altitude < max(target.height, highest) + gap:
                yield target.at


def _is_passed(column: Point, start: Point, end: Point, reach: int) -> bool:
    """Whether a leg comes within reach of a column that holds neither of its ends."""
    x, y, dx, dy = column.x - start.x, column.y - start.y, end.x - start.x, end.y - start.y
    along, across, square = x * dx + y * dy, x * dy - y * dx, dx * dx + dy * dy
    if not 0 < along < square or across * across >= reach * reach * square:
        return False
    return min(distance(column, start), distance(column, end)) >= reach


def _between(columns: Sequence[Point], x: int, other_x: int, reach: int) -> Sequence[Point]:
    west, east = Point(min(x, other_x) - reach, 0), Point(max(x, other_x) + reach, 0)
    return columns[bisect_left(columns, west) : bisect_left(columns, east)]


def _way_round(
    mission: Mission,
    layer: int,
    obstacles: tuple[Zone, ...],
    columns: Sequence[Point],
    start: Point,
    end: Point,
) -> list[Point]:
    """The turns between the two, or none where the columns cannot be avoided."""
    met: set[Point] = set()
    way = [start, end]
    for _ in range(_TRIES):
        passed = {
            column
            for a, b in pairwise(way)
            for column in _between(columns, a.x, b.x, mission.separation)
            if _is_passed(column, a, b, mission.separation)
        } - met
        if not passed:
            break
        met |= passed
        chart = Chart(
            airspace_of(
                mission,
                obstacles + tuple(square_round(column, mission.separation) for column in sorted(met)),
                layer,
            ),
            [start, end],
        )
        if chart.length(0, 1) >= NO_PATH:
            return []
        way = [start, *chart.way(0, 1)]
    return way[1:-1]


def skirting(
    model: FlightModel, obstacles: tuple[Zone, ...], path: Itinerary, at_any_cost: bool = False
) -> Itinerary:
    """The path round the columns, where the vehicle can afford that or is told to."""
    mission, vehicle = model.mission, model.vehicle
    columns = sorted({*columns_above(mission, vehicle), *_columns_at_targets(mission, vehicle)})
    cruise, place = list[Stop](), path.anchor.place
    for stop in path.cruise if columns else ():
        # Out of its layer, only the timetable keeps it apart.
        is_level = not stop.layer and stop.place != place
        cruise += [
            *map(
                Stop,
                _way_round(mission, path.layer, obstacles, columns, place, stop.place) if is_level else (),
            ),
            stop,
        ]
        place = stop.place
    if len(cruise) <= len(path.cruise):
        return path
    longer = fly_through(model, path.anchor, cruise, path.deadline, path.layer)
    is_going_home = not any(stop.task for stop in cruise) and not path.fits(path.thrifty_departures())
    return longer if at_any_cost or is_going_home or longer.fits(longer.thrifty_departures()) else path
