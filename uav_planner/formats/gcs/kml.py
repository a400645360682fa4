"""Reads KML."""

import re
from contextlib import suppress
from xml.etree.ElementTree import Element

from uav_planner.formats.gcs.findings import (
    GROUND,
    UNSTATED,
    Area,
    Findings,
    Spot,
    height_of,
    marker_of,
    probability_in,
    radius_in,
)
from uav_planner.formats.gcs.xml_tree import text_of, with_ancestors
from uav_planner.formats.syntax.field import parse_number
from uav_planner.model.errors import InputError


def _triples(element: Element | None) -> list[list[str]]:
    text = "" if element is None else text_of(element, ".//coordinates")
    # Some programs end each line with a comma.
    text = re.sub(r"(,[^\n,]*\d) ?, *(\n|$)", r"\1\n", text)
    return [triple.split(",") for triple in re.sub(" ?, ?", ",", " ".join(text.split())).split()]


def read_spots(element: Element | None, findings: Findings, place: str) -> list[Spot]:
    spots = []
    for triple in _triples(element):
        numbers = [*map(parse_number, triple[:2])]
        if len(triple) not in (2, 3) or numbers[0] is None or numbers[1] is None:
            raise InputError(
                findings.source,
                f"expected longitude,latitude[,altitude], found {','.join(triple)[:60]!r}",
                place,
            )
        spots.append(findings.spot(float(numbers[1]), float(numbers[0]), place))
    if not spots:
        raise InputError(findings.source, "has no coordinates", place)
    return spots


def _properties(placemark: Element) -> dict[str, str]:
    """Google Earth writes Data, and GIS programs SimpleData."""
    return {
        item.get("name", "").lower(): text_of(item, "value" if item.tag == "data" else ".")
        for item in (*placemark.iter("data"), *placemark.iter("simpledata"))
    }


def _take_line(line: Element, findings: Findings, name: str, folders: list[str], place: str) -> None:
    spots = []
    # A line that is only left out may be as broken as it likes.
    with suppress(*[InputError] * (not findings.is_hazard(name, folders))):
        spots = read_spots(line, findings, place)
    # A closed line on the ground is an outline; one in the air is a route.
    is_flown = text_of(line, "altitudemode") in ("relativeToGround", "absolute") and not findings.is_hazard(
        name, folders
    )
    if len(spots) > 3 and spots[0] == spots[-1] and not is_flown:
        findings.add_polygon(Area(spots, name), folders)
    else:
        findings.add_line(spots, name, folders)


def _take_placemark(placemark: Element, findings: Findings, folders: list[str], number: int) -> None:
    name, properties = text_of(placemark, "name"), _properties(placemark)
    place, folders = (
        f"placemark {name[:60]!r}" if name else f"placemark {number}",
        [properties.get("role", ""), *folders],
    )
    findings.follows_terrain |= properties.get("datum") == GROUND
    for point in placemark.iter("point"):
        spot, metres = (
            read_spots(point, findings, place)[0],
            float(parse_number([*_triples(point)[0], ""][2]) or 0),
        )
        height = height_of(
            metres, GROUND if metres and text_of(point, "altitudemode") == "relativeToGround" else UNSTATED
        )
        findings.add_point(
            marker_of(spot, name, height, properties, findings.source),
            folders,
            radius_in(properties, findings.source, place),
        )
    polygons = list(placemark.iter("polygon"))
    for polygon in polygons:
        holes = [read_spots(ring, findings, place) for ring in polygon.findall("innerboundaryis/linearring")]
        outline = read_spots(polygon.find("outerboundaryis"), findings, place)
        findings.add_polygon(
            Area(outline, name, holes, probability_in(properties, len(polygons))), folders, properties
        )
    for line in (*placemark.iter("linestring"), *placemark.findall("linearring")):
        _take_line(line, findings, name, folders, place)


def read_kml(root: Element, findings: Findings) -> None:
    placemarks = [(root, ())] if root.tag == "placemark" else with_ancestors(root, "placemark")
    top = root if root.tag == "document" else root.find("document")
    findings.titles[:0] = [] if top is None else [text_of(top, "name")]
    for number, (placemark, ancestors) in enumerate(placemarks, 1):
        folders = [
            text_of(one, "name")
            for one in reversed(ancestors)
            if one.tag in ("folder", "document") and one is not top
        ]
        _take_placemark(placemark, findings, folders, number)
    for tag, what in (
        ("track", "recorded track"),
        ("groundoverlay", "image overlay"),
        ("networklink", "link to another file"),
    ):
        findings.left_out[what] += sum(1 for _ in root.iter(tag))
