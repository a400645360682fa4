"""What really happened in a simulated mission: what was flown, done to the vehicles, and told to them."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from shapely import geometry

from uav_planner.flight.airframe import Progress
from uav_planner.flight.kinematic import FLAT
from uav_planner.model.facts import Facts, Intent
from uav_planner.model.geometry import Point, Zone
from uav_planner.model.messages import (
    Adopted,
    Flown,
    Learned,
    Observed,
    Sensed,
    SolveRequest,
    Standing,
    Telemetry,
)
from uav_planner.model.outcome import Flight
from uav_planner.model.plan import Waypoint, position_at
from uav_planner.model.snapshot import Snapshot
from uav_planner.model.units import MILLI, UNLIMITED
from uav_planner.model.wind import CALM, Wind
from uav_planner.model.world import Event
from uav_planner.planning.check.heights import Ground
from uav_planner.sim.memory import MemoryTeam
from uav_planner.team.wire import Record

# A pilot sees that its link is back on its next tick, at most this many ms later.
_TICK = 200
_CORRIDOR = 25_000  # mm from a vehicle, within which the highest ground counts for its layer


class Sample(NamedTuple):
    position: Waypoint  # its `depart` is the time
    energy: int
    skew: int  # how far its own clock was behind that


@dataclass
class TrueFlight(Flight):
    """As the aircraft flew it, in true time."""

    samples: list[Sample] = field(default_factory=list)
    skew: int = 0  # how far its clock was behind the truth at the take-off
    has_landed: bool = False
    has_fallen: bool = False

    @property
    def begins(self) -> int:
        return self.track[0].waypoint.depart

    @property
    def ends(self) -> int:
        return self.track[-1].waypoint.depart

    def position(self, time: float) -> Waypoint:
        return position_at(self.waypoints, round(time))


class Known(NamedTuple):
    """A zone, and when a vehicle had to keep out of it."""

    zone: Zone
    since: int
    until: int = UNLIMITED


def _with_width(zone: Zone) -> Zone:
    """A mast or a wire is to be missed by a metre."""
    if zone.ellipse or len(zone.polygon) > 2:
        return zone
    outline = geometry.MultiPoint(zone.polygon).convex_hull.buffer(MILLI, 2).exterior.coords[1:]
    return Zone(tuple(Point(round(x), round(y)) for x, y in outline), top=zone.top)


class Evidence:
    def __init__(self, team: MemoryTeam) -> None:
        self.team, self.mission, self.director = team, team.mission, team.director
        self.flights: list[TrueFlight] = []
        self.now: dict[str, Progress] = {}
        self.snapshots: dict[str, Snapshot] = {}
        self.adoptions: dict[str, list[tuple[int, Adopted]]] = defaultdict(list)
        self.deviations: dict[str, list[tuple[int, str]]] = defaultdict(list)  # each time that this changes
        self.intents: dict[str, dict[Intent, int]] = defaultdict(dict)  # that each held, and since when
        self.knew: dict[str, dict[str, int]] = defaultdict(dict)  # finished tasks, and since when
        self.starts: dict[str, dict[int, int]] = defaultdict(dict)  # that reached each, and when
        self.told: dict[str, list[tuple[int, Facts]]] = defaultdict(list)  # every change
        self._zones: dict[str, dict[Zone, Known]] = defaultdict(dict)
        self._reports: dict[str, list[Known]] = defaultdict(list)  # as its perception made them
        self.losses: list[tuple[int, str, str]] = []  # when a vehicle found another lost, and those two
        self.met_again: dict[str, int] = {}  # when each first got a member back from afar
        self.furthest_return: dict[str, float] = defaultdict(float)  # of a member to each, in mm
        self._members: dict[str, tuple[set[str], set[str]]] = {}  # now, and ever
        self._latest: dict[str, TrueFlight] = {}
        for name, vehicle in team.vehicles.items():
            vehicle.airframe.witness = partial(self._witness, name)

    def _witness(self, name: str, progress: Progress) -> None:
        self.now[name], skew = progress, self.team.skew(name)
        for flown in progress.flown:
            if flown.takes_off:
                self._latest[name] = TrueFlight(name, skew=skew)
                self.flights.append(self._latest[name])
            self._extend(self._latest[name], flown, skew)
        if (flight := self._latest.get(name)) and not flight.has_landed:
            time = progress.position.depart + skew
            flight.samples.append(
                Sample(progress.position._replace(arrive=time, depart=time), progress.energy, skew)
            )
            flight.has_landed, flight.has_fallen = not progress.airborne, progress.fault == FLAT

    def _extend(self, flight: TrueFlight, flown: Flown, skew: int) -> None:
        # A stop is reported when it is left, and a clock drifts during a long one.
        index = bisect_left(
            flight.samples, flown.waypoint.arrive, key=lambda one: one.position.depart - one.skew
        )
        skew_then = flight.samples[index].skew if index < len(flight.samples) else skew
        arrive = max(flown.waypoint.arrive + skew_then, flight.ends if flight.track else 0)
        depart = max(flown.waypoint.depart + skew, arrive)
        flight.track.append(flown._replace(waypoint=flown.waypoint._replace(arrive=arrive, depart=depart)))

    def _drop_failed_tasks(self, flight: TrueFlight) -> None:
        """The aircraft was there, and its payload did not do the work."""
        failures = (one for _, facts in self.told[flight.vehicle] for one in facts.failures)
        failed = [(one.task, one.time + flight.skew) for one in failures if one.vehicle == flight.vehicle]
        for index, item in enumerate(flight.track):
            if any(
                task == item.waypoint.task and abs(time - item.waypoint.depart) < MILLI
                for task, time in failed
            ):
                flight.track[index] = item._replace(waypoint=item.waypoint._replace(task=""))

    def close(self) -> None:
        for flight in self.flights:
            self._drop_failed_tasks(flight)
        for flight in self.flights:
            if not flight.has_landed:
                now = self.now[flight.vehicle].position  # it may have been hovering there
                last = flight.samples[-1].position
                self._extend(flight, Flown(last._replace(arrive=last.depart - (now.depart - now.arrive))), 0)
                flight.lost = bool(self.events("lose", flight.vehicle))

    def watch(self, name: str, message: object) -> None:
        time = self.director.time
        if isinstance(message, Telemetry):
            if message.deviation != self.deviation(name, UNLIMITED)[1]:
                self.deviations[name].append((time, message.deviation))
        elif isinstance(message, Observed | Learned):
            self._take_facts(name, message.facts, time)
        elif isinstance(message, Standing):
            self._take_members(name, set(message.members), time)
        elif isinstance(message, Sensed):
            self._reports[name] += [Known(_with_width(zone), time) for zone in message.facts.obstacles]
        elif isinstance(message, Record):
            own = (entry for entry in message.entries if self.mission.vehicles[entry.author].id == name)
            self.losses += [(time, name, loss.vehicle) for entry in own for loss in entry.facts.losses]
        elif isinstance(message, SolveRequest):
            self.snapshots[message.snapshot.digest] = message.snapshot
        elif isinstance(message, Adopted):
            self.adoptions[name].append((time, message))

    def _take_members(self, name: str, members: set[str], time: int) -> None:
        now, ever = self._members.get(name, (set(), set()))
        gaps = (
            math.dist(self.now[name].position[:3], self.now[one].position[:3])
            for one in (members - now) & ever
        )
        gap = max(gaps, default=0)
        self.furthest_return[name] = max(self.furthest_return[name], gap)
        if 2 * gap > self.director.radio.link.range:
            self.met_again.setdefault(name, time)
        self._members[name] = members, ever | members

    def _take_facts(self, name: str, facts: Facts, time: int) -> None:
        for task in facts.finished:
            self.knew[name].setdefault(task, time)
        for intent in facts.intents:
            self.intents[name].setdefault(intent, time)
        for start in facts.starts:
            self.starts[name].setdefault(start, time)
        if not facts.changes:
            return
        self.told[name].append((time, facts.changes))
        zones = self._zones[name]
        for zone in facts.obstacles:
            zones.setdefault(zone, Known(zone, time))
        for zone in facts.withdrawn:
            old = zones.get(zone, Known(zone, time))
            zones[zone] = old._replace(until=min(old.until, time))

    def zones(self, name: str) -> list[Known]:
        """What the team told it, and what it saw itself until the operator next withdrew anything."""
        withdrawals = [event.at for event in self.events("command") if event.facts.withdrawn]
        seen = (
            known._replace(
                until=min((time for time in withdrawals if time >= known.since), default=UNLIMITED)
            )
            for known in self._reports[name]
        )
        return [known for known in (*self._zones[name].values(), *seen) if known.since < known.until]

    def events(self, action: str, name: str = "") -> list[Event]:
        return [
            event for event in self.director.fired if event.action == action and name in ("", event.vehicle)
        ]

    def factor(self, action: str, name: str, time: float) -> float:
        """Of a vehicle's drain or its lag."""
        return [MILLI, *(event.amount for event in self.events(action, name) if event.at <= time)][-1] / MILLI

    def wind_at(self, time: float) -> Wind:
        history = self.director.sky.history
        return next(
            (wind for since, wind in reversed(history) if since <= time), history[0][1] if history else CALM
        )

    def winds_between(self, begin: int, end: int) -> list[Wind]:
        """However briefly each blew."""
        later = (wind for since, wind in self.director.sky.history if begin < since <= end)
        return [self.wind_at(begin), *later]

    def slowdowns(self, name: str) -> list[int]:
        """When it became unable to fly as it was planned to: for a fault, or for another wind."""
        forecast, history = self.mission.wind[:2], self.director.sky.history
        winds = [since for index, (since, wind) in enumerate(history) if index or wind[:2] != forecast]
        said = [event.at for event in self.events("command") if event.facts.winds]
        return sorted([*winds, *said, *(event.at for event in self.events("lag", name))])

    def least_speed(self, name: str, time: float) -> float:
        """In mm/s over the ground, straight into the strongest wind that it has felt or heard of."""
        vehicle = self.mission.fleet[name]
        winds = [self.mission.wind, *(wind for since, wind in self.director.sky.history if since <= time)]
        winds += [one.wind for since, facts in self.told[name] if since <= time for one in facts.winds]
        speed = max(
            vehicle.speed * self.factor("lag", name, time) - max(wind.speed for wind in winds),
            vehicle.speed / 20,
        )
        return min(speed, min(vehicle.climb, vehicle.descent) / self.steepest) if self.steepest else speed

    @cached_property
    def steepest(self) -> float:
        """The terrain's slope."""
        terrain = self.mission.terrain
        return (
            float(np.hypot(*(abs(np.diff(terrain.grid, axis=axis)).max() for axis in (0, 1))) / terrain.cell)
            if terrain
            else 0.0
        )

    def top_of(self, layer: int) -> float:
        """The most that a vehicle in a layer is above the ground."""
        terrain = self.mission.terrain
        return layer + (terrain.tolerance + terrain.error + _CORRIDOR * self.steepest if terrain else 0)

    def height_of(self, at: Waypoint) -> float:
        return Ground(self.mission.terrain).height_of(at)

    def outages(self, name: str) -> Iterator[tuple[int, int]]:
        """When nothing on board could command the aircraft."""
        faults = self.events("autopilot", name)
        for event in faults:
            if event.word == "silent":
                mended = (later.at for later in faults if later.word == "none" and later.at >= event.at)
                yield event.at, next(mended, UNLIMITED) + _TICK
            elif event.word == "takeover":
                yield event.at, UNLIMITED
        yield from ((event.at, UNLIMITED) for event in self.events("companion", name))

    def is_uncommanded(self, name: str, since: float, until: float = -math.inf) -> bool:
        return any(begins <= max(since, until) and since <= ends for begins, ends in self.outages(name))

    def is_taken_over(self, name: str, time: float) -> bool:
        return any(event.word == "takeover" and event.at <= time for event in self.events("autopilot", name))

    def deviation(self, name: str, time: float) -> tuple[int, str]:
        """Since when a vehicle had left the agreed route, and why; no reason if it had not."""
        return next((one for one in reversed(self.deviations[name]) if one[0] <= time), (0, ""))

    def adoption(self, name: str, time: float = UNLIMITED) -> Adopted | None:
        return next((adopted for since, adopted in reversed(self.adoptions[name]) if since <= time), None)
