"""From paths to separated, timed routes, for every kind of mission."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import dropwhile
from typing import NamedTuple

from uav_planner.airspace.barred_air import is_covered
from uav_planner.airspace.columns import skirting
from uav_planner.airspace.flight_model import FlightModel
from uav_planner.airspace.itinerary import Itinerary, fly_through
from uav_planner.airspace.own_air import absent_from, own_airs
from uav_planner.airspace.separation import Blocked, separate
from uav_planner.airspace.surface import highest_layer, layer_gap
from uav_planner.airspace.turns import taking_turns
from uav_planner.model.facts import Intent
from uav_planner.model.mission import Mission
from uav_planner.model.plan import Route, Waypoint, position_at
from uav_planner.model.snapshot import Snapshot
from uav_planner.model.units import UNLIMITED
from uav_planner.planning.later_flights import flights_among

# The path of the vehicle with this index in this layer; None if it stays on the ground.
PathAt = Callable[[int, int], Itinerary | None]
# Takes work from a blocked vehicle. False if it has none left to give up.
Shorten = Callable[[int, Blocked], bool]

# In ms: how long two vehicles that are too close are given to part, tried in turn.
_PARTING_TIMES = 1_000, 2_000, 4_000, 8_000, 16_000, 32_000


class Timetable(NamedTuple):
    routes: tuple[Route, ...]
    unseparated: tuple[str, ...]

    @property
    def only_route(self) -> tuple[Waypoint, ...]:
        """Of a vehicle that plans alone; empty if it stays on the ground."""
        return self.routes[0].waypoints if self.routes else ()


def unhindered(itinerary: Itinerary) -> Route:
    return Route(itinerary.anchor.vehicle, itinerary.waypoints(itinerary.thrifty_departures()))


def _out_first(model: FlightModel, path: Itinerary) -> Itinerary:
    """A vehicle that an obstacle has caught leaves it before it changes layers, but not below its own."""
    anchor, mission = path.anchor, model.mission
    own = (mission.given or mission).fleet[anchor.vehicle].altitude
    cruise = [*dropwhile(lambda stop: stop.place == anchor.place and not stop.task, path.cruise)]
    if not cruise or cruise[0].task or cruise[0].layer or model.is_below(anchor.place, anchor.height, own):
        return path
    if model.level(anchor.place, path.layer, anchor.height) == anchor.height:
        return path
    cruise[0] = cruise[0]._replace(layer=max(model.layer_of(anchor.place, anchor.height), own))
    return fly_through(model, anchor, cruise, path.deadline, path.layer)


class _Paths:
    """Each vehicle's path as it is to be flown, and what can be done for one that is blocked."""

    def __init__(self, mission: Mission, snapshot: Snapshot, path_at: PathAt, shorten: Shorten) -> None:
        self._mission, self._snapshot, self._path_at, self._shorten = mission, snapshot, path_at, shorten
        self._absent, airs = absent_from(mission, snapshot), own_airs(mission)
        self._vehicles = [mission.fleet[anchor.vehicle] for anchor in snapshot.anchors]
        self._airs = [airs[vehicle.id] for vehicle in self._vehicles]
        self._top = max(air.layer for air in airs.values())
        self._heights = [vehicle.altitude for vehicle in self._vehicles]
        self._on_reserve: set[int] = set()
        self.exempt: list[int] = []
        self.in_shared_air: set[int] = set()  # those who cannot afford their own air
        self.paths = [self._affordable(index) for index in range(len(self._vehicles))]

    def _path(self, index: int, height: int) -> Itinerary | None:
        if (path := self._path_at(index, height)) is None:
            return None
        model, obstacles = FlightModel(self._mission, self._vehicles[index]), self._snapshot.facts.obstacles
        path = skirting(model, obstacles, path, at_any_cost=bool(self._absent))
        if is_covered(self._mission, obstacles, path.anchor.place):
            path = _out_first(model, path)
        if self._airs[index].pad_partners & self._absent and index not in self.in_shared_air:
            path = taking_turns(model, path, self._airs[index])
        if index in self._on_reserve:
            vehicle = self._vehicles[index]
            anchor = replace(
                path.anchor, budget=path.anchor.budget + (vehicle.endurance - vehicle.budget) // 2
            )
            path = replace(path, anchor=anchor, deadline=UNLIMITED)
        return path

    def _affordable(self, index: int) -> Itinerary | None:
        """Keeping to its own air, or leaving an obstacle, takes time that the solvers did not reckon with."""
        place = self._snapshot.anchors[index].place
        is_caught = is_covered(self._mission, self._snapshot.facts.obstacles, place)
        while (path := self._path(index, self._heights[index])) and (self._absent or is_caught):
            departures = path.thrifty_departures()
            blocked = Blocked(path.anchor.vehicle, path.first_late(departures), trapped=False)
            if path.fits(departures) or not (self._shorten(index, blocked) or self._make_do(index, path)):
                break
        return path

    def _make_do(self, index: int, path: Itinerary) -> bool:
        """For a way home through its own air that it cannot afford: its reserve, its turn, then its layer."""
        lowest = (self._mission.given or self._mission).fleet[path.anchor.vehicle].altitude
        if not (path.slots.cycle or self._heights[index] > lowest):
            return False
        if not self._open_reserve(index):
            self.in_shared_air.add(index)
            self._heights[index] = self._heights[index] if path.slots.cycle else lowest
        return True

    def _open_reserve(self, index: int) -> bool:
        was_closed = index not in self._on_reserve
        self._on_reserve.add(index)
        return was_closed

    def _lift(self, index: int) -> bool:
        above = max(self._top, *self._heights) + 2 * layer_gap(self._mission)
        above = min(above, highest_layer(self._mission))
        for height in (self._airs[index].layer, above) if self._heights[index] <= self._top else ():
            path = self._path(index, height) if height > self._heights[index] else None
            if path and path.fits(path.thrifty_departures()):
                self._heights[index] = height
                return True
        return False

    def _skip_turn(self, index: int, blocked: Blocked) -> bool:
        """A known route takes its turn over the pad, and it cannot wait for the next: any gap is safer."""
        path = blocked.path
        may_skip = bool(path and path.anchor.airborne and path.slots.cycle and not blocked.trapped)
        if may_skip:
            self.in_shared_air.add(index)
        return may_skip

    def unblock(self, blocked: Blocked) -> None:
        index = next(index for index, path in enumerate(self.paths) if path is blocked.path)
        is_eased = not blocked.trapped and (self._shorten(index, blocked) or self._open_reserve(index))
        if not (is_eased or self._lift(index) or self._skip_turn(index, blocked)):
            self._heights[index] = min(self._heights[index], self._vehicles[index].altitude)
            self.exempt.append(index)
        self.paths[index] = self._affordable(index)

    def drop_stranded(self) -> None:
        """A later flight has to follow a separated one, or else begin where its vehicle stands."""
        anchors = self._snapshot.anchors
        for index, flights in enumerate(flights_among(anchors)):
            first = flights.start
            is_elsewhere = self.paths[first] is None and anchors[first].place != anchors[index].place
            if index > first and (is_elsewhere or first in self.exempt):
                while self.paths[index] and self._shorten(index, Blocked(anchors[index].vehicle, "", False)):
                    self.paths[index] = self._path(index, self._heights[index])


def _since(time: int, vehicle: str, waypoints: Sequence[Waypoint]) -> Intent:
    is_airborne = waypoints[0].depart <= time < waypoints[-1].depart
    ahead = [one._replace(arrive=max(one.arrive, time)) for one in waypoints if one.depart > time]
    return Intent(vehicle, time, 0, is_airborne, (*[position_at(waypoints, time)] * is_airborne, *ahead))


def _apart_soonest(mission: Mission, snapshot: Snapshot, path: Itinerary, routes: Sequence[Route]) -> Route:
    """A vehicle that cannot be separated at first still gives way to the others on the rest of its route."""
    tracks = [
        *((anchor.vehicle, anchor.approach) for anchor in snapshot.anchors if anchor.approach),
        *((intent.vehicle, intent.track) for intent in snapshot.facts.intents),
        *((route.vehicle, route.waypoints) for route in routes),
    ]
    for delay in _PARTING_TIMES:
        others = [_since(path.anchor.time + delay, *track) for track in tracks]
        if not isinstance(timed := separate([path], (), others, mission.separation, 0), Blocked):
            return timed[0]
    return unhindered(path)


def draw_up(mission: Mission, snapshot: Snapshot, path_at: PathAt, shorten: Shorten) -> Timetable:
    """Vehicles wait for each other, and for what absent ones are known to fly.

    A vehicle that cannot afford to wait gives up work, and with none left uses up to half of its reserve.
    In the air it cannot always wait: another may be heading straight at it. It then climbs to its spare
    layer or above all, as far as the ceiling allows. Only if that fails too is it listed as unseparated.
    """
    anchors, team = snapshot.anchors, _Paths(mission, snapshot, path_at, shorten)
    while True:
        team.drop_stranded()
        managed = [path for index, path in enumerate(team.paths) if path and index not in team.exempt]
        outcome = separate(
            managed,
            anchors,
            snapshot.facts.intents,
            mission.separation,
            mission.slack,
            mission.job.turnaround,
        )
        if not isinstance(outcome, Blocked):
            break
        team.unblock(outcome)
    routes = outcome
    for path in filter(None, (team.paths[index] for index in team.exempt)):
        routes.append(_apart_soonest(mission, snapshot, path, routes))
    return Timetable(
        tuple(sorted(routes, key=lambda route: route.vehicle)),
        tuple(anchors[index].vehicle for index in sorted({*team.exempt, *team.in_shared_air})),
    )
