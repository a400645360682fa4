"""How an exploring vehicle stays clear of the others, whose routes it cannot know.

Each has a layer of its own, and goes round the columns of air in which higher vehicles climb and
descend. Vehicles that share a pad take turns in its column, in fixed slots of mission time.
"""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

from uav_planner.airspace.barred_air import ON_THE_GROUND, airspace_of, is_covered, where_it_ducks
from uav_planner.airspace.columns import columns_above
from uav_planner.airspace.detours import Chart
from uav_planner.airspace.flight_model import FlightModel
from uav_planner.airspace.itinerary import Stop, Turn, fly_through
from uav_planner.airspace.outline import square_round
from uav_planner.airspace.own_air import own_airs
from uav_planner.airspace.paths import NO_PATH
from uav_planner.model.geometry import Point, Zone
from uav_planner.model.mission import Mission, Vehicle
from uav_planner.model.plan import Waypoint
from uav_planner.model.snapshot import Anchor
from uav_planner.model.units import UNLIMITED

_POINT = "point"


class Hop(NamedTuple):
    """A flight by way of at most one point, and home."""

    waypoints: tuple[Waypoint, ...]
    at_point: int | None  # the index of the wait at the point
    surcharge: int  # energy beyond its time

    @property
    def spent_by(self) -> int:
        """The landing, were its surcharge time too."""
        return self.waypoints[-1].depart + self.surcharge


class Airways:
    def __init__(self, mission: Mission, vehicle: Vehicle, obstacles: tuple[Zone, ...]) -> None:
        self.vehicle, self.slots = vehicle, own_airs(mission)[vehicle.id].slots
        self.model = model = FlightModel(mission, vehicle)
        columns = tuple(square_round(pad, mission.separation) for pad in columns_above(mission, vehicle))
        self.zones = obstacles + columns + where_it_ducks(mission, vehicle)
        self.airspace = airspace_of(mission, self.zones, model.layer)
        self._landable = airspace_of(mission, self.zones, ON_THE_GROUND)
        self._is_covered = partial(is_covered, mission, obstacles)
        self.home = vehicle.end if isinstance(vehicle.end, Point) else None
        if self.home and self._is_covered(self.home):
            self.home = airspace_of(mission, obstacles, ON_THE_GROUND).portal(self.home)
        self._gate = self.home and self.airspace.portal(self.home)  # where it waits for its slot
        self.climb, self.descent = (
            model.climb_time(vehicle.start),
            model.descent_time(self.home or vehicle.start),
        )

    def may_take_off(self, place: Point) -> bool:
        return self.model.can_hover and not self._is_covered(place)

    def over_home_by(self, landing: int) -> int:
        """The last time at which it may be over its pad, to have landed by `landing`."""
        inside = self.model.level_time(self._gate, self.home) if self._gate and self.home else 0
        return self.slots.last_entry(landing - self.descent - inside) + inside

    def hop(self, first: Waypoint, point: Point | None, wait: int = 0, in_turn: bool = True) -> Hop | None:
        """From `first`, through the point if there is one, to the ground. None if there is no way there."""
        end = self._gate or self._landable.portal(point or first.place)
        chart = Chart(self.airspace, [first.place, point or first.place, end])
        is_walled_in, cruise = chart.length(1, 2) >= NO_PATH, list[Stop]()
        if point:
            if is_walled_in or not self.airspace.allows(point) or chart.length(0, 1) >= NO_PATH:
                return None
            cruise += [*map(Stop, chart.way(0, 1)[:-1]), Stop(point, task=_POINT, service=wait, halts=True)]
        # Over its pad and out of its layer, it goes straight down.
        if point or first.place != (self.home or end) or self.model.is_in(first, self.model.layer):
            cruise += map(Stop, [self._landable.portal(first.place)] if is_walled_in else chart.way(1, 2))
            cruise += [Stop(cruise[-1].place, turn=Turn.WAITS)] * (in_turn and self.slots.cycle > 0)
            cruise += [Stop(self.home)] if self.home and not is_walled_in else []
        anchor = Anchor(self.vehicle.id, first.place, first.z, first.depart, True, UNLIMITED)
        path = replace(fly_through(self.model, anchor, cruise, UNLIMITED), slots=self.slots)
        waypoints, at_point = [first], None
        for waypoint in path.waypoints(path.departures(first.depart))[1:]:
            at_point = len(waypoints) if waypoint.task else at_point
            if waypoint.task or waypoint.depart > waypoints[-1].depart:
                waypoints.append(waypoint._replace(task=""))
        return Hop(tuple(waypoints), at_point, path.surcharge)
