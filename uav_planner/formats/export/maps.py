"""Writes the whole team's plan as KML or GeoJSON."""

import json
import re
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from uav_planner.airspace.frame import Frame
from uav_planner.airspace.outline import outline_of
from uav_planner.formats.mission.targets import action_data
from uav_planner.model.geometry import Point, Zone
from uav_planner.model.mission import Mission
from uav_planner.model.plan import Plan
from uav_planner.model.units import UNLIMITED, from_milli

Position = list[float]  # longitude, latitude, z
_COLOURS = ("1f77b4", "ff7f0e", "2ca02c", "9467bd", "e377c2", "17becf", "8c564b", "bcbd22")
_ZONE_COLOURS = {"no-fly": "d62728", "geofence": "e6b800"}


class Shape(NamedTuple):
    role: str
    name: str
    geometry: str
    positions: list[Position]
    colour: str
    properties: dict[str, object]


def colour_of(mission: Mission, vehicle: str) -> str:
    """The same in every map and picture, whichever vehicles stay on the ground."""
    return _COLOURS[list(mission.fleet).index(vehicle) % len(_COLOURS)]


def _shapes(mission: Mission, plan: Plan, frame: Frame) -> Iterator[Shape]:
    def position(x: int, y: int, z: int | None = None) -> Position:
        latitude, longitude = frame.to_degrees(x, y)
        z = mission.ground(Point(x, y)) if z is None else z
        return [round(longitude, 8), round(latitude, 8), from_milli(z)]

    for route in plan.routes:
        times = [[from_milli(waypoint.arrive), from_milli(waypoint.depart)] for waypoint in route.waypoints]
        line = [position(*waypoint[:3]) for waypoint in route.waypoints]
        yield Shape(
            "route",
            route.vehicle,
            "LineString",
            line,
            colour_of(mission, route.vehicle),
            {"vehicle": route.vehicle, "times": times},
        )
    home = mission.vehicles[0].start
    yield Shape("home", "home", "Point", [position(*home)], "", {})
    visits = {one.task: (route.vehicle, one) for route in plan.routes for one in route.waypoints}
    reasons = dict(plan.unserved)
    for target in mission.job.targets:
        vehicle, at = visits.get(target.id, ("", None))
        z = at.z if at else mission.ground(target.at) + target.height
        properties: dict[str, object] = {
            "vehicle": vehicle,
            "unserved": reasons.get(target.id),
            "height": from_milli(z - mission.ground(target.at)),
            "datum": "ground" if mission.terrain else "home",
            "service": from_milli(target.service),
            "actions": [*map(action_data, target.actions)],
        }
        properties = {key: value for key, value in properties.items() if value} | (
            {"arrive": from_milli(at.arrive)} if at else {}
        )
        yield Shape("target", target.id, "Point", [position(*target.at, z)], "", properties)
    for role, zone in [
        *(("no-fly", zone) for zone in mission.no_fly),
        *[("geofence", Zone(mission.geofence))] * bool(mission.geofence),
    ]:
        outline, limits = outline_of(zone), {"top": from_milli(zone.top)} if zone.top < UNLIMITED else {}
        # Neither format has circles, so one is drawn as a polygon and keeps its own numbers beside that.
        if zone.ellipse and zone.ellipse.along == zone.ellipse.across:
            longitude, latitude, _ = position(*zone.ellipse.center)
            limits |= {"latitude": latitude, "longitude": longitude, "radius": from_milli(zone.ellipse.along)}
        yield Shape(
            role,
            role,
            "Polygon",
            [position(*vertex) for vertex in (*outline, outline[0])],
            _ZONE_COLOURS[role],
            {**limits},
        )


def xml_text(text: str) -> str:
    return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", "\ufffd", text)


def kml_text(title: str, shapes: Iterable[Shape], datum: float) -> str:
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = SubElement(root, "Document")
    SubElement(document, "name").text = title
    for shape in shapes:
        placemark = SubElement(document, "Placemark")
        SubElement(placemark, "name").text = xml_text(shape.name)
        if shape.colour:
            style = SubElement(placemark, "Style")
            blue_first = shape.colour[4:] + shape.colour[2:4] + shape.colour[:2]
            line = SubElement(style, "LineStyle")
            SubElement(line, "color").text, SubElement(line, "width").text = f"ff{blue_first}", "3"
            opacity = "55" if shape.role in ("no-fly", "searched") else "00"
            SubElement(SubElement(style, "PolyStyle"), "color").text = opacity + blue_first
        extras = SubElement(placemark, "ExtendedData")
        for key, value in ({"role": shape.role} | shape.properties).items():
            if key != "times":
                text = value if isinstance(value, str) else json.dumps(value)
                SubElement(SubElement(extras, "Data", name=key), "value").text = xml_text(text)
        geometry = SubElement(placemark, shape.geometry)
        if shape.role in ("route", "target"):
            SubElement(geometry, "altitudeMode").text = "absolute"
        elif shape.geometry == "Polygon":
            geometry = SubElement(SubElement(geometry, "outerBoundaryIs"), "LinearRing")
        SubElement(geometry, "coordinates").text = " ".join(
            f"{x:.8f},{y:.8f},{z + datum:.7g}" for x, y, z in shape.positions
        )
    indent(root)
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + tostring(root, encoding="unicode") + "\n"


def kml_files(mission: Mission, plan: Plan, frame: Frame) -> Iterator[tuple[str, str]]:
    yield "team.kml", kml_text(f"plan {plan.digest[:12]}", _shapes(mission, plan, frame), frame.altitude)


def _cut_at_antimeridian(line: list[Position]) -> list[list[Position]]:
    parts = [line[:1]]
    for before, after in pairwise(line):
        if abs(after[0] - before[0]) > 180:
            edge = 180.0 if before[0] > 0 else -180.0
            share = (edge - before[0]) / ((after[0] + 2 * edge - before[0]) or 1.0)
            crossing = [round(a + share * (b - a), 8) for a, b in zip(before[1:], after[1:], strict=True)]
            parts[-1].append([edge, *crossing])
            parts.append([[-edge, *crossing]])
        parts[-1].append(after)
    return parts


def _geojson_geometry(shape: Shape, ground: float) -> dict[str, object]:
    positions = [[x, y, round(z + ground, 3)] for x, y, z in shape.positions]
    if shape.geometry == "LineString":
        parts = _cut_at_antimeridian(positions)
        return (
            {"type": "LineString", "coordinates": positions}
            if len(parts) == 1
            else {"type": "MultiLineString", "coordinates": parts}
        )
    # A ring that crosses the antimeridian runs on past 180, so that maps draw it in one piece.
    if max(x for x, _, _ in positions) - min(x for x, _, _ in positions) > 180:
        positions = [[x % 360, y, z] for x, y, z in positions]
    return {"type": shape.geometry, "coordinates": positions[0] if shape.geometry == "Point" else [positions]}


def geojson_files(mission: Mission, plan: Plan, frame: Frame) -> Iterator[tuple[str, str]]:
    features = [
        {
            "type": "Feature",
            "properties": {
                "role": shape.role,
                "name": shape.name,
                **({"stroke": f"#{shape.colour}"} if shape.colour else {}),
                **shape.properties,
            },
            "geometry": _geojson_geometry(shape, frame.altitude),
        }
        for shape in _shapes(mission, plan, frame)
    ]
    lines = ",\n".join(json.dumps(feature, ensure_ascii=False) for feature in features)
    yield "team.geojson", f'{{"type": "FeatureCollection", "features": [\n{lines}\n]}}\n'
