"""What all nodes share: declared parameters, and topics that carry the model's own types."""

from collections.abc import Callable, Iterable
from functools import lru_cache
from pathlib import Path
from typing import Any

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.clock import Clock, ClockType
from rclpy.node import Node

from uav_planner.formats.mission.mission_file import read_mission
from uav_planner.formats.mission.operator_file import read_vehicle_id
from uav_planner.formats.syntax.field import Field
from uav_planner.formats.syntax.text import read_key
from uav_planner.model.errors import InputError
from uav_planner.model.mission import Vehicle
from uav_planner.model.plan import Settings
from uav_planner.nodes.convert import converter
from uav_planner.nodes.parameters import PARAMETERS, parsed
from uav_planner.nodes.topics import TOPICS, publisher_of, subscribe, topic_of
from uav_planner.planning.solve import with_solver
from uav_planner.wiring import OUTPUTS

# Nodes that share a process share the mission.
_read_mission = lru_cache(maxsize=1)(read_mission)


class Shell(Node):
    has_tasks = False  # coroutines that are ready to go on

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._outlets: dict[str, Any] = {}
        self._steady_clock = Clock(clock_type=ClockType.STEADY_TIME)
        if not self.parameter("mission"):
            raise InputError(name, "the parameter `mission` is not set")
        self.mission = _read_mission(Path(self.parameter("mission")), self.parameter("real"))
        for kind in OUTPUTS.get(name, ()):
            self.advertise(kind, topic_of(kind))

    def parameter(self, name: str) -> Any:
        default, description = PARAMETERS[name]
        if not self.has_parameter(name):
            # Dynamic typing lets `effort: 2` stand for 2.0.
            self.declare_parameter(
                name,
                default,
                ParameterDescriptor(description=description, read_only=True, dynamic_typing=True),
            )
        return parsed(name, self.get_parameter(name).value, self.get_name())

    def own_vehicle(self) -> Vehicle:
        return self.mission.fleet[
            read_vehicle_id(Field.of(self.parameter("vehicle"), "the parameter `vehicle`"), self.mission)
        ]

    def settings(self) -> Settings:
        return with_solver(
            self.mission, Settings(*map(self.parameter, ("solver", "effort", "seed", "time_limit")))
        )

    def team_key(self) -> bytes:
        return read_key(Path(self.parameter("key_file"))) if self.parameter("key_file") else b""

    def every(self, seconds: float, action: Callable[[], None]) -> Any:
        """By the steady clock, whatever simulated time does."""
        return self.create_timer(seconds, action, clock=self._steady_clock)

    def advertise(self, kind: type, topic: str) -> None:
        self._outlets[topic] = publisher_of(self, kind, topic)

    def listen(self, kind: type, action: Callable[[Any], None], topic: str = "") -> None:
        subscribe(self, kind, action, topic)

    def send(self, message: object, topic: str = "") -> None:
        kind: Any = type(message)
        self._outlets[topic or topic_of(kind)].publish(converter(kind).to_ros(message))

    def send_all(self, messages: Iterable[object]) -> None:
        for message in messages:
            if type(message) in TOPICS:
                self.send(message)

    def close(self) -> None:
        """Called once, when the node stops."""
