"""Reads Europe's UAS geographical zones: ED-269, and its successor ED-318, which is a kind of GeoJSON."""

from collections.abc import Iterator

from uav_planner.formats.gcs.findings import (
    ELLIPSOID,
    FOOT,
    GROUND,
    SEA,
    Area,
    Barred,
    Circle,
    Findings,
    Height,
    Spot,
)
from uav_planner.formats.gcs.geojson import features_of, read_feature, read_polygon, read_ring, read_spot
from uav_planner.formats.syntax.field import Field

_DATUMS = {"agl": GROUND, "amsl": SEA, "wgs84": ELLIPSOID}
_CONDITIONS = {
    "PROHIBITED": "",
    "REQ_AUTHORISATION": "open with an authorisation",
    "REQ_AUTHORIZATION": "open with an authorisation",
    "CONDITIONAL": "open on conditions",
    "USPACE": "U-space",
}
_OPEN = "NO_RESTRICTION"


def _word(field: Field) -> str:
    """A name may be a list of translations."""
    value = (
        next(iter(field), field)["text"].node.value
        if field.is_list and [*field] and next(iter(field)).is_mapping
        else field.node.value
    )
    return value.encode(errors="replace").decode().replace("\0", "").strip() if isinstance(value, str) else ""


def _body(zone: Field) -> Field:
    return zone["properties"] or zone


def _restriction(zone: Field) -> str:
    body = _body(zone)
    words = (_word(body[key]).upper() for key in ("restriction", "type"))
    return next((word for word in words if word in _CONDITIONS or word == _OPEN), "")


def _is_zone(zone: Field) -> bool:
    return zone.is_mapping and bool(
        zone["geometry"].is_list
        or (_restriction(zone) and _body(zone)["identifier"])
        or zone["geometry"]["layer"]
    )


def _zones_in(root: Field) -> list[Field]:
    return list(root) if root.is_list else list(root["UASZoneList"]) or features_of(root)


def has_geozones(root: Field) -> bool:
    return any(map(_is_zone, _zones_in(root)))


def _limit(value: Field, reference: Field, unit: Field) -> Height | None:
    """None unless it is sure what the number means."""
    if not (value and reference and unit):
        return None
    return Height(
        float(value.number()) * (FOOT if unit.choice("m", "ft") == "ft" else 1),
        _DATUMS[reference.choice(*_DATUMS)],
    )


def _shapes(geometry: Field, findings: Findings) -> Iterator[Area | Circle | list[Spot]]:
    kind, coordinates = (
        geometry["type"].choice(
            "circle", "point", "polygon", "multipolygon", "linestring", "multilinestring", "multipoint"
        ),
        geometry["coordinates"],
    )
    for part in list(coordinates) if kind.startswith("multi") else [coordinates]:
        if radius := geometry["radius"] if kind == "circle" else geometry["extent"]["radius"]:
            # ED-269 may mean feet here. Metres are the safe side.
            yield Circle(read_spot(geometry["center"] or part, findings), float(radius.number()))
        elif kind.endswith("polygon"):
            yield read_polygon(part, findings)
        else:
            yield read_ring(part, findings) if kind.endswith("string") else [read_spot(part, findings)]


def _volumes(geometry: Field, layer: Field) -> Iterator[tuple[Field, Height | None, Height | None]]:
    """Each outline, with its floor and its top."""
    if geometry.is_list:
        for volume in geometry:
            floor, top = (
                _limit(volume[f"{side}Limit"], volume[f"{side}VerticalReference"], volume["uomDimensions"])
                for side in ("lower", "upper")
            )
            yield volume["horizontalProjection"], floor, top
    elif geometry["geometries"]:
        for part in geometry["geometries"]:
            yield from _volumes(part, part["layer"] or layer)
    else:
        floor, top = (
            _limit(layer[side], layer[f"{side}Reference"], layer["uom"] or Field.of("m", ""))
            for side in ("lower", "upper")
        )
        yield geometry, floor, top


def read_geozones(root: Field, findings: Findings) -> None:
    for zone in _zones_in(root):
        body, restriction, geometry = _body(zone), _restriction(zone), zone["geometry"]
        if not _is_zone(zone):
            read_feature(zone, findings)
        elif restriction == _OPEN:
            findings.left_out["a zone that says that it has no restriction"] += 1
        else:
            periods = [*body["applicability"], *body["limitedApplicability"]]
            is_timed = any(_word(period["permanent"]).upper() not in ("YES", "TRUE") for period in periods)
            condition = " and ".join(
                filter(None, (_CONDITIONS.get(restriction, ""), "limited in time" * is_timed))
            )
            identifier = _word(body["identifier"])
            for outline, floor, top in _volumes(
                geometry, geometry if geometry.is_list else geometry["layer"]
            ):
                findings.no_fly += [
                    Barred(shape, _word(body["name"]) or identifier, floor, top, condition, identifier)
                    for shape in _shapes(outline, findings)
                ]
