"""How an exploring vehicle stays clear of the others, whose routes it cannot know.

Each has a layer of its own, and goes round the columns of air in which higher vehicles climb and
descend. Vehicles that share a pad take turns in its column, in fixed slots of mission time.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from uav_planner.airspace.columns import columns_above
from uav_planner.airspace.detours import Chart, airspace_of, is_covered
from uav_planner.airspace.itinerary import level_time, vertical_time
from uav_planner.airspace.outline import square_round
from uav_planner.airspace.own_air import own_airs
from uav_planner.airspace.paths import NO_PATH
from uav_planner.model.geometry import Point, Zone
from uav_planner.model.mission import Mission, Vehicle
from uav_planner.model.plan import Waypoint


class Hop(NamedTuple):
    """A flight by way of at most one point, and home."""

    waypoints: tuple[Waypoint, ...]
    at_point: int | None  # the index of the wait at the point


class Airways:
    def __init__(self, mission: Mission, vehicle: Vehicle, obstacles: tuple[Zone, ...]) -> None:
        self.vehicle, self.slots = vehicle, own_airs(mission)[vehicle.id].slots
        columns = tuple(square_round(pad, mission.separation) for pad in columns_above(mission, vehicle))
        self.airspace = airspace_of(mission, obstacles + columns)
        self._is_covered = partial(is_covered, mission, obstacles)
        end = vehicle.end if isinstance(vehicle.end, Point) else None
        self.home = airspace_of(mission, obstacles).portal(end) if end and self._is_covered(end) else end
        self._gate = self.home and self.airspace.portal(self.home)  # where it waits for its slot
        self.climb = vertical_time(vehicle, 0, vehicle.altitude)
        self.descent = vertical_time(vehicle, vehicle.altitude, 0)

    def may_take_off(self, place: Point) -> bool:
        return not self._is_covered(place)

    def over_home_by(self, landing: int) -> int:
        """The last time at which it may be over its pad, to have landed by `landing`."""
        inside = level_time(self.vehicle, self._gate, self.home) if self._gate and self.home else 0
        return self.slots.last_entry(landing - self.descent - inside) + inside

    def hop(self, first: Waypoint, point: Point | None, wait: int = 0, in_turn: bool = True) -> Hop | None:
        """From `first`, through the point if there is one, to the ground. None if there is no way there."""
        waypoints = [first]

        def go(places: Sequence[Point], height: int) -> None:
            for place in places:
                last = waypoints[-1]
                time = (
                    last.depart
                    + level_time(self.vehicle, last.place, place)
                    + vertical_time(self.vehicle, last.z, height)
                )
                if (place, height) != (last.place, last.z):
                    waypoints.append(Waypoint(*place, height, time, time))

        layer, at_point = self.vehicle.altitude, None
        end = self._gate or self.airspace.portal(point or first.place)
        chart = Chart(self.airspace, [first.place, point or first.place, end])
        if point and (
            not self.airspace.allows(point) or max(chart.length(0, 1), chart.length(1, 2)) >= NO_PATH
        ):
            return None
        walled_in = chart.length(1, 2) >= NO_PATH
        if point or first.place != (self.home or end) or first.z == layer:
            go([first.place], layer)
        if point:
            *turns, _ = chart.way(0, 1)
            go(turns, layer)
            arrive = waypoints[-1].depart + level_time(self.vehicle, waypoints[-1].place, point)
            waypoints.append(Waypoint(*point, layer, arrive, arrive + wait))
            at_point = len(waypoints) - 1
        if waypoints[-1].z == layer:
            go([self.airspace.portal(first.place)] if walled_in else chart.way(1, 2), layer)
        last = waypoints[-1]
        if in_turn and last.z == layer and (entry := self.slots.next_entry(last.depart)) > last.depart:
            waypoints.append(Waypoint(*last[:3], last.depart, entry))
        if self.home and last.z == layer and not walled_in:
            go([self.home], layer)
        go([waypoints[-1].place], 0)
        return Hop(tuple(waypoints), at_point)
