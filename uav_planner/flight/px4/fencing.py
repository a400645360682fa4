"""Keeps PX4's fence in step with the route, and tells of fences that someone else has left there."""

from collections.abc import Sequence

from uav_planner.flight.fence import MOST_POINTS, Fence, Shape, fit_fence, is_same, track_of
from uav_planner.model.geometry import Point, Zone
from uav_planner.model.mission import Mission

# A route must keep this many mm from a foreign fence, or PX4 may hold at it.
_ROOM = 1_000


class Fencing:
    def __init__(self, mission: Mission) -> None:
        self._mission = mission
        self.foreign: tuple[Shape, ...] = ()
        self.own = Fence()
        self._sent: set[Shape] = set()  # which it may take out again
        self._sensed: tuple[Zone, ...] = ()
        self._told: set[Zone] = set()  # the foreign shapes that the team knows of
        self.is_stale = True

    @property
    def shapes(self) -> tuple[Shape, ...] | None:
        """What PX4 is to hold; None while there has been nothing to add."""
        return self.foreign + self.own.shapes if self._sent else None

    def read(self, held: Sequence[Shape]) -> None:
        """An upload replaces PX4's whole fence. Only a mission with a geofence of its own may drop that."""
        own = self._sent.union(self.own.shapes)
        foreign = (
            ()
            if self._mission.geofence
            else tuple(one for one in held if not any(is_same(one, other) for other in own))
        )
        if len(foreign) != len(self.foreign) or not all(map(is_same, foreign, self.foreign)):
            self.foreign, self.is_stale = foreign, True

    def keep_out(self, zones: Sequence[Zone]) -> None:
        sensed = tuple(zone for zone in zones if zone not in self._told)
        self._sensed, self.is_stale = sensed, self.is_stale or sensed != self._sensed

    def bars(self, place: Point) -> bool:
        return any(shape.bars(track_of([place])) for shape in self.foreign)

    def crossed(self, route: Sequence[Point]) -> tuple[Zone, ...]:
        """The foreign shapes in the way, the first time. PX4 would refuse the route, or hold at them."""
        track = track_of(route)
        zones = [zone for shape in self.foreign if shape.bars(track, _ROOM) for zone in shape.zones]
        new = tuple(zone for zone in zones if zone not in self._told)
        self._told.update(new)
        return new

    def fit(self, route: Sequence[Point], home: Point, is_bare: bool = False) -> None:
        """The fence stays as it is while that suits the route. A bare one has no zones."""
        track = track_of(route).union(track_of([home]))
        if is_bare:
            self.own, self.is_stale = (
                Fence(notes=("its zones are left to the planner alone, as PX4 has refused a route",)),
                False,
            )
        elif self.is_stale or any(shape.bars(track) for shape in self.own.shapes) or self.own.notes:
            room = MOST_POINTS - sum(len(shape.points) for shape in self.foreign)
            self.own, self.is_stale = fit_fence(self._mission, self._sensed, track, max(room, 0)), False
        self._sent.update(self.own.shapes)
