"""A vehicle's path through the air, with its durations but not yet its times."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from uav_planner.airspace.detours import distance
from uav_planner.model.geometry import Point
from uav_planner.model.mission import Vehicle
from uav_planner.model.plan import Waypoint
from uav_planner.model.snapshot import Anchor
from uav_planner.model.units import MILLI, UNLIMITED, ceil_div

# An autopilot takes the last metres of a landing slowly, and then waits to be sure of the ground.
_LANDING_ALLOWANCES = 3


class Slots(NamedTuple):
    """A vehicle may enter a shared column from `first`, for `window` ms in each `cycle`."""

    first: int = 0
    window: int = 0
    cycle: int = 0  # 0 where it has the column to itself

    def next_entry(self, time: int) -> int:
        into = (time - self.first) % self.cycle if self.cycle else 0
        return time if into <= self.window else time + self.cycle - into

    def last_entry(self, time: int) -> int:
        into = (time - self.first) % self.cycle if self.cycle else 0
        return time - max(into - self.window, 0)


class Turn(Enum):
    """A stop's part in taking turns in a shared column."""

    NONE = auto()
    WAITS = auto()  # it is left only in the vehicle's slot
    HURRIES = auto()  # it is inside the column, and no place to give way


class Stop(NamedTuple):
    place: Point
    height: int = 0
    travel: int = 0  # ms from the stop before
    task: str = ""
    service: int = 0
    opens: int = 0
    closes: int = UNLIMITED
    turn: Turn = Turn.NONE

    @property
    def position(self) -> tuple[int, int, int]:
        return self.place.x, self.place.y, self.height


def vertical_time(vehicle: Vehicle, start: int, end: int) -> int:
    if start == end:
        return 0
    allowance = vehicle.allowance * (_LANDING_ALLOWANCES if end == 0 else 1)
    return ceil_div(abs(end - start) * MILLI, vehicle.climb if end > start else vehicle.descent) + allowance


def level_time(vehicle: Vehicle, start: Point, end: Point) -> int:
    return ceil_div(distance(start, end) * MILLI, vehicle.speed) + vehicle.allowance if start != end else 0


@dataclass(frozen=True)
class Itinerary:
    anchor: Anchor
    stops: tuple[Stop, ...]  # the first is the anchor
    deadline: int
    slots: Slots = Slots()

    def in_turn(self, stop: Stop, time: int) -> int:
        """The first time from this one on at which a stop may be left."""
        return self.slots.next_entry(time) if stop.turn is Turn.WAITS else time

    @property
    def moving_time(self) -> int:
        """The airborne time with no waiting."""
        return sum(stop.travel + stop.service for stop in self.stops)

    def thrifty_take_off(self, landing: int) -> int:
        """The take-off that turns the most waiting in the air into waiting on the ground."""
        if self.anchor.airborne:
            return self.anchor.time
        latest, elapsed = landing - self.moving_time, 0
        for stop in self.stops:
            elapsed += stop.travel
            latest = min(latest, stop.closes - elapsed)
            elapsed += stop.service
        if self.stops[0].turn is Turn.WAITS:
            latest = self.slots.last_entry(latest)
        return max(latest, self.anchor.time)

    def departures(self, take_off: int) -> list[int]:
        """When each stop is left, with no traffic in the way."""
        times = [self.in_turn(self.stops[0], take_off)]
        for stop in self.stops[1:]:
            times.append(self.in_turn(stop, max(times[-1] + stop.travel, stop.opens) + stop.service))
        return times

    def thrifty_departures(self) -> list[int]:
        """The earliest landing, with the least time in the air."""
        return self.departures(self.thrifty_take_off(self.departures(self.anchor.time)[-1]))

    def airborne_time(self, departures: Sequence[int]) -> int:
        return departures[-1] - (self.anchor.time if self.anchor.airborne else departures[0])

    def first_late(self, departures: Sequence[int]) -> str:
        """The first task whose window is missed, or an empty string."""
        for stop, left in zip(self.stops[1:], departures, strict=False):
            if left + stop.travel > stop.closes:
                return stop.task
        return ""

    def fits(self, departures: Sequence[int]) -> bool:
        return (
            departures[-1] <= self.deadline
            and self.airborne_time(departures) <= self.anchor.budget
            and not self.first_late(departures)
        )

    def waypoints(self, departures: Sequence[int]) -> tuple[Waypoint, ...]:
        waypoints = [Waypoint(*self.stops[0].position, self.anchor.time, departures[0])]
        for stop, depart in zip(self.stops[1:], departures[1:], strict=True):
            arrive = waypoints[-1].depart + stop.travel
            if arrive < stop.opens:
                waypoints.append(Waypoint(*stop.position, arrive, stop.opens))
                arrive = stop.opens
            waypoints.append(Waypoint(*stop.position, arrive, depart, stop.task))
        return tuple(waypoints)


def fly_through(
    vehicle: Vehicle, anchor: Anchor, cruise: Sequence[Stop], deadline: int, height: int
) -> Itinerary:
    """Climb to `height`, pass the stops in order, and descend at the last."""
    stops = [Stop(anchor.place, anchor.height)]

    def change_height(end: int) -> None:
        last = stops[-1]
        if last.height != end:
            stops.append(Stop(last.place, end, vertical_time(vehicle, last.height, end)))

    for stop in cruise:
        if stop.task or stop.place != stops[-1].place:
            change_height(height)
            travel = level_time(vehicle, stops[-1].place, stop.place)
            stops.append(stop._replace(height=height, travel=travel))
    change_height(0)
    return Itinerary(anchor, tuple(stops), deadline)
