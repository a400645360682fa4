"""A vehicle's route and view of the mission, in ROS's standard messages."""

import colorsys
from collections.abc import Container, Iterator, Sequence
from typing import Any

from geometry_msgs.msg import Point, PoseStamped
from nav_msgs.msg import Path
from rclpy.duration import Duration
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from uav_planner.airspace.outline import Outline, outline_of
from uav_planner.flight.pilot import Pilot
from uav_planner.model.mission import ProbabilityMap, Target
from uav_planner.model.plan import Waypoint
from uav_planner.model.units import from_milli
from uav_planner.nodes.shell import Shell
from uav_planner.nodes.state import FRAME, StatePublisher
from uav_planner.nodes.topics import LATEST
from uav_planner.report.heat import coarse_heat

_MAP_SIDE = 64
_MISSION_EVERY = 5  # updates


def _point(x: float, y: float, z: float = 0) -> Any:
    return Point(x=x / 1000, y=y / 1000, z=z / 1000)


def _colour(red: float, green: float, blue: float, alpha: float = 1.0) -> Any:
    return ColorRGBA(r=float(red), g=float(green), b=float(blue), a=float(alpha))


class Display:
    def __init__(self, node: Shell, pilot: Pilot) -> None:
        self._node, self._pilot, self._updates = node, pilot, 0
        self._route = node.create_publisher(Path, "route", LATEST)
        self._state, self._shown = StatePublisher(node, pilot), 0
        self._markers = node.create_publisher(MarkerArray, "/markers", 10)
        hue = node.mission.vehicles.index(pilot.vehicle) / len(node.mission.vehicles)
        self._own_colour = _colour(*colorsys.hsv_to_rgb(hue, 0.7, 1.0))
        node.every(0.5, self._update)

    def _header(self) -> Any:
        return Header(frame_id=FRAME, stamp=self._node.get_clock().now().to_msg())

    def _pose_of(self, waypoint: Waypoint, header: Any) -> Any:
        pose = PoseStamped(header=header)
        pose.pose.position = _point(*waypoint[:3])
        return pose

    def show_route(self) -> None:
        """What is left to fly, each pose stamped with when it is due."""
        pilot, now, self._shown = self._pilot, self._node.get_clock().now(), self._pilot.passed
        scale, poses = self._node.parameter("time_scale"), []
        here = [pilot.progress.position] * bool(pilot.steps and pilot.progress.airborne)
        for waypoint in (*here, *(step.waypoint for step in pilot.steps)):
            due = now + Duration(seconds=max(from_milli(waypoint.arrive - pilot.time), 0) / scale)
            poses.append(self._pose_of(waypoint, Header(frame_id=FRAME, stamp=due.to_msg())))
        self._route.publish(Path(header=self._header(), poses=poses))

    def _marker(
        self, group: str, number: int, shape: int, size: float, colour: Any, points: Sequence[Any]
    ) -> Any:
        marker = Marker(
            header=self._header(), ns=group, id=number, type=shape, color=colour, points=list(points)
        )
        marker.scale.x = marker.scale.y = marker.scale.z = float(size)
        return marker

    def _own_markers(self) -> Iterator[Any]:
        pilot, name = self._pilot, self._pilot.vehicle.id
        here = _point(*pilot.progress.position[:3])
        yield self._marker(name, 0, Marker.SPHERE_LIST, 12, self._own_colour, [here])
        yield self._marker(
            name,
            1,
            Marker.LINE_STRIP,
            2,
            self._own_colour,
            [here, here, *(_point(*step.waypoint[:3]) for step in pilot.steps)],
        )
        label = self._marker(name, 2, Marker.TEXT_VIEW_FACING, 20, self._own_colour, [])
        label.text = name
        label.pose.position = _point(*pilot.progress.position[:2], pilot.progress.position.z + 20_000)
        yield label

    def _ring(self, group: str, number: int, outline: Outline, colour: Any) -> Any:
        points = [_point(*place, self._pilot.mission.ground(place)) for place in (*outline, outline[0])]
        return self._marker(group, number, Marker.LINE_STRIP, 3, colour, points)

    def _targets(self, targets: Sequence[Target], done: Container[str]) -> Any:
        white, green = _colour(1, 1, 1), _colour(0.3, 0.9, 0.4)
        marker = self._marker(
            "targets",
            0,
            Marker.SPHERE_LIST,
            8,
            white,
            [_point(*one.at, self._pilot.mission.ground(one.at) + one.height) for one in targets],
        )
        marker.colors = [green if target.id in done else white for target in targets]
        return marker

    def _map(self, chances: ProbabilityMap) -> Any:
        (west, south), cell, rows = coarse_heat(chances, _MAP_SIDE)
        cells = [(x, y, share) for y, row in enumerate(rows) for x, share in enumerate(row) if share]
        points = [_point(west + (x + 0.5) * cell, south + (y + 0.5) * cell) for x, y, _ in cells]
        marker = self._marker("map", 0, Marker.CUBE_LIST, from_milli(cell), _colour(1, 1, 1), points)
        marker.scale.z = 0.1
        marker.colors = [_colour(share, 0.5 * share, 0.3, 0.8) for _, _, share in cells]
        return marker

    def _mission_markers(self) -> Iterator[Any]:
        mission, facts = self._pilot.mission, self._pilot.knowledge.facts
        if mission.job.targets:
            yield self._targets(mission.job.targets, {*facts.finished, *facts.cancelled})
        for number, zone in enumerate(mission.no_fly + facts.obstacles):
            yield self._ring("zones", number, outline_of(zone), _colour(1, 0.25, 0.2))
        if mission.geofence:
            yield self._ring("geofence", 0, mission.geofence, _colour(1, 0.8, 0.2))
        if mission.job.map:
            yield self._map(mission.job.map)

    def _update(self) -> None:
        self._state.publish()
        if self._shown != self._pilot.passed:
            self.show_route()
        # Nothing is built or sent unless someone looks, as this would otherwise cross the radio.
        if self._markers.get_subscription_count():
            mission = self._mission_markers() if self._updates % _MISSION_EVERY == 0 else ()
            self._markers.publish(MarkerArray(markers=[*self._own_markers(), *mission]))
            self._updates += 1
