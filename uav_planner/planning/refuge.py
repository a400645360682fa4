"""Where a vehicle lands that cannot get to its end: on a free site or pad, or else clear of zones."""

from collections.abc import Sequence

from uav_planner.airspace.barred_air import ON_THE_GROUND, airspace_of
from uav_planner.airspace.columns import skirting
from uav_planner.airspace.course_chart import CourseChart, Station, pad_station
from uav_planner.airspace.detours import distance
from uav_planner.airspace.flight_model import FlightModel
from uav_planner.airspace.itinerary import Itinerary, Stop, fly_through
from uav_planner.airspace.outline import square_round
from uav_planner.airspace.separation import Blocked, separate
from uav_planner.model.geometry import Point, Zone
from uav_planner.model.mission import Mission, pads_of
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


def _energy(path: Itinerary) -> int:
    return path.moving_time + path.surcharge


def _paths(
    model: FlightModel, obstacles: tuple[Zone, ...], anchor: Anchor, pads: Sequence[Point]
) -> list[Itinerary]:
    """To each pad that the anchor's budget allows, the cheapest first."""
    mission = model.mission
    pads = [*filter(airspace_of(mission, obstacles, ON_THE_GROUND).allows, pads)]
    stations = [*(pad_station(mission, pad) for pad in pads), Station(anchor.place, anchor.height)]
    chart = CourseChart([model], stations, obstacles, keeps_layer=True)
    paths = (
        fly_through(model, anchor, chart.stops(model, len(pads), index), UNLIMITED)
        for index in range(len(pads))
        if chart.has_way(len(pads), index)
    )
    return sorted((path for path in paths if _energy(path) <= anchor.budget), key=_energy)


def nearest_pad(
    model: FlightModel, obstacles: tuple[Zone, ...], anchor: Anchor, pads: Sequence[Point]
) -> Point | None:
    return next((path.stops[-1].place for path in _paths(model, obstacles, anchor, pads)), None)


def _to_open_ground(model: FlightModel, snapshot: Snapshot) -> Itinerary:
    """Straight down, or first out of a zone and, if there is time, away from the others' pads."""
    mission, anchor, obstacles = model.mission, snapshot.anchors[0], snapshot.facts.obstacles
    reach = 2 * (mission.separation + mission.margin)
    beside = tuple(
        square_round(place, mission.separation)
        for place in sorted(taken_places(mission, snapshot, anchor))
        if distance(place, anchor.place) < reach and mission.separation
    )
    layer = max(model.layer_of(anchor.place, anchor.height), mission.clearance)
    for zones, flown in (
        (obstacles + beside, model),
        (obstacles, model),
        (obstacles, model.flying(allowance=0)),
    ):
        place = airspace_of(mission, zones, ON_THE_GROUND).portal(anchor.place)
        path = fly_through(flown, anchor, [Stop(place, layer=layer)], UNLIMITED, layer)
        if _energy(path) <= anchor.budget:
            break
    return path


def forced_landing(mission: Mission, snapshot: Snapshot, end: Point | None) -> tuple[Waypoint, ...]:
    """For the snapshot's one vehicle, whose budget is all that its battery will give.

    It waits for no turn over its pad, allows for no gust, and gives way to others only as far as it can
    afford to.
    """
    anchor, obstacles = snapshot.anchors[0], snapshot.facts.obstacles
    model = FlightModel(mission, mission.fleet[anchor.vehicle]).in_wind(mission.wind._replace(gust=0))
    # Its own layer is the safer, but the climb to it may be too much.
    layers = dict.fromkeys([model.layer, min(model.layer_of(anchor.place, anchor.height), model.layer)])
    lowest = (mission.given or mission).fleet[anchor.vehicle].altitude
    options = (
        path
        for pads in ([end] if end else [], free_pads(mission, snapshot, anchor))
        for layer in layers
        for path in _paths(model.flying(altitude=max(layer, lowest)), obstacles, anchor, pads)
    )
    path = next(options, None) or _to_open_ground(model, snapshot)
    longer = skirting(model, obstacles, path)
    path = longer if _energy(longer) <= anchor.budget else path
    timed = separate([path], [anchor], snapshot.facts.intents, mission.separation, 0)
    return path.waypoints(path.thrifty_departures()) if isinstance(timed, Blocked) else timed[0].waypoints
