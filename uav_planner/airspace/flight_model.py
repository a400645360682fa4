"""The one flight model: how a vehicle gets from here to there, on what path, in what time, for what energy.

The answers have a direction. This class gives them for a straight leg, and `fly_through` for a whole flight.
`legs` adds the same kernels up for the solvers. Flat ground in calm air is the case that needs no grid.
"""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

from uav_planner.airspace.detours import distance
from uav_planner.airspace.motion import (
    GUST,
    WIND,
    climb_surcharge,
    ground_speed,
    performance_of,
    piece_surcharge,
    piece_time,
    vertical_time,
)
from uav_planner.airspace.profile import AT_LAYER, Relief, knots_between, layer_z, relief_of
from uav_planner.model.geometry import Point, Position
from uav_planner.model.mission import Mission, Vehicle
from uav_planner.model.plan import Waypoint
from uav_planner.model.wind import Wind


class Piece(NamedTuple):
    """Straight, uniform flight to a position."""

    end: Position
    time: int
    surcharge: int  # energy beyond its time, in ms of cruise


class FlightModel:
    """A `layer` is a height above the surface, and a `z` one above the origin. It is for one thread."""

    def __init__(self, mission: Mission, vehicle: Vehicle) -> None:
        self.mission, self.vehicle, self.layer = mission, vehicle, vehicle.altitude
        self.performance, self.ground = performance_of(vehicle, mission.wind), mission.ground

    @cached_property
    def _relief(self) -> Relief:
        return relief_of(self.mission)

    def flying(self, **changes: Any) -> "FlightModel":
        """The model of the same vehicle with other values."""
        return FlightModel(self.mission, replace(self.vehicle, **changes))

    def in_wind(self, wind: Wind) -> "FlightModel":
        return FlightModel(
            replace(self.mission, wind=wind, given=self.mission.given or self.mission), self.vehicle
        )

    @property
    def is_plain(self) -> bool:
        """Whether straight flight in its layer takes just its length at its speed."""
        mission, vehicle = self.mission, self.vehicle
        return not (
            mission.terrain
            or mission.wind.speed
            or mission.wind.gust
            or 0 < vehicle.top_speed < vehicle.speed
        )

    @property
    def can_hover(self) -> bool:
        return self.mission.wind.speed < self.vehicle.speed

    @cached_property
    def least_speed(self) -> int:
        """Over the ground, which is straight into the wind."""
        east, north = self.performance[WIND : WIND + 2].tolist()
        return ground_speed(self.performance, WIND, -east, -north)

    def level(self, place: Point, layer: int | None = None, z: int = AT_LAYER) -> int:
        """The z at which a leg in a layer, by default its own, passes a place: `z` itself if that will do."""
        layer = self.layer if layer is None else layer
        return layer_z(self._relief, *place, z, layer) if self.mission.terrain else layer

    def is_in(self, at: Waypoint, layer: int) -> bool:
        return self.level(at.place, layer, at.z) == at.z

    def is_below(self, place: Point, z: int, layer: int) -> bool:
        return z < self.level(place, layer, z)

    def layer_of(self, place: Point, z: int) -> int:
        """The layer whose floor is there."""
        return z - self.level(place, 0)

    def ground_speed(self, start: Point, end: Point) -> int:
        return ground_speed(self.performance, WIND, end.x - start.x, end.y - start.y)

    def straight_time(self, start: Waypoint, end: Waypoint) -> int:
        """The least that uniform flight between the two takes, with no allowance."""
        speed = self.ground_speed(start.place, end.place)
        return piece_time(self.performance, speed, distance(start.place, end.place), end.z - start.z)

    def vertical(self, place: Point, start: int, end: int, lands: bool = False) -> Piece:
        time = vertical_time(self.performance, end - start, lands)
        return Piece((*place, end), time, climb_surcharge(self.performance, end - start))

    def pieces(self, start: Position, end: Position, layer: int) -> list[Piece]:
        """A straight leg between two positions in a layer, over the surface and with no allowance."""
        knots, performance = [start, end], self.performance
        if self.mission.terrain:
            count = knots_between(self._relief, *start, *end, layer)
            knots = [(x, y, z) for x, y, z in self._relief.knots[:count].tolist()]
        speed, gust_speed = (
            ground_speed(performance, air, end[0] - start[0], end[1] - start[1]) for air in (WIND, GUST)
        )
        pieces = []
        for before, after in pairwise(knots):
            length, rise = distance(Point(*before[:2]), Point(*after[:2])), after[2] - before[2]
            time = piece_time(performance, speed, length, rise)
            pieces.append(Piece(after, time, piece_surcharge(performance, time, gust_speed, length, rise)))
        return pieces

    def level_time(self, start: Point, end: Point) -> int:
        """From a stop to a stop in its layer, with no zone in the way."""
        if start == end:
            return 0
        pieces = self.pieces((*start, self.level(start)), (*end, self.level(end)), self.layer)
        return sum(piece.time for piece in pieces) + self.vehicle.allowance

    def climb_time(self, place: Point, z: int | None = None, layer: int | None = None) -> int:
        """From `z`, by default the ground, to a layer."""
        z = self.ground(place) if z is None else z
        return self.vertical(place, z, self.level(place, layer, z)).time

    def descent_time(self, place: Point, z: int | None = None) -> int:
        """From `z`, by default its layer, to the ground."""
        return self.vertical(
            place, self.level(place) if z is None else z, self.ground(place), lands=True
        ).time

    def climbing_surcharge(self, waypoints: Iterable[Waypoint]) -> int:
        if not self.vehicle.climb_surcharge:
            return 0
        return climb_surcharge(self.performance, sum(max(b.z - a.z, 0) for a, b in pairwise(waypoints)))
