"""Where a vehicle is and what its battery holds, in ROS's standard messages."""

import math
from typing import Any

from geometry_msgs.msg import Pose, PoseStamped, TransformStamped, Vector3
from nav_msgs.msg import Odometry
from sensor_msgs.msg import BatteryState, NavSatFix
from std_msgs.msg import Header

from uav_planner.airspace.frame import Frame
from uav_planner.flight.pilot import Pilot
from uav_planner.formats.mission.names import safe_names
from uav_planner.model.plan import Waypoint
from uav_planner.model.units import MILLI, UNLIMITED, from_milli
from uav_planner.nodes.shell import Shell
from uav_planner.nodes.topics import LATEST

FRAME = "map"  # east, north, up from the mission's origin
_MOVING = 0.1  # m/s


def _transforms() -> Any:
    """Every ROS distribution has this message, but the wheels on PyPI do not."""
    try:
        from tf2_msgs.msg import TFMessage
    except ImportError:
        return None
    return TFMessage


class StatePublisher:
    """Nothing is built or sent unless someone listens, as this would otherwise cross the radio."""

    def __init__(self, node: Shell, pilot: Pilot) -> None:
        self._node, self._pilot, mission = node, pilot, node.mission
        self._body = f"{safe_names(mission)[pilot.vehicle.id]}/base_link"
        self._before: Waypoint | None = None
        self._yaw, self._velocity = 0.0, (0.0, 0.0, 0.0)
        topics: list[tuple[Any, str, Any]] = [
            (PoseStamped, "pose", self._pose_stamped),
            (Odometry, "odom", self._odometry),
            (BatteryState, "battery", self._battery),
        ]
        if transforms := _transforms():
            topics.append(
                (transforms, "/tf", lambda header: transforms(transforms=[self._transform(header)]))
            )
        if mission.origin:
            self._frame = Frame(mission.origin)
            topics.append(
                (NavSatFix, "fix", lambda header: self._fix(header, self._body, pilot.progress.position))
            )
            self._origin = node.create_publisher(NavSatFix, "origin", LATEST)
            self._origin.publish(self._fix(self._header(), FRAME, Waypoint(0, 0, 0, 0, 0)))
        self._outlets = [(node.create_publisher(kind, topic, 10), make) for kind, topic, make in topics]

    def _header(self) -> Any:
        return Header(frame_id=FRAME, stamp=self._node.get_clock().now().to_msg())

    def _track_motion(self) -> None:
        """An airframe that measures neither faces the way that it flies."""
        progress, now = self._pilot.progress, self._pilot.progress.position._replace(depart=self._pilot.time)
        before, self._before = self._before or now, now
        if progress.velocity:
            self._velocity = tuple(map(from_milli, progress.velocity))  # type: ignore[assignment]
        elif elapsed := now.depart - before.depart:
            self._velocity = tuple((b - a) / elapsed for a, b in zip(before[:3], now[:3], strict=True))  # type: ignore[assignment]
        east, north, _ = self._velocity
        if progress.heading is not None:
            self._yaw = math.radians(90 - progress.heading / MILLI)
        elif math.hypot(east, north) > _MOVING:
            self._yaw = math.atan2(north, east)

    def _pose(self) -> Any:
        pose = Pose()
        pose.position.x, pose.position.y, pose.position.z = map(from_milli, self._pilot.progress.position[:3])
        pose.orientation.z, pose.orientation.w = math.sin(self._yaw / 2), math.cos(self._yaw / 2)
        return pose

    def _pose_stamped(self, header: Any) -> Any:
        return PoseStamped(header=header, pose=self._pose())

    def _transform(self, header: Any) -> Any:
        message, pose = TransformStamped(header=header, child_frame_id=self._body), self._pose()
        message.transform.translation = Vector3(x=pose.position.x, y=pose.position.y, z=pose.position.z)
        message.transform.rotation = pose.orientation
        return message

    def _odometry(self, header: Any) -> Any:
        message, (east, north, up) = Odometry(header=header, child_frame_id=self._body), self._velocity
        ahead = complex(east, north) * complex(math.cos(self._yaw), -math.sin(self._yaw))
        message.pose.pose, message.twist.twist.linear = (
            self._pose(),
            Vector3(x=ahead.real, y=ahead.imag, z=up),
        )
        return message

    def _fix(self, header: Any, frame: str, at: Waypoint) -> Any:
        """The altitude is above mean sea level, as the mission's is."""
        message = NavSatFix(
            header=Header(frame_id=frame, stamp=header.stamp),
            altitude=self._frame.altitude + from_milli(at.z),
        )
        message.latitude, message.longitude = self._frame.to_degrees(*at.place)
        message.status.status = message.status.STATUS_FIX
        return message

    def _battery(self, header: Any) -> Any:
        endurance, unknown = (
            self._pilot.vehicle.endurance,
            ("voltage", "temperature", "current", "charge", "capacity", "design_capacity"),
        )
        share = self._pilot.progress.energy / endurance if endurance < UNLIMITED else math.nan
        return BatteryState(header=header, percentage=share, present=True, **dict.fromkeys(unknown, math.nan))

    def publish(self) -> None:
        self._track_motion()
        for publisher, make in self._outlets:
            if publisher.get_subscription_count():
                publisher.publish(make(self._header()))
