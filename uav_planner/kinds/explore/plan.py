"""Divides the points of an explore mission among the vehicles. Each then decides for itself."""

from dataclasses import replace

import numpy as np

from uav_planner.airspace.barred_air import airspace_of
from uav_planner.airspace.detours import Airspace
from uav_planner.kinds.explore.airways import Airways
from uav_planner.kinds.explore.job import ExploreJob
from uav_planner.kinds.explore.territory import Territory
from uav_planner.kinds.route.job import RouteJob
from uav_planner.kinds.route.plan import plan_routes
from uav_planner.model.facts import is_called_off
from uav_planner.model.mission import Mission, Target
from uav_planner.model.plan import Plan, Route, Settings, Share, Unserved, Waypoint, tasks_of
from uav_planner.model.snapshot import Anchor, Snapshot, anchor_at_start
from uav_planner.model.units import MILLI, MILLION, UNLIMITED
from uav_planner.model.wind import CALM
from uav_planner.numerics.compiled import Ints, filled, ints
from uav_planner.planning.measures import flown_length
from uav_planner.planning.reasons import GROUNDED, IMPOSSIBLE, NO_TURN, OVER_A_PAD, RECALLED, why_closed

# Shares need only be roughly even, as each vehicle plans its own travel.
_DIVIDING_EFFORT = 0.1
_TOO_FAR = IMPOSSIBLE[-1]


def _round_trips(mission: Mission, airways: Airways, anchor: Anchor, points: list[Target]) -> Ints:
    """The time to each point and home, or UNLIMITED where the vehicle cannot afford it."""
    territory = Territory(airways, points, anchor.place)
    take_off = airways.slots.next_entry(anchor.time)
    budget = min(anchor.budget, airways.vehicle.budget)
    cruise = airways.over_home_by(min(take_off + budget, mission.deadline)) - take_off - airways.climb
    if not airways.model.can_hover:
        return filled(len(points), UNLIMITED)
    trips = territory.times_from(territory.origin) + territory.to_home
    by_id = {
        point.id: trip
        for point, trip in zip(territory.points, trips.tolist(), strict=False)
        if trip <= min(cruise, UNLIMITED - 1)
    }
    return ints([by_id.get(point.id, UNLIMITED) for point in points])


def _unaffordable(
    mission: Mission, airways: list[Airways], snapshot: Snapshot, points: list[Target]
) -> set[str]:
    """The points that no member can reach from where it is, with the energy that it has left."""
    if not (points and snapshot.underway):
        return set()
    trips = [
        _round_trips(mission, ways, anchor, points)
        for ways, anchor in zip(airways, snapshot.anchors, strict=True)
    ]
    return {
        point.id for point, least in zip(points, np.min(trips, axis=0), strict=True) if least >= UNLIMITED
    }


def _on_its_pad(airways: Airways, take_off: int) -> Waypoint:
    start = airways.vehicle.start
    return Waypoint(*start, airways.model.ground(start), 0, take_off)


def _why_out_of_reach(mission: Mission, airspace: Airspace, airways: list[Airways], point: Target) -> str:
    _, no_way, _, _, too_late, too_far = IMPOSSIBLE
    if not airspace.allows(point.at):
        return why_closed(mission, point.at)
    if not all(ways.airspace.allows(point.at) for ways in airways):
        return OVER_A_PAD
    trips = [
        (ways, hop.spent_by)
        for ways in airways
        if (hop := ways.hop(_on_its_pad(ways, 0), point.at, in_turn=False))
    ]
    if not trips:
        return no_way
    affordable = [(ways, time) for ways, time in trips if time <= ways.vehicle.budget]
    if any(ways.slots.cycle and time <= mission.deadline for ways, time in affordable):
        return NO_TURN
    return too_late if affordable and mission.deadline < UNLIMITED else too_far


def _tours(
    mission: Mission, snapshot: Snapshot, points: list[Target], settings: Settings
) -> dict[str, tuple[str, ...]]:
    """Tours that take equally long when each vehicle's speed is weighted by the energy that it has."""
    most = max(max(anchor.budget for anchor in snapshot.anchors), 1)
    vehicles, anchors = [], []
    for anchor in snapshot.anchors:
        vehicle = mission.fleet[anchor.vehicle]
        speed = max(vehicle.speed * max(anchor.budget, 0) // most, min(vehicle.speed, MILLI))
        vehicles.append(replace(vehicle, speed=speed, top_speed=0, altitude=0, endurance=UNLIMITED))
        anchors.append(Anchor(vehicle.id, anchor.place, 0, 0, False, UNLIMITED, remaining=anchor.remaining))
    flat = replace(
        mission,
        vehicles=tuple(vehicles),
        job=RouteJob(tuple(points), "makespan"),
        separation=0,
        deadline=UNLIMITED,
        terrain=None,
        wind=CALM,
        given=None,
    )
    facts = replace(snapshot.facts.changes, risks=(), winds=())
    plan = plan_routes(
        flat,
        Snapshot(tuple(anchors), facts),
        Settings("vns", settings.effort * _DIVIDING_EFFORT, settings.seed),
    )
    return {route.vehicle: tasks_of(route.waypoints) for route in plan.routes}


def _first_flight(mission: Mission, airways: Airways, share: list[Target]) -> tuple[Waypoint, ...]:
    """As much of a share as one flight could reach if it searched nothing."""
    vehicle = airways.vehicle
    take_off = airways.slots.next_entry(0)
    flown: tuple[Waypoint, ...] = (_on_its_pad(airways, take_off),)
    home: tuple[Waypoint, ...] = ()
    surcharge = 0
    for point in share:
        hop = airways.hop(flown[-1], point.at)
        spent = hop.spent_by + surcharge if hop else UNLIMITED
        if hop and hop.at_point and spent <= min(take_off + vehicle.budget, mission.deadline):
            homeward = airways.hop(hop.waypoints[hop.at_point], None)
            surcharge += hop.surcharge - (homeward.surcharge if homeward and hop.surcharge else 0)
            flown += (*hop.waypoints[1 : hop.at_point], hop.waypoints[hop.at_point]._replace(task=point.id))
            home = hop.waypoints[hop.at_point + 1 :]
    return flown + home if len(flown) > 1 else ()


def plan_shares(mission: Mission, snapshot: Snapshot, settings: Settings) -> Plan:
    assert isinstance(mission.job, ExploreJob)
    points = [point for point in mission.job.targets if point.id not in snapshot.taken]
    if is_called_off(mission, snapshot.facts) or not points:
        return Plan("explore", (), tuple(Unserved(point.id, RECALLED) for point in points), 0)
    if all(anchor.grounded for anchor in snapshot.anchors):
        return Plan("explore", (), tuple(Unserved(point.id, GROUNDED) for point in points), 0)
    snapshot = replace(snapshot, anchors=tuple(anchor for anchor in snapshot.anchors if not anchor.grounded))
    names = [anchor.vehicle for anchor in snapshot.anchors]
    airways = [Airways(mission, mission.fleet[name], snapshot.facts.obstacles) for name in names]
    # Whether a point is out of reach is judged from the start, with a full battery.
    fresh = [replace(anchor_at_start(mission, mission.fleet[name]), budget=UNLIMITED) for name in names]
    trips = np.array(
        [_round_trips(mission, ways, anchor, points) for ways, anchor in zip(airways, fresh, strict=True)]
    )
    # A point goes to a vehicle with too little energy left for it only if no other has enough.
    left = ints(
        [
            [one.budget - ways.climb - ways.descent]
            for ways, one in zip(airways, snapshot.anchors, strict=True)
        ]
    )
    trips = np.where(
        (trips > left) & (trips <= np.minimum(left, UNLIMITED - 1)).any(axis=0), UNLIMITED, trips
    )
    in_reach = {
        point.id: column for point, column in zip(points, trips.T, strict=True) if column.min() < UNLIMITED
    }
    costly = [point for point, column in zip(points, (trips > left).T, strict=True) if column.all()]
    # These stay nobody's, so that the next vehicle to join is asked.
    given_up = _unaffordable(mission, airways, snapshot, costly) & in_reach.keys()
    in_reach = {task: column for task, column in in_reach.items() if task not in given_up}
    tours = _tours(mission, snapshot, [point for point in points if point.id in in_reach], settings)
    shares = {
        name: [task for task in tours.get(name, ()) if in_reach[task][index] < UNLIMITED]
        for index, name in enumerate(names)
    }
    dealt = {task for share in shares.values() for task in share}
    for task, column in in_reach.items():
        if task not in dealt:
            shares[names[int(np.argmin(column))]].append(task)
    airspace, by_id = (
        airspace_of(mission, snapshot.facts.obstacles, max(ways.model.layer for ways in airways)),
        {point.id: point for point in points},
    )
    unserved = tuple(
        Unserved(
            point.id,
            _TOO_FAR if point.id in given_up else _why_out_of_reach(mission, airspace, airways, point),
        )
        for point in points
        if point.id not in in_reach
    )
    routes = tuple(
        Route(name, waypoints)
        for name, ways in zip(names, airways, strict=True)
        if not snapshot.underway
        and (waypoints := _first_flight(mission, ways, [by_id[task] for task in shares[name]]))
    )
    dealt_out = tuple(Share(name, tuple(share)) for name, share in shares.items() if share)
    return Plan("explore", routes, unserved, flown_length(routes) * MILLION, shares=dealt_out)
