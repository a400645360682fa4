"""The hidden world of a simulation over ROS. It keeps time and looks on; it never plans."""

import heapq
import math
import secrets
import time
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

from rosgraph_msgs.msg import Clock

from uav_planner.deploy.process_control import FAILED, control_line
from uav_planner.flight.pilot import COUNTDOWN
from uav_planner.formats.mission.names import safe_names
from uav_planner.formats.mission.world_file import read_world, with_losses
from uav_planner.model.facts import Facts
from uav_planner.model.messages import (
    Adopted,
    Decision,
    Learned,
    Notice,
    Observed,
    Question,
    Receipt,
    RevealedPoint,
    Sensed,
    Standing,
    TaskBegun,
    TaskResult,
    Telemetry,
    Weather,
)
from uav_planner.model.units import from_milli
from uav_planner.model.world import Event
from uav_planner.nodes.shell import Shell
from uav_planner.nodes.topics import CONSOLE, radio_topic, topic_of
from uav_planner.report.results import write_results
from uav_planner.report.terminal import progress_line, say, tell
from uav_planner.sim.director import Director
from uav_planner.sim.lockstep import Lockstep
from uav_planner.team.gate import command_for
from uav_planner.team.wire import Briefing, Command, Heartbeat, Update, Watch

_WATCHED: tuple[type, ...] = (
    TaskBegun,
    Telemetry,
    Standing,
    Observed,
    Learned,
    Adopted,
    Notice,
    Question,
    Decision,
    Receipt,
)
# Seconds of real time, unless they say otherwise.
_POLL, _CALM_STEP, _ROUND_STEP = 0.01, 0.05, 0.1
_CHOSEN_DURATION = 15.0  # of a calm flight, where no speedup is given
_LONGEST_WAIT = 3.0  # for a vehicle's or a policy's answer, before time goes on without it
_PROGRESS_EVERY = 5.0
_STALL = 180.0
_COMMAND_REPEATS = 5


class WorldNode(Shell):
    def __init__(self) -> None:
        super().__init__("world")
        path, losses = self.parameter("world"), self.parameter("losses").splitlines()
        world = with_losses(read_world(Path(path) if path else None, self.mission), self.mission, losses)
        self._director = Director(self.mission, world, self, "ros", tell)
        self._names, self._key = safe_names(self.mission), self.team_key()
        self._speedup, self._keeps_time = self.parameter("speedup"), self.parameter("shared_clock")
        # Each step of the clock wakes every node, and real time needs few.
        self._calm_step = _ROUND_STEP if 0 < self._speedup <= 1 else _CALM_STEP
        self._clock_publisher = self.create_publisher(Clock, "/clock", 10) if self._keeps_time else None
        self._lockstep = Lockstep()
        self._nonces: dict[int, int] = {}
        self._operator_nonce, self._serial = secrets.randbits(64), count(1)
        self._in_the_air: list[tuple[float, int, object, str]] = []  # messages, by when they arrive
        self._started = self._stepped = self._told = self._lively = time.monotonic()
        self.status: int | None = None
        for vehicle, namespace in self._names.items():
            for kind in _WATCHED:
                self.listen(kind, partial(self._take, vehicle), topic_of(kind, namespace))
            for sense in (Sensed, RevealedPoint, TaskResult):
                self.advertise(sense, topic_of(sense, namespace))
        for kind in (Command, Weather):
            self.advertise(kind, topic_of(kind))
        self._relays = self.parameter("simulated_radio")
        if self._relays or any(event.action == "command" for event in world.events):
            for kind in (Heartbeat, Update):
                self.listen(kind, self._overhear)
                for namespace in self._names.values() if self._relays else ():
                    self.advertise(kind, radio_topic(kind, namespace))
        self._director.is_attended, self._over_at = bool(self.parameter("console_port")), math.inf
        if self._relays and self._director.is_attended:
            self._relay_for_the_console()
        self.every(_POLL if self._keeps_time or self._relays else _CALM_STEP, self._poll)

    def _relay_for_the_console(self) -> None:
        def to_console(message: Any) -> None:
            names = [*self._names][message.seal.sender :]
            if names and self._director.links_to_console(names[0]):
                self.send(message, radio_topic(type(message), CONSOLE))

        def from_console(watch: Watch) -> None:
            for name in filter(self._director.links_to_console, self._names):
                self.send(watch, radio_topic(Watch, self._names[name]))

        for kind in (Heartbeat, Update, Briefing):
            self.advertise(kind, radio_topic(kind, CONSOLE))
            self.listen(kind, to_console)
        for namespace in self._names.values():
            self.advertise(Watch, radio_topic(Watch, namespace))
        self.listen(Watch, from_console)

    def _take(self, vehicle: str, message: object) -> None:
        if isinstance(message, Telemetry) and message.time is not None and not self._keeps_time:
            self._director.time = max(self._director.time, message.time)
        self._director.take(vehicle, message)

    def _send_later(self, delay: float, message: object, topic: str) -> None:
        heapq.heappush(self._in_the_air, (time.monotonic() + delay, next(self._serial), message, topic))

    def _overhear(self, message: Heartbeat | Update) -> None:
        sender = message.seal.sender
        self._nonces[sender] = message.seal.nonce
        if self._relays and sender < len(self.mission.vehicles):
            for vehicle, delay in self._director.radio.deliveries(self.mission.vehicles[sender].id):
                self._send_later(from_milli(delay), message, radio_topic(type(message), self._names[vehicle]))

    def deliver(self, vehicle: str, message: object) -> None:
        self.send(message, topic_of(type(message), self._names[vehicle]))

    def command(self, vehicle: str, facts: Facts) -> None:
        via = list(self._names).index(vehicle)
        command = command_for(
            self.mission,
            via,
            facts,
            (self._operator_nonce, next(self._serial), self._nonces.get(via, 0)),
            self._key,
        )
        for repeat in range(_COMMAND_REPEATS):
            self._send_later(repeat * _ROUND_STEP, command, topic_of(Command))

    def blow(self, weather: Weather) -> None:
        self.send(weather)

    def inflict(self, event: Event) -> None:
        print(control_line(event.action, event.vehicle), flush=True)

    def _reported_times(self) -> dict[str, int]:
        reports = ((name, self._director.recorder.telemetry.get(name)) for name in self._director.alive)
        return {name: report.time for name, report in reports if report and report.time is not None}

    def _has_caught_up(self) -> bool:
        director = self._director
        return self._lockstep.has_caught_up(director.time, self._reported_times()) and not director.is_asking

    def _next_step(self, waited: float) -> int:
        director = self._director
        calm = director.is_calm()
        if not director.has_begun or waited < (self._calm_step if calm else _ROUND_STEP):
            return 0
        if not self._has_caught_up():
            if waited < _LONGEST_WAIT:
                return 0
            self._lockstep.accept(director.time, self._reported_times())
        # While the team is finding a loss or agreeing on a plan, time runs as it would in the field.
        duration = from_milli(max(director.horizon, director.time))
        speedup = self._speedup or max(duration / _CHOSEN_DURATION, 1.0)
        step = (
            min(waited, 2 * self._calm_step) * speedup
            if calm
            else min(waited, 2 * _ROUND_STEP) * min(speedup, 1.0)
        )
        return max(min(round(step * 1000), director.longest_step()), 1)

    def _publish_time(self) -> None:
        message: Any = Clock()
        message.clock.sec, milliseconds = divmod(self._director.time + COUNTDOWN, 1000)
        message.clock.nanosec = milliseconds * 1_000_000
        if self._clock_publisher:
            self._clock_publisher.publish(message)

    def _poll(self) -> None:
        director, now = self._director, time.monotonic()
        while self._in_the_air and self._in_the_air[0][0] <= now:
            self.send(*heapq.heappop(self._in_the_air)[2:])
        if self.status is not None or now - self._stepped < self._calm_step:
            return
        is_waiting = self._keeps_time and now - self._stepped <= _LONGEST_WAIT and not self._has_caught_up()
        if director.has_begun and not is_waiting:
            director.fire_events()
        if self._keeps_time and (step := self._next_step(now - self._stepped)):
            director.time, self._stepped = director.time + step, now
        self._publish_time()
        self._review(now)

    def _review(self, now: float) -> None:
        director = self._director
        standings = director.recorder.standings.values()
        if (
            director.is_calm()
            or director.is_anyone_airborne()
            or not any(standing.round for standing in standings)
        ):
            self._lively = now
        if now - self._told > _PROGRESS_EVERY:
            self._told = now
            say(progress_line(self.mission, director, now - self._started))
        if not director.has_begun and now - self._started > _STALL and (faults := director.recorder.faults()):
            self._finish(f"no vehicle became ready: {faults[0]}")
        elif failure := director.dead_end(
            has_stalled=now - self._lively > _STALL + self.parameter("time_limit")
        ):
            self._finish(failure)
        elif director.is_over() and not self._in_the_air_commands():
            self._over_at = min(self._over_at, now)
            if now >= self._over_at + from_milli(director.linger()):
                self._finish("")
        else:
            self._over_at = math.inf

    def _in_the_air_commands(self) -> bool:
        return any(isinstance(entry[2], Command) for entry in self._in_the_air)

    def _finish(self, failure: str) -> None:
        if failure:
            print(control_line(FAILED, failure), flush=True)
        self.status = write_results(self.mission, self._director.close(failure), Path(self.parameter("out")))
