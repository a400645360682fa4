"""Runs the team protocol. The only node of a vehicle on the shared /team/ topics."""

import secrets
import time
import traceback
from collections.abc import Callable
from functools import partial
from pathlib import Path

from uav_planner.airspace.cautions import cautions
from uav_planner.formats.mission.names import safe_names
from uav_planner.formats.results.flight_log import FlightLog
from uav_planner.formats.results.journal import Journal, counted_incarnation, next_incarnation
from uav_planner.model.clock import steady_ms
from uav_planner.model.messages import Adopted, Decision, Notice, Question, Receipt, Tick
from uav_planner.model.plan import Plan
from uav_planner.model.units import from_milli, to_milli
from uav_planner.nodes.health import Health
from uav_planner.nodes.inbox import Inbox
from uav_planner.nodes.services import Services
from uav_planner.nodes.shell import Shell
from uav_planner.nodes.topics import radio_topic
from uav_planner.planning.check.heights import height_caution
from uav_planner.team.gate import Identity
from uav_planner.team.member import Member, Options
from uav_planner.team.timing import BEAT
from uav_planner.team.wire import Heartbeat, Record, Request, Update, Watch
from uav_planner.wiring import INPUTS

# Updates come first, as they show which of the lacks in the heartbeats have been made good.
_RADIO = (Update, Heartbeat, Watch)
_POLLS_PER_BEAT = 4
_TICKS_PER_REPORT = 5


class ReplannerNode(Shell):
    def __init__(self) -> None:
        super().__init__("replanner")
        vehicle, out = self.own_vehicle(), self.parameter("out")
        name = safe_names(self.mission)[vehicle.id]
        self._journal = Journal(Path(out) / "logs" / f"{name}.journal") if out else None
        records = self._journal.records if self._journal else []
        incarnation = next_incarnation(records, int(time.time()) % 2**32)
        if counter := self.parameter("incarnation_file"):
            incarnation = counted_incarnation(Path(counter), incarnation)
        identity = Identity(
            self.mission.vehicles.index(vehicle), incarnation, secrets.randbits(32), self.team_key()
        )
        options = Options(
            autostart=self.parameter("autostart"),
            time_scale=self.parameter("time_scale"),
            shared_clock=self.parameter("shared_clock") or self.parameter("autopilot_clock"),
            join_timeout=to_milli(self.parameter("join_timeout")),
        )
        self._member = Member(self.mission, identity, options, records)
        self._log = FlightLog(Path(out) / "logs", self.mission, vehicle.id, self.settings()) if out else None
        self._health = Health(self, vehicle.id, self._member)
        is_relayed = self.parameter("simulated_radio")
        self._radio = Inbox(self, {kind: radio_topic(kind, name) if is_relayed else "" for kind in _RADIO})
        self._polls = 0
        for caution in cautions(self.mission):
            self.get_logger().warning(caution)
        for kind in INPUTS["replanner"]:
            if kind not in _RADIO:
                self.listen(kind, self._handle)
        for kind in (Question, Decision):
            self.listen(kind, self._record)
        self._commands = Services(self, self._member, self._submit)
        self.every(from_milli(BEAT) / _POLLS_PER_BEAT, self._poll)

    def _poll(self) -> None:
        """The radio is read before the tick, so that a busy computer takes nobody for silent."""
        for message in self._radio.take():
            self._handle(message)
        self._polls += 1
        if self._polls % _POLLS_PER_BEAT == 0:
            self._tick()
        if self._polls % (_POLLS_PER_BEAT * _TICKS_PER_REPORT) == 0:
            self._health.publish()
            self._commands.report(self._health.telemetry)

    def _tick(self) -> None:
        self._handle(Tick())
        if self._log:
            self._store(self._log.flush)

    def _store(self, write: Callable[[], None]) -> None:
        """A full disk must not stop the heartbeat."""
        try:
            write()
        except OSError as error:
            self._health.take(Notice("disk", f"cannot write its journal or flight log: {error.strerror}"))

    def _record(self, message: object) -> None:
        self._health.take(message)
        if self._log:
            self._store(partial(self._log.write, message, time.time_ns()))

    def _handle(self, event: object) -> None:
        self._record(event)
        try:
            for message in self._member.handle(event, steady_ms()):
                if isinstance(message, Record):
                    if self._journal:
                        self._store(partial(self._journal.append, message))
                    continue
                self.send(message)
                self._record(message)
                if isinstance(message, Notice | Receipt):
                    self.get_logger().info(message.text)
                if isinstance(message, Receipt):
                    self._receipt = message
                if isinstance(message, Adopted) and self.parameter("real"):
                    self._warn_of_height(message.plan)
        except Exception:
            if not self.context.ok():
                raise
            # Whatever a message holds, it must not stop the node.
            self._member.gate.dropped["malformed or oversized"] += 1
            self.get_logger().error(
                f"dropped a {type(event).__name__}: {traceback.format_exc()}", throttle_duration_sec=5.0
            )

    def _warn_of_height(self, plan: Plan) -> None:
        if caution := height_caution(self.mission, plan):
            self.get_logger().warning(caution, once=True)

    def _submit(self, request: Request) -> Receipt:
        self._receipt = Receipt(0, 0, False, "not taken: the replanner has failed; see its log")
        self._handle(request)
        return self._receipt

    def close(self) -> None:
        for file in (self._journal, self._log):
            if file:
                self._store(file.close)
