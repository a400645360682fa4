"""Reads MAVLink mission items, as QGroundControl and Mission Planner both store them."""

import math
from collections.abc import Sequence

from uav_planner.flight import items
from uav_planner.formats.gcs.findings import (
    GROUND,
    HOME,
    ORDER,
    SEA,
    Area,
    Barred,
    Circle,
    Findings,
    Height,
    Marker,
    Spot,
    height_of,
)
from uav_planner.model.errors import InputError
from uav_planner.model.mission import GIMBAL, HEADING, PHOTO, VIDEO

_WAYPOINTS = (16, 17, 18, 19, 31, 82)  # plain, the loiters, and the spline
_HOLDING = (16, 19, 82)
_TAKE_OFFS, _LANDINGS, _RETURN = (22, 84), (21, 85), 20
_DELAYS, _YAW, _SHUTTER, _MOUNT = (items.DELAY, 112), 115, 203, 205
_FENCES = items.INCLUSION, items.EXCLUSION, items.CIRCLE_IN, items.CIRCLE_OUT
_RALLY = 5100
_PLACED = (*_WAYPOINTS, *_TAKE_OFFS, *_LANDINGS, *_FENCES, _RALLY)
_DATUMS = {0: SEA, 5: SEA, 3: HOME, 6: HOME, 10: GROUND, 11: GROUND}
_NAMES = {
    17: "a loiter without end, which becomes a plain visit",
    18: "the turns of a loiter, which becomes a plain visit",
    30: "a change of height",
    113: "a change of height",
    177: "a jump to another item",
    179: "a change of home",
    186: "a change of height",
    189: "a landing sequence",
    195: "a region of interest",
    201: "a region of interest",
    items.TRIGGER_DISTANCE: "photographs by distance, which only a search takes",
    items.IMAGE_START: "photographs by time",
}


class Items:
    def __init__(self, findings: Findings) -> None:
        self._findings = findings
        self._vertices: list[Spot] = []
        self._polygon = 0, 0.0  # its command, and how many vertices it says that it has
        self._waypoints: list[Marker] = []
        self._marked: list[Marker] = []  # as targets, by an export of our own
        self._heading = self._pitch = math.nan
        self._pitches: dict[int, float] = {}  # of the gimbal, on arrival at each waypoint
        self._take_off: Height | None = None

    def take(
        self, command: int, frame: int, values: Sequence[float], place: str, height: Height | None = None
    ) -> None:
        """`values` are the seven parameters, with NaN for those not set. A `height` stands for the
        item's own."""
        findings = self._findings
        latitude, longitude, altitude = values[4:]
        has_place = math.isfinite(latitude + longitude) and bool(latitude or longitude)
        height = height or (height_of(altitude, _DATUMS[frame]) if frame in _DATUMS else None)
        if command in _TAKE_OFFS:
            self._take_off = height
        if command not in _PLACED:
            if not self._take_command(command, values):
                findings.left_out[_NAMES.get(command, f"MAVLink command {command}")] += 1
        elif has_place and frame not in _DATUMS:
            raise InputError(findings.source, f"frame {frame} does not give a latitude and longitude", place)
        elif has_place and command in _WAYPOINTS:
            self._take_waypoint(
                command, Marker(findings.spot(latitude, longitude, place), height=height), values
            )
        elif has_place:
            self._take_place(command, findings.spot(latitude, longitude, place), values[0])
        elif command in _LANDINGS:
            findings.landing = self._waypoints[-1].spot._replace(place=place) if self._waypoints else None
        elif command not in _TAKE_OFFS:
            findings.left_out["item with no position"] += 1

    def _take_waypoint(self, command: int, marker: Marker, values: Sequence[float]) -> None:
        """Those that follow each other at one place and height are one target."""
        waypoints, (hold, radius, _, heading) = self._waypoints, values[:4]
        if not waypoints or (waypoints[-1].spot[:2], waypoints[-1].height) != (
            marker.spot[:2],
            marker.height,
        ):
            self._pitches[len(waypoints)], self._heading = self._pitch, math.nan
            waypoints.append(marker)
        waypoints[-1].hold(hold if command in _HOLDING else 0)
        # Ground stations write 0 for no heading.
        if (
            command == items.WAYPOINT
            and heading
            and heading != self._heading
            and waypoints[-1].act(HEADING, heading)
        ):
            self._heading = heading
        if abs(radius - items.TARGET_RADIUS / 1000) < 1e-5:
            self._marked.append(waypoints[-1])
        if command in _NAMES:
            self._findings.left_out[_NAMES[command]] += 1

    def _take_command(self, command: int, values: Sequence[float]) -> bool:
        first, second, third, fourth = values[:4]
        at = self._waypoints[-1] if self._waypoints else None
        if command == items.CHANGE_SPEED:
            self._findings.note("speed", second if first < 2 or math.isnan(first) else 0)
            return not first >= 2  # a rate of climb or descent
        if command in (items.GIMBAL_PITCH, _MOUNT) and abs(first) <= 90:
            self._pitch = first
            return not at or at.act(GIMBAL, first)
        if not at:
            return command == _RETURN
        if command in _DELAYS:
            at.hold(first)
            return first >= 0
        if command in (items.IMAGE_START, _SHUTTER):
            return at.act(PHOTO, third if command == items.IMAGE_START else 1)
        if command in (items.VIDEO_START, items.VIDEO_STOP):
            return at.act(VIDEO, "start" if command == items.VIDEO_START else "stop")
        return command == _RETURN or (command == _YAW and fourth != 1 and at.act(HEADING, first))

    def _take_place(self, command: int, spot: Spot, first: float) -> None:
        findings = self._findings
        if command in _TAKE_OFFS:
            findings.home = findings.home or spot
        elif command in _LANDINGS:
            findings.left_out["a landing that is not the last"] += bool(findings.landing)
            findings.landing = spot
        elif command == _RALLY:
            findings.rally_points.append(spot)
        elif command in (items.CIRCLE_IN, items.CIRCLE_OUT):
            self._add_fence(Circle(spot, first), command == items.CIRCLE_IN)
        else:
            if (command, first) != self._polygon:
                self._close_polygon()
            self._polygon = command, first
            self._vertices.append(spot)
            if len(self._vertices) >= first:
                self._close_polygon()

    def _add_fence(self, shape: Area | Circle, is_inclusion: bool) -> None:
        if is_inclusion:
            self._findings.fences.append(shape)
        else:
            self._findings.no_fly.append(Barred(shape))

    def _close_polygon(self) -> None:
        """Some files count a closing vertex that they leave out."""
        findings, (command, count) = self._findings, self._polygon
        if not self._vertices:
            return
        if len(self._vertices) < count - 1:
            raise InputError(
                findings.source, "a fence has fewer vertices than it says", self._vertices[-1].place
            )
        if len(self._vertices) < count:
            findings.assumed.append("a fence that counts one vertex more than it lists is complete")
        self._add_fence(Area(self._vertices), command == items.INCLUSION)
        self._vertices = []

    def finish(self) -> None:
        self._close_polygon()
        findings, marked = self._findings, {*map(id, self._marked)}
        findings.follows_terrain = True
        for index, marker in enumerate(self._waypoints):
            (findings.passed if marked and id(marker) not in marked else findings.markers).append(marker)
            # In another order, the gimbal would not be where an earlier item has left it.
            kinds = [kind for action in marker.actions for kind in action if kind != HEADING]
            if kinds and kinds[0] != GIMBAL and not marked and math.isfinite(pitch := self._pitches[index]):
                marker.actions.insert(0, {GIMBAL: round(pitch, 3)})
        if marked and findings.home and self._take_off:
            findings.passed.append(Marker(findings.home, height=self._take_off))
        elif self._take_off:
            findings.left_out[f"the take-off's own height of {self._take_off.metres:g} m"] += 1
        findings.left_out[ORDER] += len(self._waypoints) > 1
