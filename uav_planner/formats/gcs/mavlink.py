"""Reads MAVLink mission items, as QGroundControl and Mission Planner both store them."""

import math
from collections.abc import Sequence

from uav_planner.formats.gcs.findings import Area, Circle, Findings, Spot
from uav_planner.model.errors import InputError

_WAYPOINTS = (16, 17, 18, 19, 31, 82)  # plain, the loiters, and the spline
_HOLDING = (16, 19, 82)
_TAKE_OFFS, _ENDINGS, _CHANGE_SPEED = (22, 84), (20, 21, 85), 178
_INCLUSION, _EXCLUSION, _CIRCLE_IN, _CIRCLE_OUT, _RALLY = 5001, 5002, 5003, 5004, 5100
_PLACED = (*_WAYPOINTS, *_TAKE_OFFS, _INCLUSION, _EXCLUSION, _CIRCLE_IN, _CIRCLE_OUT, _RALLY)
_GLOBAL_FRAMES, _RELATIVE_FRAMES = (0, 5), (3, 6, 10, 11)


class Items:
    def __init__(self, findings: Findings) -> None:
        self._findings = findings
        self._vertices: list[Spot] = []
        self._polygon = 0, 0.0  # its command, and how many vertices it says that it has

    def take(self, command: int, frame: int, values: Sequence[float], place: str) -> None:
        """`values` are the seven parameters, with NaN for those not set."""
        findings = self._findings
        first, second, _, _, latitude, longitude, altitude = values
        has_place = math.isfinite(latitude + longitude) and bool(latitude or longitude)
        if command == _CHANGE_SPEED:
            findings.set("speed", second)
        elif command in _ENDINGS:
            return
        elif command not in _PLACED:
            findings.left_out[f"MAVLink command {command}"] += 1
        elif has_place and frame not in _GLOBAL_FRAMES + _RELATIVE_FRAMES:
            raise InputError(findings.source, f"frame {frame} does not give a latitude and longitude", place)
        elif has_place:
            self._take_place(command, findings.spot(latitude, longitude, place), first)
        elif command not in _TAKE_OFFS:
            findings.left_out["item with no position"] += 1
        if command in _WAYPOINTS + _TAKE_OFFS:
            findings.set(
                "altitude",
                altitude
                if frame in _RELATIVE_FRAMES
                else altitude - findings.settings.get("ground", math.nan),
            )

    def _take_place(self, command: int, spot: Spot, first: float) -> None:
        findings = self._findings
        if command in _TAKE_OFFS:
            findings.home = findings.home or spot
        elif command in _WAYPOINTS:
            findings.add_waypoint(spot, first if command in _HOLDING else 0)
        elif command == _RALLY:
            findings.rally_points.append(spot)
        elif command in (_CIRCLE_IN, _CIRCLE_OUT):
            (findings.fences if command == _CIRCLE_IN else findings.no_fly).append(Circle(spot, first))
        else:
            if (command, first) != self._polygon:
                self.finish()
            self._polygon = command, first
            self._vertices.append(spot)
            if len(self._vertices) >= first:
                self.finish()

    def finish(self) -> None:
        """Close the polygon that is being read. Some files count a closing vertex that they leave out."""
        findings, (command, count) = self._findings, self._polygon
        if not self._vertices:
            return
        if len(self._vertices) < count - 1:
            raise InputError(
                findings.source, "a fence has fewer vertices than it says", self._vertices[-1].place
            )
        if len(self._vertices) < count:
            findings.assumed.append("a fence that counts one vertex more than it lists is complete")
        (findings.fences if command == _INCLUSION else findings.no_fly).append(Area(self._vertices))
        self._vertices = []
