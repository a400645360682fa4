"""Gives a flying team an operator's command, through one of its vehicles."""

import secrets
import time
from collections.abc import Sequence

import rclpy
from rclpy.node import Node

from uav_planner.formats.mission.names import safe_names
from uav_planner.model.facts import Facts
from uav_planner.model.messages import Receipt
from uav_planner.model.mission import Mission
from uav_planner.nodes.convert import converter, message_type
from uav_planner.nodes.middleware import start_ros
from uav_planner.nodes.topics import TOPICS, subscribe, topic_of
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
        self._receipt: Receipt | None = None
        subscribe(self, Heartbeat, self._on_heartbeat)
        subscribe(self, Receipt, self._on_receipt, topic_of(Receipt, safe_names(readings[0])[vehicle]))
        self._commands = self.create_publisher(message_type(Command), *TOPICS[Command])

    def _on_heartbeat(self, heartbeat: Heartbeat) -> None:
        if heartbeat.seal.sender == self._via:
            self._heard = heartbeat.seal

    def _on_receipt(self, receipt: Receipt) -> None:
        if receipt.nonce == self._nonce:
            self._receipt = self._receipt or receipt

    def _listen(self, seconds: float) -> None:
        until = time.monotonic() + seconds
        while (left := until - time.monotonic()) > 0:
            rclpy.spin_once(self, timeout_sec=left)

    def command(self, facts: Facts, key: bytes, seconds: float) -> tuple[bool, str]:
        until, counters = time.monotonic() + seconds, dict[int, int]()
        while time.monotonic() < until:
            if self._heard and (mission := self._missions.get(self._heard.mission)):
                # Repeats bear the same counter, so that a vehicle takes the command once.
                counter = counters.setdefault(self._heard.nonce, len(counters) + 1)
                command = command_for(
                    mission, self._via, facts, (self._nonce, counter, self._heard.nonce), key
                )
                self._commands.publish(converter(Command).to_ros(command))
            self._listen(_RESEND)
            if self._receipt:
                return self._receipt.taken, f"{self._vehicle}: {self._receipt.text}"
        if counters:
            return (
                False,
                f"no answer from {self._vehicle}, so the command may not be taken; is the team key right?",
            )
        if self._heard:
            return False, f"not taken: {self._vehicle} flies a different mission"
        return False, f"not taken: no heartbeat from {self._vehicle}"


def send_command(
    readings: Sequence[Mission], vehicle: str, facts: Facts, key: bytes, seconds: float
) -> tuple[bool, str]:
    """Repeat a command until the vehicle answers. Returns whether it was taken, and the answer.

    `readings` are the mission as simulated and as real aircraft read it; the vehicle has one of them.
    """
    start_ros([])
    node = _Operator(readings, vehicle)
    try:
        return node.command(facts, key, seconds)
    finally:
        node.destroy_node()
        rclpy.try_shutdown()
