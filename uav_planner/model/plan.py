"""What the team will fly."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from uav_planner.model.codec import digest_of
from uav_planner.model.geometry import Point


class Waypoint(NamedTuple):
    """Motion from one waypoint's `depart` to the next one's `arrive` is straight and uniform."""

    x: int
    y: int
    z: int
    arrive: int
    depart: int
    task: str = ""  # finished on departure

    @property
    def place(self) -> Point:
        return Point(self.x, self.y)


def tasks_of(waypoints: Sequence[Waypoint]) -> tuple[str, ...]:
    return tuple(waypoint.task for waypoint in waypoints if waypoint.task)


def between(before: Waypoint, after: Waypoint, time: int) -> Waypoint:
    """Where a vehicle is at `time`, on its way from one waypoint to the next."""
    elapsed, duration = time - before.depart, after.arrive - before.depart
    x, y, z = (
        start + (2 * (end - start) * elapsed + duration) // (2 * duration) if duration else end
        for start, end in zip(before[:3], after[:3], strict=True)
    )
    return Waypoint(x, y, z, time, time)


def position_at(waypoints: Sequence[Waypoint], time: int) -> Waypoint:
    """Where a route puts its vehicle, which stands at the first waypoint before and at the last after."""
    index = min(bisect_right(waypoints, time, key=lambda waypoint: waypoint.depart), len(waypoints) - 1)
    if not index or waypoints[index].arrive <= time:
        return Waypoint(*waypoints[index][:3], time, time)
    return between(waypoints[index - 1], waypoints[index], time)


class Cell(NamedTuple):
    row: int
    column: int


@dataclass(frozen=True)
class Route:
    """One vehicle's flight, from its take-off or its anchor to its landing."""

    vehicle: str
    waypoints: tuple[Waypoint, ...]
    cells: tuple[Cell, ...] = ()  # one for each step of a stepped search

    @property
    def airborne(self) -> int:
        return self.waypoints[-1].depart - self.waypoints[0].depart


class Unserved(NamedTuple):
    task: str
    reason: str


class Share(NamedTuple):
    """One vehicle's tasks, such as the points of an explore mission among which it chooses."""

    vehicle: str
    points: tuple[str, ...]


class Growth(NamedTuple):
    time: int
    probability: int  # billionths found by then


@dataclass(frozen=True)
class Plan:
    kind: str
    routes: tuple[Route, ...]
    unserved: tuple[Unserved, ...]
    objective: int  # billionths of a metre, a second, a vehicle or the search score
    bound: int | None = None
    optimal: bool = False
    # Vehicles that were already airborne and for which no separated way on exists.
    unseparated: tuple[str, ...] = ()
    shares: tuple[Share, ...] = ()
    growth: tuple[Growth, ...] = ()  # of a search; the last is all that it finds
    solve_time: int = field(default=0, compare=False)  # ms
    presumed: tuple[Share, ...] = ()  # the tasks that it leaves to vehicles that are out of contact

    @cached_property
    def digest(self) -> str:
        return digest_of(self)

    def route_of(self, vehicle: str) -> tuple[Waypoint, ...]:
        """Its first flight; empty for a vehicle that stays on the ground."""
        return next((route.waypoints for route in self.routes if route.vehicle == vehicle), ())

    def flights_of(self, vehicle: str) -> tuple[Route, ...]:
        return tuple(route for route in self.routes if route.vehicle == vehicle)

    def share_of(self, vehicle: str) -> tuple[str, ...]:
        return next((share.points for share in self.shares if share.vehicle == vehicle), ())


@dataclass(frozen=True)
class Settings:
    """How to solve. Vehicles that share these reach the same plan."""

    solver: str = ""  # empty for the mission kind's default
    effort: float = 1.0
    seed: int = 0
    time_limit: float = 60.0  # seconds; bounds MILP only
