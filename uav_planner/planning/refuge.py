"""Where a vehicle lands that cannot get to its end: on a free site or pad, or else clear of zones."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from uav_planner.airspace.columns import skirting
from uav_planner.airspace.detours import Airspace, Chart, airspace_of, distance
from uav_planner.airspace.itinerary import Itinerary, Stop, fly_through
from uav_planner.airspace.outline import square_round
from uav_planner.airspace.own_air import pads_of
from uav_planner.airspace.paths import NO_PATH
from uav_planner.airspace.separation import Blocked, separate
from uav_planner.model.geometry import Point
from uav_planner.model.mission import Mission, Vehicle
from uav_planner.model.plan import Waypoint
from uav_planner.model.snapshot import Anchor, Snapshot
from uav_planner.model.units import UNLIMITED


def taken_places(mission: Mission, snapshot: Snapshot, anchor: Anchor) -> set[Point]:
    """Where another vehicle stands, or is going to land, as far as is known at the anchor."""
    others = {vehicle.id: vehicle for vehicle in mission.vehicles if vehicle.id != anchor.vehicle}
    taken = {vehicle.end for vehicle in others.values() if isinstance(vehicle.end, Point)}
    standing = {name: vehicle.start for name, vehicle in others.items()}
    for intent in snapshot.facts.intents:
        taken.add(intent.landing.place)
        standing[intent.vehicle] = intent.waypoints[0].place
        if intent.airborne or intent.waypoints[0].depart < anchor.time:
            del standing[intent.vehicle]
    for other in snapshot.anchors:
        if other.vehicle in others:
            taken.update([other.site] if other.site else [])
            standing[other.vehicle] = other.place
            if other.airborne:
                del standing[other.vehicle]
    return taken.union(standing.values())


def free_pads(mission: Mission, snapshot: Snapshot, anchor: Anchor) -> list[Point]:
    taken = taken_places(mission, snapshot, anchor)
    own = pads_of(mission.fleet[anchor.vehicle])
    pads = {*mission.job.landing_sites, *(pad for vehicle in mission.vehicles for pad in pads_of(vehicle))}
    return [
        pad
        for pad in sorted(pads)
        if pad not in taken and (pad in own or all(distance(pad, one) >= mission.separation for one in taken))
    ]


def _paths(
    airspace: Airspace, vehicle: Vehicle, anchor: Anchor, pads: Sequence[Point]
) -> Iterator[Itinerary]:
    """To each pad that the anchor's budget allows, the nearest first."""
    chart = Chart(airspace, [anchor.place, *pads])
    for length, index in sorted((chart.length(0, index), index) for index in range(1, len(pads) + 1)):
        if length < NO_PATH and airspace.allows(pads[index - 1]):
            path = fly_through(
                vehicle, anchor, [*map(Stop, chart.way(0, index))], UNLIMITED, vehicle.altitude
            )
            if path.moving_time <= anchor.budget:
                yield path


def nearest_pad(airspace: Airspace, vehicle: Vehicle, anchor: Anchor, pads: Sequence[Point]) -> Point | None:
    return next((path.stops[-1].place for path in _paths(airspace, vehicle, anchor, pads)), None)


def _to_open_ground(mission: Mission, snapshot: Snapshot, vehicle: Vehicle) -> Itinerary:
    """Straight down, or first out of a zone and, if there is time, away from the others' pads."""
    anchor, obstacles = snapshot.anchors[0], snapshot.facts.obstacles
    reach = 2 * (mission.separation + mission.margin)
    beside = tuple(
        square_round(place, mission.separation)
        for place in sorted(taken_places(mission, snapshot, anchor))
        if distance(place, anchor.place) < reach and mission.separation
    )
    hurried = replace(vehicle, allowance=0)
    for zones, flown in ((obstacles + beside, vehicle), (obstacles, vehicle), (obstacles, hurried)):
        place = airspace_of(mission, zones).portal(anchor.place)
        path = fly_through(flown, anchor, [Stop(place)], UNLIMITED, anchor.height)
        if path.moving_time <= anchor.budget:
            break
    return path


def forced_landing(mission: Mission, snapshot: Snapshot, end: Point | None) -> tuple[Waypoint, ...]:
    """For the snapshot's one vehicle, whose budget is all that its battery will give.

    It waits for no turn over its pad, and gives way to others only as far as it can afford to.
    """
    anchor, obstacles = snapshot.anchors[0], snapshot.facts.obstacles
    vehicle, airspace = mission.fleet[anchor.vehicle], airspace_of(mission, obstacles)
    # Its own layer is the safer, but the climb to it may be too much.
    heights = dict.fromkeys([vehicle.altitude, min(anchor.height, vehicle.altitude)])
    lowest = (mission.given or mission).fleet[vehicle.id].altitude
    options = (
        path
        for pads in ([end] if end else [], free_pads(mission, snapshot, anchor))
        for height in heights
        for path in _paths(airspace, replace(vehicle, altitude=max(height, lowest)), anchor, pads)
    )
    path = next(options, None) or _to_open_ground(mission, snapshot, vehicle)
    longer = skirting(mission, obstacles, path)
    path = longer if longer.moving_time <= anchor.budget else path
    timed = separate([path], [anchor], snapshot.facts.intents, mission.separation, 0)
    return path.waypoints(path.thrifty_departures()) if isinstance(timed, Blocked) else timed[0].waypoints
