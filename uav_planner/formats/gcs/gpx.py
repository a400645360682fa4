"""Reads GPX: waypoints and the points of routes. A track is where someone has been, not a task."""

from xml.etree.ElementTree import Element

from uav_planner.formats.gcs.findings import UNSTATED, Findings, Marker, height_of
from uav_planner.formats.gcs.xml_tree import text_of
from uav_planner.formats.syntax.table import cell_number
from uav_planner.model.errors import InputError


def read_gpx(root: Element, findings: Findings) -> None:
    seen, source = set(), findings.source
    for number, point in enumerate([*root.iter("wpt"), *root.iter("rtept")], 1):
        name, attributes = text_of(point, "name"), {key.lower(): value for key, value in point.attrib.items()}
        place = f"point {name[:60]!r}" if name else f"point {number}"
        latitude, longitude = (cell_number(attributes.get(key, "")) for key in ("lat", "lon"))
        if latitude is None or longitude is None:
            raise InputError(source, "needs a `lat` and a `lon` in degrees", place)
        # A route repeats the waypoints that it passes.
        if (name, latitude, longitude) not in seen:
            seen.add((name, latitude, longitude))
            height = height_of(float(cell_number(text_of(point, "ele")) or 0), UNSTATED)
            findings.add_point(
                Marker(findings.spot(float(latitude), float(longitude), place), name, height=height)
            )
    findings.left_out["recorded track"] += sum(1 for _ in root.iter("trk"))
