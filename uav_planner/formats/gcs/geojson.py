"""Reads GeoJSON, with the exports of CalTopo and SARTopo."""

from collections.abc import Sequence

from uav_planner.formats.gcs.findings import Area, Findings, Spot, probability_in
from uav_planner.formats.syntax.field import Field

_WGS84 = ("CRS84", "4326")


def _spot(field: Field, findings: Findings) -> Spot:
    numbers = list(field)  # SARTopo adds a height and a time
    if len(numbers) < 2:
        field.fail("expected a longitude and a latitude")
    return findings.spot(float(numbers[1].number()), float(numbers[0].number()), field.path)


def _properties(feature: Field) -> dict[str, str]:
    values = {key.lower(): feature["properties"][key].node.value for key in feature["properties"].names()}
    return {
        key: value.encode(errors="replace").decode().replace("\0", "")
        for key, value in values.items()
        if isinstance(value, str)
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
            findings.add_point(_spot(part, findings), name, folders)
    elif kind.endswith("polygon"):
        probability = probability_in(properties, len(parts))
        for part in parts:
            rings = [[_spot(vertex, findings) for vertex in ring] for ring in part]
            if not rings:
                part.fail("a polygon needs an outline")
            findings.add_polygon(Area(rings[0], name, rings[1:], probability), folders)
    elif kind.endswith("linestring"):
        findings.leave_out("line", name, folders)
    else:
        geometry["type"].fail(f"{geometry['type'].text()!r} is not a GeoJSON geometry")


def read_geojson(root: Field) -> Findings:
    findings, system = Findings(root.source), root["crs"]["properties"]["name"]
    if system and not system.text().upper().endswith(_WGS84):
        system.fail(f"the coordinates are in {system.text()}; export them as WGS 84 (EPSG:4326)")
    features = list(root["features"]) if root["features"] else [root]
    folders = {
        str(feature["id"].node.value): _properties(feature).get("title", "")
        for feature in features
        if feature["id"]
    }
    for feature in features:
        properties = _properties(feature)
        geometry = feature if feature["coordinates"] or feature["geometries"] else feature["geometry"]
        if geometry:
            folder = folders.get(properties.get("folderid", ""), "")
            _geometry(geometry, properties, (properties.get("role", ""), folder), findings)
        elif properties.get("class") != "Folder":
            findings.left_out["feature with no geometry"] += 1
    return findings
