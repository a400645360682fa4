"""Gives a flying team an operator's command, through one of its vehicles."""

import secrets
import time
from collections.abc import Sequence

import rclpy
from rclpy.node import Node

from uav_planner.formats.names import safe_names
from uav_planner.model.facts import START, Facts, Knowledge
from uav_planner.model.messages import Learned, Standing
from uav_planner.model.mission import Mission
from uav_planner.nodes.convert import converter, message_type
from uav_planner.nodes.topics import TOPICS, subscribe, topic_of
from uav_planner.team.clearance import TOO_LATE
from uav_planner.team.gate import command_for, mission_mark
from uav_planner.team.wire import Command, Heartbeat, Seal

_RESEND = 0.3  # seconds


class _Operator(Node):
    def __init__(self, readings: Sequence[Mission], vehicle: str) -> None:
        self._nonce = secrets.randbits(64)
        super().__init__(f"operator_{self._nonce % 10_000}")
        self._vehicle, self._via = vehicle, list(readings[0].fleet).index(vehicle)
        self._missions = {mission_mark(mission): mission for mission in readings}
        self._heard: Seal | None = None  # on the vehicle's latest heartbeat
        self._known = Knowledge()  # in its ledger
        self._refusal = ""
        namespace = safe_names(readings[0])[vehicle]
        subscribe(self, Heartbeat, self._on_heartbeat)
        subscribe(self, Learned, lambda message: self._known.add(message.facts), topic_of(Learned, namespace))
        subscribe(self, Standing, self._on_standing, topic_of(Standing, namespace))
        self._commands = self.create_publisher(message_type(Command), *TOPICS[Command])

    def _on_heartbeat(self, heartbeat: Heartbeat) -> None:
        if heartbeat.seal.sender == self._via:
            self._heard = heartbeat.seal

    def _on_standing(self, standing: Standing) -> None:
        self._refusal = standing.refusal

    def _is_taken(self, facts: Facts) -> bool:
        if START in facts.commands and self._refusal == TOO_LATE:
            return False  # the start in its ledger is the team's old one
        return not self._known.news_in(facts.meant_for(self._known.changes))

    def _listen(self, seconds: float) -> None:
        until = time.monotonic() + seconds
        while (left := until - time.monotonic()) > 0:
            rclpy.spin_once(self, timeout_sec=left)

    def command(self, facts: Facts, key: bytes, seconds: float) -> str:
        until, sent = time.monotonic() + seconds, 0
        while time.monotonic() < until:
            if self._heard and (mission := self._missions.get(self._heard.mission)):
                sent += 1
                command = command_for(mission, self._via, facts, (self._nonce, sent, self._heard.nonce), key)
                self._commands.publish(converter(Command).to_ros(command))
            self._listen(_RESEND)
            # The ledger takes a moment to arrive, and until then a `resume` would seem to be done.
            if sent > 1 and self._is_taken(facts):
                return ""
        if sent:
            return f"{self._vehicle} did not take the command; is the team key right?"
        return (
            f"{self._vehicle} flies a different mission"
            if self._heard
            else f"no heartbeat from {self._vehicle}"
        )


def send_command(readings: Sequence[Mission], vehicle: str, facts: Facts, key: bytes, seconds: float) -> str:
    """Repeat a command until the vehicle has it in its ledger. Returns why not, if it never has.

    `readings` are the mission as simulated and as real aircraft read it; the vehicle has one of them.
    """
    rclpy.init(args=[])
    node = _Operator(readings, vehicle)
    try:
        return node.command(facts, key, seconds)
    finally:
        node.destroy_node()
        rclpy.try_shutdown()
