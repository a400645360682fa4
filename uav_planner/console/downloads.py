"""Tracks, the ground searched and finds, as GeoJSON for CalTopo, as KML and as GPX."""

import json
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, tostring

from shapely import geometry, ops

from uav_planner.airspace.frame import Frame
from uav_planner.console.situation import Situation
from uav_planner.formats.assembly.outlines import polygons_in, without_holes
from uav_planner.formats.export.maps import Shape, colour_of, kml_text, xml_text
from uav_planner.model.facts import Facts
from uav_planner.model.geometry import Point
from uav_planner.model.mission import Mission


class _Lines(NamedTuple):
    heard: list[list[Point]]
    unheard: list[list[Point]]
    seen: list[list[Point]]


def shapes_of(situation: Situation) -> Iterator[Shape]:
    """It copies what it needs at once, so that the slow geometry need not hold up the radio."""
    lines = {
        name: _Lines([*map(list, one.track.pieces)], one.unheard(), [*map(list, one.seen.pieces)])
        for name, one in situation.sightings.items()
    }
    return _shapes(situation.mission, situation.ledger.knowledge.changes, lines)


def _shapes(mission: Mission, changes: Facts, by_vehicle: dict[str, _Lines]) -> Iterator[Shape]:
    assert mission.origin
    frame = Frame(mission.origin)

    def shape(role: str, name: str, kind: str, places: Sequence[Sequence[float]], colour: str) -> Shape:
        positions = [[round(angle, 7) for angle in frame.to_degrees(x, y)[::-1]] + [0] for x, y in places]
        return Shape(role, name, kind, positions, colour, {})

    for name, (heard, unheard, seen) in by_vehicle.items():
        colour = colour_of(mission, name)
        for title, lines in (
            (f"{name} track", heard),
            (f"{name} track, as planned", unheard),
        ):
            yield from (shape("track", title, "LineString", line, colour) for line in lines if line[1:])
        bands = [
            geometry.LineString(line).buffer(mission.job.swath_of(name) / 2, 4) for line in seen if line[1:]
        ]
        # CalTopo's shapes have no holes, and ground that was not seen must not show as searched.
        for area in polygons_in(ops.unary_union(bands)):
            for piece in without_holes(area, area.envelope):
                yield shape("searched", f"searched by {name}", "Polygon", piece.exterior.coords, colour)
    yield from (
        shape("find", f"find {number}", "Point", [place], "2ca02c")
        for number, place in enumerate(changes.found, 1)
    )
    yield from (
        shape("lost", f"{loss.vehicle} last known", "Point", [loss.last_known.place], "d62728")
        for loss in changes.losses
        if loss.is_lost
    )


def _geojson(shapes: Sequence[Shape]) -> str:
    def feature(shape: Shape) -> dict[str, object]:
        places, colour = [position[:2] for position in shape.positions], f"#{shape.colour}"
        look = (
            {"class": "Marker", "marker-symbol": "point", "marker-color": colour}
            if shape.geometry == "Point"
            else {"class": "Shape", "stroke": colour, "stroke-width": 2, "fill": colour, "fill-opacity": 0.2}
        )
        coordinates = {"Point": places[0], "LineString": places, "Polygon": [places]}[shape.geometry]
        return {
            "type": "Feature",
            "properties": {"title": shape.name, "role": shape.role, **look},
            "geometry": {"type": shape.geometry, "coordinates": coordinates},
        }

    return json.dumps({"type": "FeatureCollection", "features": [*map(feature, shapes)]})


def _gpx(shapes: Sequence[Shape]) -> str:
    """It has no areas, so the ground searched is given by its outlines."""
    root = Element("gpx", version="1.1", creator="uav_planner", xmlns="http://www.topografix.com/GPX/1/1")
    for shape in sorted(shapes, key=lambda one: one.geometry != "Point"):
        places = [{"lat": f"{y:.7f}", "lon": f"{x:.7f}"} for x, y, _ in shape.positions]
        element = SubElement(root, "wpt", places[0]) if shape.geometry == "Point" else SubElement(root, "trk")
        SubElement(element, "name").text = xml_text(shape.name)
        if shape.geometry != "Point":
            SubElement(element, "trkseg").extend([Element("trkpt", place) for place in places])
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + tostring(root, encoding="unicode")


class Download(NamedTuple):
    media_type: str
    write: Callable[[Sequence[Shape]], str]


DOWNLOADS = {
    "geojson": Download("application/geo+json", _geojson),
    "kml": Download("application/vnd.google-earth.kml+xml", lambda shapes: kml_text("mission", shapes, 0)),
    "gpx": Download("application/gpx+xml", _gpx),
}
