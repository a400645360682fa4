"""The console on ROS. It takes no part in the team, and only hears it and passes commands on."""

import contextlib
import secrets
from collections.abc import Sequence
from typing import Any

import rclpy
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node

from uav_planner.console.server import Console, Service
from uav_planner.deploy.console_address import console_token
from uav_planner.nodes.convert import converter
from uav_planner.nodes.inbox import Inbox
from uav_planner.nodes.middleware import start_ros
from uav_planner.nodes.shell import Shell
from uav_planner.nodes.topics import CONSOLE, publisher_of, radio_topic, topic_of
from uav_planner.team.wire import Briefing, Command, Heartbeat, Update, Watch

_HEARD: Sequence[type] = (Update, Heartbeat, Briefing)
_POLL = 0.05  # seconds


class _Radio:
    def __init__(self, node: Node, console: Console, is_simulated: bool) -> None:
        self._console = console
        self._inbox = Inbox(node, {kind: radio_topic(kind, CONSOLE) * is_simulated for kind in _HEARD})
        self._outlets = {kind: publisher_of(node, kind, topic_of(kind)) for kind in (Watch, Command)}
        node.create_timer(_POLL, self._poll)

    def _poll(self) -> None:
        for heard in self._inbox.take():
            assert isinstance(heard, Update | Heartbeat | Briefing)
            self._console.hear(heard)
        for message in self._console.tick():
            kind: Any = type(message)
            self._outlets[kind].publish(converter(kind).to_ros(message))


class ConsoleNode(Shell):
    """Of a simulation."""

    def __init__(self) -> None:
        super().__init__("console")
        self._console = Console(
            [self.mission], self.team_key(), Service(self.parameter("console_port"), console_token())
        )
        self._radio = _Radio(self, self._console, self.parameter("simulated_radio"))

    def close(self) -> None:
        self._console.close()


def attend(console: Console) -> None:
    """Until it is interrupted."""
    start_ros([])
    node = Node(f"console_{secrets.randbelow(10_000)}")
    _Radio(node, console, is_simulated=False)
    with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(node)
    node.destroy_node()
    rclpy.try_shutdown()
