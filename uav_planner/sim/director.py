"""Runs the hidden world for either transport: events, senses, the pace of time, and the end."""

from collections import deque
from collections.abc import Callable
from dataclasses import replace
from typing import Protocol

from uav_planner.flight.airframe import NOT_READY, UNFIT
from uav_planner.flight.pilot import COUNTDOWN
from uav_planner.model.facts import Facts, is_called_off
from uav_planner.model.messages import Adopted, Question, Receipt, Sensed, TaskBegun, Telemetry, Weather
from uav_planner.model.mission import Mission
from uav_planner.model.outcome import Happening, Outcome
from uav_planner.model.units import UNLIMITED, from_milli
from uav_planner.model.world import Event, World
from uav_planner.sim.radio import Radio
from uav_planner.sim.recorder import Recorder
from uav_planner.sim.senses import Senses
from uav_planner.sim.weather import Sky
from uav_planner.team.lookout import DOUBTFUL

# While a vehicle may come upon something, time passes in steps no longer than this, in ms.
_WATCHFUL_STEP = 500
# Events that can give a landed team more to do, so that the simulation waits for them.
_REVIVING = ("heal", "join", "command", "autopilot")
# After one of them, time runs as in the field for this long, in ms, while the team takes it in.
_SPREADING = 3_000
_NOTICING = 10_000
LINGER = 2_000  # ms of real time for which a console can show the end
_SETTLING = 30_000  # ms of real time for which an autopilot may still become ready
NO_AGREEMENT = "the team found no agreement"


class Transport(Protocol):
    """What a transport does at the director's word."""

    def deliver(self, vehicle: str, message: object) -> None:
        """Hand a vehicle what its own sensors would."""

    def command(self, vehicle: str, facts: Facts) -> None:
        """Act as the operator."""

    def inflict(self, event: Event) -> None:
        """Do something to a vehicle's software or hardware."""

    def blow(self, weather: Weather) -> None:
        """Change the air for every aircraft."""


def _describe(event: Event) -> str:
    sides = " | ".join(", ".join(group) for group in event.groups)
    return {
        "restart": f"{event.vehicle}'s planning software restarts",
        "join": f"{event.vehicle} is switched on",
        "partition": f"the radio splits the team: {sides}",
        "cut": f"links fail one way: {sides}",
        "heal": "the radio heals",
        "wind": f"the wind becomes {event.wind}",
        "command": f"the operator gives a command through {event.vehicle}",
        "drain": f"{event.vehicle}'s battery drains {event.amount / 1000:g} times as fast",
        "planner": f"{event.vehicle}'s planner {event.word.replace('slow', 'is slow')}",
        "lag": f"{event.vehicle} makes only {event.amount / 10:g}% of its speed",
        "autopilot": f"{event.vehicle}'s autopilot link is back" * (event.word == "none"),
    }.get(event.action, "")


class Director:
    def __init__(
        self,
        mission: Mission,
        world: World,
        transport: Transport,
        name: str,
        tell: Callable[[Happening], None],
    ) -> None:
        self._mission, self._transport = mission, transport
        self.recorder = Recorder(mission, name, tell)
        self.radio = Radio(world, list(mission.fleet), self.recorder.telemetry, mission.terrain)
        self.sky = Sky(mission, world)
        self._senses = Senses(mission, world)
        self._is_unforecast = world.has_own_wind
        self._events = deque(world.events)
        self.absent = {event.vehicle for event in world.events if event.action == "join"}
        self.time = -COUNTDOWN
        self.fired: list[Event] = []  # each with its vehicle, and at its true time
        self._revived_at = -UNLIMITED
        self.horizon = 0  # when the latest plan ends
        self.is_attended = False  # by an operator at a console

    def links_to_console(self, vehicle: str) -> bool:
        """That stands at the first pad."""
        pad = self._mission.vehicles[0].start
        return self.radio.links_to_console(vehicle, (*pad, self._mission.ground(pad)))

    @property
    def alive(self) -> list[str]:
        return [
            name for name in self._mission.fleet if name not in self.recorder.lost and name not in self.absent
        ]

    def take(self, vehicle: str, message: object, skew: int = 0) -> None:
        if vehicle in self.recorder.lost:
            return
        self.recorder.take(vehicle, message, self.time, skew)
        if isinstance(message, Telemetry):
            for sensed in self._senses.sense(vehicle, message):
                self._transport.deliver(vehicle, sensed)
        elif isinstance(message, Question) and message.point:
            self._transport.deliver(vehicle, self._senses.reveal(message))
        elif isinstance(message, TaskBegun) and message.until > self.time - skew:
            if result := self._senses.result(message):
                self._transport.deliver(vehicle, result)
        elif isinstance(message, Receipt) and self.is_attended:
            self._revived_at = self.time
        elif isinstance(message, Adopted):
            self.horizon = max([self.horizon, *(route.waypoints[-1].depart for route in message.plan.routes)])

    def able(self) -> list[str]:
        telemetry = self.recorder.telemetry
        sound = (name for name in self.alive if not (name in telemetry and telemetry[name].fault))
        return [name for name in sound if not self.recorder.is_dismissed(name)]

    @property
    def has_begun(self) -> bool:
        """The clock stands still until every vehicle that can fly has started its own, so that all agree."""
        if self.time > -COUNTDOWN:
            return True
        reports = [self.recorder.telemetry.get(name) for name in self.able()]
        return bool(reports) and all(report and report.time is not None for report in reports)

    def is_calm(self) -> bool:
        """Whether every vehicle has settled on a plan with just those that it can really talk to."""
        recorder, able = self.recorder, self.able()
        if self.time < self._revived_at + _SPREADING:
            return False
        groups = self.radio.groups(self.alive)
        chances = groups if self.radio.is_static else self.radio.groups(self.alive, surely=False)
        for name in able:
            if all(map(recorder.is_paused, groups[name])):
                continue
            standing, telemetry = recorder.standings.get(name), recorder.telemetry.get(name)
            if not (standing and standing.settled and telemetry and not telemetry.deviation):
                return False
            if (
                not groups[name].intersection(able)
                <= set(standing.members)
                <= chances[name].intersection(able)
            ):
                return False
        return True

    @property
    def is_asking(self) -> bool:
        """Whether a vehicle is waiting for its policy's answer."""
        return self._next_question() <= self.time

    def _next_question(self) -> int:
        reports = (self.recorder.telemetry.get(name) for name in self.alive)
        return min(
            (
                report.next_question - report.time + self.time
                for report in reports
                if report and report.time is not None and report.next_question is not None
            ),
            default=UNLIMITED,
        )

    def longest_step(self) -> int:
        """How far time may go before something happens that a vehicle must be told of."""
        stops = [
            self._events[0].at if self._events else UNLIMITED,
            self._next_question(),
            self.radio.next_change,
            self.sky.next_change,
        ]
        standings = (self.recorder.standings.get(name) for name in self.alive)
        is_in_doubt = any(
            one.state == DOUBTFUL for standing in standings if standing for one in standing.absences
        )
        # An autopilot's estimate of a new wind takes several samples.
        is_windy = any(
            self.time < since + _NOTICING for since, wind in self.sky.history[-1:] if self._is_unforecast
        )
        if self._senses.is_watching or is_in_doubt or is_windy or not self.radio.is_static:
            stops.append(self.time + _WATCHFUL_STEP)
        return min((stop - self.time for stop in stops if stop > self.time), default=UNLIMITED)

    def fire_events(self) -> None:
        self.radio.advance(self.time)
        while self._events and self._events[0].at <= self.time:
            self._fire(self._events.popleft())
        if weather := self.sky.news(self.time):
            self._transport.blow(weather)

    def _fire(self, event: Event) -> None:
        vehicle = event.vehicle or next(iter(self.alive), "")
        if event.action in ("partition", "cut", "heal"):
            self.radio.change(event)
        elif event.action == "wind":
            self.sky.change(event.wind)
        elif event.action == "obstacle":
            self._senses.add_obstacle(event)
        elif (
            vehicle in self.recorder.lost
            or not vehicle
            or (vehicle in self.absent) != (event.action == "join")
        ):
            return
        elif event.action == "report":
            self._transport.deliver(vehicle, Sensed(event.facts))
        elif event.action == "command":
            self._transport.command(vehicle, event.facts)
            for zone in event.facts.withdrawn:
                self._senses.remove_obstacles(zone.polygon[0])
        else:
            self.absent.discard(vehicle)
            if event.action == "lose":
                self.recorder.lose(vehicle, self.time)
            elif event.action == "companion":
                self.recorder.lose(
                    vehicle, self.time, "loses its companion computer, and its autopilot flies on"
                )
            elif event.action == "restart":
                self.recorder.standings.pop(vehicle, None)
            self._transport.inflict(event)
        if event.action in _REVIVING:
            self._revived_at = self.time
        self.fired.append(replace(event, at=self.time, vehicle=vehicle))
        if text := _describe(replace(event, vehicle=vehicle)):
            self.recorder.note(self.time, event.action, event.vehicle, text)

    def switch_off(self, vehicle: str, duration: int) -> None:
        """It joins again after that time."""
        self.absent.add(vehicle)
        self.recorder.standings.pop(vehicle, None)
        self.recorder.note(
            self.time, "power", vehicle, f"{vehicle} loses its power, as its battery is taken out"
        )
        joins = Event(self.time + duration, "join", vehicle)
        self._events = deque(sorted([*self._events, joins], key=lambda event: event.at))

    def is_anyone_airborne(self) -> bool:
        telemetry = self.recorder.telemetry
        return any(
            name in telemetry and telemetry[name].airborne and not telemetry[name].fault
            for name in self.alive
        )

    def dead_end(self, has_stalled: bool) -> str:
        """Why the mission will never begin or end, if that is plain already."""
        is_paused = any(map(self.recorder.is_paused, self.alive))
        if is_paused and not is_called_off(self._mission, self.recorder.knowledge.changes) and self.is_over():
            return "the team was paused, and not resumed before it had to land"
        if not self.alive and self.time <= 0 and self.absent:
            return "every vehicle joins late, so there is no mission to join"
        reports = self.recorder.telemetry
        if self.alive and all(
            name in reports and reports[name].fault.startswith(UNFIT) for name in self.alive
        ):
            return f"no vehicle is fit to fly: {self.recorder.faults()[0]}"
        failures = self.recorder.planner_failures
        if failures and failures.keys() == set(self.alive) and not self.has_begun:
            return next(iter(failures.values()))
        return NO_AGREEMENT if has_stalled else ""

    def _awaits_a_start(self) -> bool:
        """Whether an operator could still send a vehicle out on its next battery."""
        recorder, job = self.recorder, self._mission.job
        if (
            not self.is_attended
            or job.flights == 1
            or is_called_off(self._mission, recorder.knowledge.changes)
        ):
            return False
        has_work = job.map or {target.id for target in job.targets} - recorder.knowledge.closed
        return bool(has_work) and any(
            name in recorder.telemetry
            and recorder.telemetry[name].state == "parked"
            and recorder.flights_of(name) < job.flights
            for name in self.able()
        )

    def is_over(self) -> bool:
        recorder = self.recorder
        awaited = _REVIVING if self.alive else ("join",)
        if any(event.action in awaited for event in self._events) or self._awaits_a_start():
            return False
        if self.is_anyone_airborne() or any(name not in recorder.telemetry for name in self.alive):
            return False
        return (
            self.has_begun
            and self.is_calm()
            and all(
                recorder.is_paused(name) or (recorder.standings[name].over and recorder.telemetry[name].idle)
                for name in self.able()
            )
        )

    def linger(self) -> int:
        """For how many ms of real time the mission must stay over, before the simulation ends."""
        reports = (report for name, report in self.recorder.telemetry.items() if name in self.alive)
        is_settling = any(report.fault.startswith(NOT_READY) for report in reports)
        return _SETTLING if is_settling else LINGER * self.is_attended

    def close(self, failure: str) -> Outcome:
        if missed := self._events:
            first = f"{missed[0].action} {missed[0].vehicle}".strip()
            text = (
                f"the mission ends before {len(missed)} of its events, "
                f"from `{first}` at {from_milli(missed[0].at):g} s"
            )
            self.recorder.note(self.time, "missed", "", text)
        return self.recorder.close(failure)
