"""Reads GeoJSON, with the exports of CalTopo and SARTopo."""

import json
from collections.abc import Sequence
from typing import Any

from uav_planner.formats.gcs.findings import (
    UNSTATED,
    Area,
    Findings,
    Spot,
    height_of,
    marker_of,
    probability_in,
    radius_in,
)
from uav_planner.formats.syntax.field import Field, Node

_WGS84 = ("CRS84", "4326")


def read_spot(field: Field, findings: Findings) -> Spot:
    numbers = list(field)  # SARTopo adds a height and a time
    if len(numbers) < 2:
        field.fail("expected a longitude and a latitude")
    return findings.spot(float(numbers[1].number()), float(numbers[0].number()), field.path)


def read_ring(field: Field, findings: Findings) -> list[Spot]:
    """Quickly where it is sound, as a national file has very many vertices."""
    vertices: Any = field.node.value
    try:
        return [
            findings.spot(float(one.value[1].value), float(one.value[0].value), field.path)
            for one in vertices
        ]
    except (TypeError, ValueError, LookupError, AttributeError):
        return [read_spot(vertex, findings) for vertex in field]


def read_polygon(field: Field, findings: Findings, name: str = "") -> Area:
    rings = [read_ring(ring, findings) for ring in field]
    if not rings:
        field.fail("a polygon needs an outline")
    return Area(rings[0], name, rings[1:])


def _plain(node: Node) -> object:
    if isinstance(node.value, dict):
        return {key: _plain(item) for key, item in node.value.items()}
    return [*map(_plain, node.value)] if isinstance(node.value, list) else node.value


def properties_of(feature: Field) -> dict[str, str]:
    """By their names in lower case. What is no plain value is given as JSON."""
    values = {key.lower(): _plain(feature["properties"][key].node) for key in feature["properties"].names()}
    return {
        key: value.encode(errors="replace").decode().replace("\0", "")
        if isinstance(value, str)
        else json.dumps(value)
        for key, value in values.items()
        if value is not None
    }


def _geometry(
    geometry: Field, properties: dict[str, str], folders: Sequence[str], findings: Findings
) -> None:
    kind, coordinates = geometry["type"].text().lower(), geometry["coordinates"]
    name = properties.get("title") or properties.get("name") or properties.get("id", "")
    parts = list(coordinates) if kind.startswith("multi") else [coordinates]
    if kind == "geometrycollection":
        for part in geometry["geometries"]:
            _geometry(part, properties, folders, findings)
    elif kind.endswith("point"):
        for part in parts:
            spot, rest = read_spot(part, findings), list(part)[2:]
            height = height_of(float(rest[0].number()), UNSTATED) if rest and rest[0] else None
            findings.add_point(
                marker_of(spot, name, height, properties, findings.source),
                folders,
                radius_in(properties, findings.source, spot.place),
            )
    elif kind.endswith("polygon"):
        for part in parts:
            area = read_polygon(part, findings, name)._replace(
                probability=probability_in(properties, len(parts))
            )
            findings.add_polygon(area, folders, properties)
    elif kind.endswith("linestring"):
        for part in parts:
            findings.add_line(read_ring(part, findings), name, folders)
    else:
        geometry["type"].fail(f"{geometry['type'].text()!r} is not a GeoJSON geometry")


def features_of(root: Field) -> list[Field]:
    system = root["crs"]["properties"]["name"]
    if system and not system.text().upper().endswith(_WGS84):
        system.fail(f"the coordinates are in {system.text()}; export them as WGS 84 (EPSG:4326)")
    return list(root["features"]) if root["features"] else [root]


def read_feature(feature: Field, findings: Findings, folder: str = "") -> None:
    properties = properties_of(feature)
    geometry = feature if feature["coordinates"] or feature["geometries"] else feature["geometry"]
    findings.follows_terrain |= properties.get("datum") == "ground"
    if geometry:
        _geometry(geometry, properties, (properties.get("role", ""), folder), findings)
    elif properties.get("class") != "Folder":
        findings.left_out["feature with no geometry"] += 1


def read_geojson(root: Field, findings: Findings) -> None:
    features = features_of(root)
    if root["features"] and isinstance(title := root["name"].node.value, str):
        findings.titles.insert(0, title)
    folders = {
        str(feature["id"].node.value): properties_of(feature).get("title", "")
        for feature in features
        if feature["id"]
    }
    for feature in features:
        read_feature(feature, findings, folders.get(properties_of(feature).get("folderid", ""), ""))
