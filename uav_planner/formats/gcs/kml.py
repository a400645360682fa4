"""Reads KML, and the KML inside a KMZ."""

import io
import re
import zipfile
from xml.etree.ElementTree import Element

from uav_planner.formats.gcs.findings import Area, Findings, Spot, probability_in
from uav_planner.formats.gcs.xml_tree import text_of, with_ancestors
from uav_planner.formats.syntax.field import parse_number
from uav_planner.formats.syntax.text import MAX_BYTES
from uav_planner.model.errors import InputError


def unzipped(data: bytes, source: object) -> bytes:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = [
                name
                for name in archive.namelist()
                if name.lower().endswith(".kml") and "__MACOSX" not in name
            ]
            if not names:
                raise InputError(source, "is an archive with no .kml in it; save a spreadsheet as CSV")
            with archive.open(
                min(names, key=lambda name: (name.lower() != "doc.kml", name.count("/")))
            ) as file:
                content = file.read(MAX_BYTES + 1)
    except InputError:
        raise
    except Exception as error:  # zipfile and its decompressors have no common error
        raise InputError(source, f"is not a readable KMZ: {error}") from None
    if len(content) > MAX_BYTES:
        raise InputError(source, f"unpacks to more than the limit of {MAX_BYTES >> 20} MB")
    return content


def _spots(element: Element | None, findings: Findings, place: str) -> list[Spot]:
    spots = []
    text = "" if element is None else " ".join(text_of(element, ".//coordinates").split())
    for triple in re.sub(" ?, ?", ",", text).split():
        numbers = [parse_number(number) for number in triple.split(",")]
        if len(numbers) not in (2, 3) or numbers[0] is None or numbers[1] is None:
            raise InputError(
                findings.source, f"expected longitude,latitude[,altitude], found {triple[:60]!r}", place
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


def read_kml(root: Element, source: object) -> Findings:
    findings = Findings(source)
    placemarks = [(root, ())] if root.tag == "placemark" else with_ancestors(root, "placemark")
    for number, (placemark, ancestors) in enumerate(placemarks, 1):
        name = text_of(placemark, "name")
        place = f"placemark {name[:60]!r}" if name else f"placemark {number}"
        folders = [text_of(folder, "name") for folder in reversed(ancestors) if folder.tag == "folder"]
        for point in placemark.iter("point"):
            findings.add_point(_spots(point, findings, place)[0], name, folders)
        polygons = list(placemark.iter("polygon"))
        probability = probability_in(_properties(placemark), len(polygons))
        for polygon in polygons:
            holes = [_spots(ring, findings, place) for ring in polygon.findall("innerboundaryis/linearring")]
            outline = _spots(polygon.find("outerboundaryis"), findings, place)
            findings.add_polygon(Area(outline, name, holes, probability), folders)
        for line in (*placemark.iter("linestring"), *placemark.findall("linearring")):
            spots = _spots(line, findings, place)
            # A closed line on the ground is an outline; one in the air is a route.
            is_flown = text_of(line, "altitudemode") in ("relativeToGround", "absolute")
            if len(spots) > 3 and spots[0] == spots[-1] and not is_flown:
                findings.add_polygon(Area(spots, name), folders)
            else:
                findings.leave_out("line", name, folders)
    for tag, what in (
        ("track", "recorded track"),
        ("groundoverlay", "image overlay"),
        ("networklink", "link to another file"),
    ):
        findings.left_out[what] += sum(1 for _ in root.iter(tag))
    return findings
