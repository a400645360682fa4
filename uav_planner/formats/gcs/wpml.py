"""Reads DJI's WPML: the template.kml or the waylines.wpml of a route's KMZ."""

import math
from xml.etree.ElementTree import Element

from uav_planner.formats.gcs.findings import (
    ELLIPSOID,
    GROUND,
    HOME,
    ORDER,
    SEA,
    Area,
    Findings,
    Height,
    Marker,
    height_of,
    length_of,
)
from uav_planner.formats.gcs.kml import read_spots
from uav_planner.formats.gcs.xml_tree import text_of
from uav_planner.formats.syntax.field import parse_number
from uav_planner.model.errors import InputError
from uav_planner.model.mission import GIMBAL, HEADING, PHOTO, VIDEO

_DATUMS = {
    "": HOME,
    "relativeToStartPoint": HOME,
    "EGM96": SEA,
    "WGS84": ELLIPSOID,
    "aboveGroundLevel": GROUND,
    "realTimeFollowSurface": GROUND,
}
_PITCHING = ("gimbalRotate", "gimbalEvenlyRotate", "orientedShoot", "accurateShoot")
_SHOOTING = ("takePhoto", "orientedShoot", "accurateShoot")


def is_wpml(root: Element) -> bool:
    return any(
        root.find(f".//{tag}") is not None for tag in ("templatetype", "executeheightmode", "missionconfig")
    )


class _Route:
    def __init__(self, root: Element, findings: Findings) -> None:
        self._findings, self._place = findings, "missionConfig"
        self._home = math.nan  # above the ellipsoid
        findings.follows_terrain = True
        numbers = [*map(parse_number, text_of(root, ".//takeoffrefpoint").split(","))]
        if len(numbers) == 3 and None not in numbers:
            latitude, longitude, self._home = (float(number or 0) for number in numbers)
            findings.home = findings.spot(latitude, longitude, "takeOffRefPoint")

    def _number(self, element: Element, tag: str) -> float:
        """NaN if there is none."""
        text = text_of(element, f".//{tag}")
        if (number := parse_number(text)) is None and text:
            raise InputError(
                self._findings.source, f"expected a number for {tag}, found {text[:40]!r}", self._place
            )
        return math.nan if number is None else float(number)

    def _height(self, placemark: Element, folder: Element) -> Height | None:
        mode = text_of(folder, "executeheightmode") or text_of(folder, ".//heightmode")
        if mode not in _DATUMS:
            raise InputError(
                self._findings.source, f"the height mode {mode[:40]!r} is not known", self._place
            )
        own = [self._number(placemark, tag) for tag in ("executeheight", "height")]
        metres = [self._number(folder, "globalheight")] * (text_of(placemark, "useglobalheight") == "1") + own
        height = next(filter(math.isfinite, metres), self._number(folder, "globalheight"))
        if mode == "EGM96":  # a point that has both heights tells how far the sea is from the ellipsoid
            self._findings.note(
                "ground", round(self._home - self._number(placemark, "ellipsoidheight") + own[1], 2)
            )
        if mode == "WGS84" and math.isfinite(self._home):
            return height_of(height - self._home, HOME)
        return height_of(height, _DATUMS[mode])

    def _act(self, marker: Marker, action: Element) -> None:
        kind, count = text_of(action, "actionactuatorfunc"), len(marker.actions)
        marker.act(HEADING, self._number(action, "aircraftheading"))
        if kind in _PITCHING and text_of(action, ".//gimbalpitchrotateenable") != "0":
            marker.act(GIMBAL, self._number(action, "gimbalpitchrotateangle"))
        if kind in _SHOOTING:
            marker.act(PHOTO, 1)
        elif kind in ("startRecord", "stopRecord"):
            marker.act(VIDEO, kind.removesuffix("Record"))
        elif kind == "hover":
            marker.hold(self._number(action, "hovertime"))
        elif count == len(marker.actions):
            self._findings.left_out[f"the action {kind[:40]}"] += 1

    def _take_waypoint(self, placemark: Element, height: Height | None) -> None:
        findings = self._findings
        marker = Marker(read_spots(placemark.find("point"), findings, self._place)[0], height=height)
        if text_of(placemark, ".//waypointheadingmode") in ("smoothTransition", "fixed"):
            marker.act(HEADING, self._number(placemark, "waypointheadingangle"))
        for group in placemark.iter("actiongroup"):
            if text_of(group, ".//actiontriggertype") in ("reachPoint", ""):
                for action in group.iter("action"):
                    self._act(marker, action)
            else:
                findings.left_out["actions between waypoints"] += 1
        if text_of(placemark, "useglobalspeed") != "1":
            findings.note("speed", self._number(placemark, "waypointspeed"))
        findings.markers.append(marker)

    def take(self, placemark: Element, folder: Element, number: int) -> None:
        findings, self._place = self._findings, f"placemark {number}"
        height = self._height(placemark, folder)
        findings.note("speed", self._number(folder, "autoflightspeed"))
        if (polygon := placemark.find("polygon")) is not None:
            findings.areas.append(Area(read_spots(polygon, findings, self._place), height=height))
            findings.left_out["the overlap of the photographs; give the mission a `camera`"] += 1
        elif (line := placemark.find("linestring")) is not None:
            sides = [self._number(placemark, f"{side}extend") for side in ("left", "right")]
            if not (width := length_of(2 * max(filter(math.isfinite, sides), default=0))):
                raise InputError(findings.source, "a strip needs its leftExtend or rightExtend", self._place)
            findings.areas.append(Area(read_spots(line, findings, self._place), height=height, width=width))
        else:
            self._take_waypoint(placemark, height)


def read_wpml(root: Element, findings: Findings) -> None:
    route = _Route(root, findings)
    placemarks = [
        (placemark, folder) for folder in root.iter("folder") for placemark in folder.findall("placemark")
    ]
    for number, (placemark, folder) in enumerate(placemarks, 1):
        route.take(placemark, folder, number)
    if findings.markers and text_of(root, ".//finishaction") == "autoLand":
        findings.landing = findings.markers[-1].spot
    for tag, what in (("takeoffsecurityheight", "a take-off"), ("globalrthheight", "a return home")):
        if metres := text_of(root, f".//{tag}"):
            findings.left_out[f"the height of {what}, {metres[:20]} m"] += 1
    findings.left_out[ORDER] += len(findings.markers) > 1
