"""A vehicle's path through the air, with its durations but not yet its times."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from uav_planner.airspace.flight_model import FlightModel, Piece
from uav_planner.airspace.motion import HALT, heading_of, turn_time
from uav_planner.airspace.profile import AT_LAYER
from uav_planner.model.geometry import Point, Position
from uav_planner.model.plan import Waypoint
from uav_planner.model.snapshot import Anchor
from uav_planner.model.units import UNLIMITED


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
    height: int = AT_LAYER  # its z
    travel: int = 0  # ms from the stop before
    task: str = ""
    service: int = 0
    opens: int = 0
    closes: int = UNLIMITED
    turn: Turn = Turn.NONE
    layer: int = 0  # of the leg to it, where that is not the flight's
    halts: bool = False  # whatever it does there

    @property
    def position(self) -> Position:
        return self.place.x, self.place.y, self.height

    @property
    def is_halt(self) -> bool:
        """Whether the vehicle comes to a stand, rather than pass through."""
        return bool(self.halts or self.service or self.opens or self.turn is Turn.WAITS)


@dataclass(frozen=True)
class Itinerary:
    anchor: Anchor
    stops: tuple[Stop, ...]  # the first is the anchor
    deadline: int
    slots: Slots = Slots()
    surcharge: int = 0  # energy beyond its airborne time, in ms of cruise
    # What it was made of.
    cruise: tuple[Stop, ...] = ()
    layer: int = 0

    @property
    def budget(self) -> int:
        """The airborne time that its anchor's energy allows."""
        return self.anchor.budget - self.surcharge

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
            and self.airborne_time(departures) <= self.budget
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


class _Leg(NamedTuple):
    """Straight as seen from above."""

    pieces: list[Piece]
    stop: Stop
    heading: int  # HALT if it is vertical, or goes nowhere


def _legs(model: FlightModel, anchor: Anchor, cruise: Sequence[Stop], layer: int) -> Iterator[_Leg]:
    place, z = anchor.place, anchor.height

    def vertical(end: int, stop: Stop | None = None, lands: bool = False) -> _Leg:
        return _Leg([model.vertical(place, z, end, lands)], stop or Stop(place), HALT)

    for stop in cruise:
        flown_at = stop.layer or layer
        if stop.place == place and not (stop.task or stop.turn is Turn.WAITS):
            continue
        if stop.place != place:
            if (start := model.level(place, flown_at, z)) != z:
                yield vertical(start)
            z = model.level(stop.place, flown_at, stop.height)
            pieces = model.pieces((*place, start), (*stop.place, z), flown_at)
            heading, place = heading_of(stop.place.x - place.x, stop.place.y - place.y), stop.place
            if stop.height in (AT_LAYER, z):
                yield _Leg(pieces, stop, heading)
                continue
            yield _Leg(pieces, Stop(place), heading)
        end = model.level(place, flown_at, z) if stop.height == AT_LAYER else stop.height
        yield vertical(end, stop)
        z = end
    if z != model.ground(place):
        yield vertical(model.ground(place), lands=True)


def fly_through(
    model: FlightModel, anchor: Anchor, cruise: Sequence[Stop], deadline: int, layer: int | None = None
) -> Itinerary:
    """Climb to a layer, by default its own, pass the stops in order, and land at the last.

    A halt costs the vehicle's allowance, and a turn a share of that: half before it, and half after.
    """
    layer, allowance = model.layer if layer is None else layer, model.vehicle.allowance
    legs = list(_legs(model, anchor, cruise, layer))
    stops, speeding_up = [Stop(anchor.place, anchor.height)], allowance - allowance // 2
    for leg, onward in zip(legs, [*(leg.heading for leg in legs[1:]), HALT], strict=False):
        is_halt = leg.stop.is_halt or HALT in (leg.heading, onward)
        charge = allowance if is_halt or not allowance else turn_time(allowance, leg.heading, onward)
        times = [piece.time for piece in leg.pieces]
        if leg.heading != HALT:
            times[0] += speeding_up
            times[-1] += charge // 2
        speeding_up = charge - charge // 2
        stops += [
            Stop(Point(x, y), z, time) for ((x, y, z), _, _), time in zip(leg.pieces, times, strict=True)
        ]
        stops[-1] = leg.stop._replace(height=stops[-1].height, travel=times[-1])
    surcharge = sum(piece.surcharge for leg in legs for piece in leg.pieces)
    return Itinerary(anchor, tuple(stops), deadline, Slots(), surcharge, tuple(cruise), layer)
