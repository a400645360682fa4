"""Follows the adopted route, on the kinematic model or on PX4."""

import contextlib
import math
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

from geometry_msgs.msg import PointStamped, PolygonStamped
from rclpy.qos import qos_profile_sensor_data
from rosgraph_msgs.msg import Clock

from uav_planner.deploy.folder import BETWEEN
from uav_planner.flight.airframe import Airframe
from uav_planner.flight.kinematic import KinematicAirframe
from uav_planner.formats.mission.names import safe_names
from uav_planner.formats.syntax.text import write_file
from uav_planner.kind import kind_of
from uav_planner.model.clock import steady_ms
from uav_planner.model.errors import InputError
from uav_planner.model.facts import Facts
from uav_planner.model.geometry import Point, Zone
from uav_planner.model.messages import Course, Sensed, Tick, Weather
from uav_planner.model.units import to_milli
from uav_planner.nodes.display import Display
from uav_planner.nodes.shell import Shell
from uav_planner.nodes.state import FRAME
from uav_planner.nodes.topics import STREAM
from uav_planner.planning.planner import warm_flight_model
from uav_planner.wiring import INPUTS

_TICK = 100  # ms of the flight's clock


class VehicleNode(Shell):
    def __init__(self) -> None:
        super().__init__("vehicle")
        vehicle, self._time_scale = self.own_vehicle(), self.parameter("time_scale")
        warm_flight_model()
        out, name = self.parameter("out"), safe_names(self.mission)[vehicle.id]
        self._mark = Path(out) / "logs" / f"{name}.flown" if out else None
        self._airframe: Airframe
        self._flight_clock: Callable[[], int] = self._own_clock
        self._told: set[str] = set()  # its fault and its cautions
        if self._mark and self._mark.exists():
            # Who has been flying the aircraft since is not known, so it is left alone.
            self._airframe = KinematicAirframe(
                self.mission, vehicle, "its vehicle node was restarted during the mission"
            )
        elif self.parameter("autopilot"):
            self._airframe = self._connect()
        else:
            self._airframe = simulated = KinematicAirframe(self.mission, vehicle)
            self.listen(Weather, simulated.blow)
        self._pilot = kind_of(self.mission).pilot(
            self.mission, vehicle, self._airframe, self.parameter("autostart")
        )
        self._display = Display(self, self._pilot)
        self._simulated_time: int | None = None
        self._ticked_at = 0  # by the flight's clock
        if self.get_parameter("use_sim_time").value:
            self._simulated_time = 0
            self.create_subscription(Clock, "/clock", self._on_clock, qos_profile_sensor_data)
        for kind in INPUTS["vehicle"]:
            self.listen(kind, self._handle)
        self.create_subscription(PolygonStamped, "obstacle", self._on_obstacle, STREAM)
        self.create_subscription(PointStamped, "target_found", self._on_found, STREAM)
        period = _TICK / max(self._time_scale, 1) * (1 if self.parameter("autopilot") else 2)
        self._timer = self.every(period / 1000, self._tick)

    def _connect(self) -> Airframe:
        try:
            from uav_planner.flight.px4.airframe import connect
        except ImportError:
            raise InputError("autopilot", "flying PX4 needs MAVSDK 4: pip install 'mavsdk>=4'") from None
        if not self.parameter("real"):
            raise InputError("autopilot", "flying PX4 needs the parameter `real` set on all nodes")
        airframe = connect(
            self.parameter("autopilot"),
            self.mission,
            self.own_vehicle(),
            self._time_scale,
            self.parameter("autopilot_clock"),
        )
        if self.parameter("autopilot_clock"):
            self._flight_clock = lambda: airframe.clock
        return airframe

    def _own_clock(self) -> int:
        return round(steady_ms() * self._time_scale) if self._simulated_time is None else self._simulated_time

    def _on_clock(self, message: Any) -> None:
        self._simulated_time = message.clock.sec * 1000 + message.clock.nanosec // 1_000_000
        if abs(self._simulated_time - self._ticked_at) >= _TICK:
            self._timer.reset()  # it is needed only while simulated time stands still
            self._tick()

    def _tick(self) -> None:
        self._ticked_at = self._flight_clock()
        self._handle(Tick())

    def _handle(self, event: object) -> None:
        try:
            messages = self._pilot.handle(event, self._flight_clock())
        except Exception:
            # The aircraft still has a safe route, and a restarted node would have to give it up.
            self.get_logger().error(
                f"dropped a {type(event).__name__}: {traceback.format_exc()}", throttle_duration_sec=5.0
            )
            return
        self.send_all(messages)
        troubles = {self._pilot.progress.fault, *self._pilot.progress.cautions}
        for text in sorted(filter(None, troubles - self._told)):
            self.get_logger().warning(text)
        self._told = troubles
        for message in messages:
            if isinstance(message, Course):
                self._mark_flight(bool(message.waypoints))
                self._display.show_route()

    def _mark_flight(self, has_route: bool) -> None:
        """Between two batteries the mark is another, as a restart is then to be expected."""
        is_between = self._pilot.batteries.is_unflown and not self._pilot.progress.airborne
        with contextlib.suppress(InputError, OSError):  # a full disk is the replanner's to report
            if self._mark and has_route and not self._mark.exists():
                self._mark.with_suffix(BETWEEN).unlink(missing_ok=True)
                write_file(self._mark, "")
            elif self._mark and is_between and not has_route:
                self._mark.rename(self._mark.with_suffix(BETWEEN))

    def _places(self, header: Any, points: list[Any]) -> tuple[Point, ...] | None:
        if header.frame_id in ("", FRAME) and all(math.isfinite(point.x + point.y) for point in points):
            return tuple(Point(to_milli(point.x), to_milli(point.y)) for point in points)
        self._pilot.perception.drop(f"a report without finite coordinates in the frame `{FRAME}`")
        return None

    def _on_obstacle(self, message: Any) -> None:
        if (places := self._places(message.header, message.polygon.points)) is not None:
            self._handle(Sensed(Facts(obstacles=(Zone(places),))))

    def _on_found(self, message: Any) -> None:
        if places := self._places(message.header, [message.point]):
            self._handle(Sensed(Facts(found=places)))

    def close(self) -> None:
        self._airframe.close()
