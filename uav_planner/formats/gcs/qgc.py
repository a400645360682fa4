"""Reads QGroundControl's .plan files."""

import math
from itertools import pairwise

from shapely import geometry, ops

from uav_planner.airspace.frame import Frame
from uav_planner.formats.gcs.findings import (
    GROUND,
    HOME,
    SEA,
    Area,
    Barred,
    Circle,
    Findings,
    Height,
    Marker,
    Spot,
    height_of,
    length_of,
)
from uav_planner.formats.gcs.mavlink import Items
from uav_planner.formats.syntax.field import Field
from uav_planner.model.mission import GIMBAL, HEADING, PHOTO

_MODES = {1: HOME, 2: SEA, 3: GROUND, 4: GROUND}
_MOST_STOPS = 200  # round a structure, in each layer


def _number(field: Field) -> float:
    is_set = field and str(field.node.value).lower() != "nan"
    return float(field.number(-1e38, 1e38)) if is_set else math.nan


def _spot(field: Field, findings: Findings) -> Spot:
    numbers = list(field)
    if len(numbers) < 2:
        field.fail("expected a latitude and a longitude")
    return findings.spot(float(numbers[0].number()), float(numbers[1].number()), field.path)


def _outline(field: Field, findings: Findings) -> list[Spot]:
    return [_spot(vertex, findings) for vertex in field]


def _survey(item: Field, outline: list[Spot], width: float | None = None) -> Area:
    transects = item["TransectStyleComplexItem"]
    camera, grid = transects["CameraCalc"], item["grid"]  # the second is of the first versions
    if camera["DistanceMode"]:
        datum = _MODES.get(camera["DistanceMode"].whole(), HOME)
    elif transects["FollowTerrain"].flag(False):
        datum = GROUND
    else:
        datum = HOME if (camera["DistanceToSurfaceRelative"] or grid["relativeAltitude"]).flag(True) else SEA
    swath, trigger = (
        camera["AdjustedFootprintSide"] or grid["spacing"],
        camera["AdjustedFootprintFrontal"] or item["cameraTriggerDistance"],
    )
    height = height_of(_number(camera["DistanceToSurface"] or grid["altitude"]), datum)
    return Area(
        outline,
        height=height,
        swath=length_of(_number(swath)),
        trigger=length_of(_number(trigger)),
        width=width,
    )


def _layers(item: Field) -> list[float]:
    """As QGroundControl flies them: each at the middle of one row of photographs."""
    count, step = (
        item["Layers"].whole(1, least=1, most=100),
        length_of(_number(item["CameraCalc"]["AdjustedFootprintFrontal"])),
    )
    if not item["ScanBottomAlt"]:  # the first version
        return [_number(item["Altitude"]) + (step or 0) * layer for layer in range(count if step else 1)]
    bottom, top = _number(item["ScanBottomAlt"]), _number(item["StructureHeight"])
    step = step or (top - bottom) / count
    is_from_top = item["StartFromTop"].flag(False)
    return [
        top - step * (layer + 0.5) if is_from_top else bottom + step * (layer + 0.5) for layer in range(count)
    ]


def _structure(item: Field, findings: Findings) -> None:
    outline, camera = _outline(item["polygon"], findings), item["CameraCalc"]
    stand_off = length_of(_number(camera["DistanceToSurface"]))
    if len(outline) < 3 or not stand_off:
        item.fail("a structure scan needs a polygon, and a distance from it")
    frame = Frame(outline[0].origin)
    structure = geometry.Polygon([frame.to_point(*spot[:2]) for spot in outline]).buffer(0)
    way = structure.buffer(stand_off * 1000, join_style=2)
    if way.geom_type != "Polygon" or way.is_empty:
        item["polygon"].fail("a structure's outline must enclose one area")
    spacing = max(
        1000 * (length_of(_number(camera["AdjustedFootprintSide"])) or math.inf), way.length / _MOST_STOPS
    )
    for a, b in pairwise(way.exterior.coords):
        stops = max(math.ceil(math.dist(a, b) / spacing), 1)
        for stop in range(stops):
            at = geometry.LineString([a, b]).interpolate(stop / stops, normalized=True)
            wall = ops.nearest_points(structure, at)[0]
            for layer in _layers(item):
                marker = Marker(
                    findings.spot(*frame.to_degrees(at.x, at.y), item.path), height=height_of(layer, HOME)
                )
                marker.act(HEADING, math.degrees(math.atan2(wall.x - at.x, wall.y - at.y)))
                marker.act(GIMBAL, _number(item["GimbalPitch"]))
                marker.act(PHOTO, 1)
                findings.markers.append(marker)
    findings.no_fly.append(Barred(Area(outline), "the scanned structure"))
    findings.assumed.append(
        f"the scanned structure is a no-fly zone, with targets {stand_off:g} m off it that face it"
    )


def _complex_item(item: Field, findings: Findings) -> None:
    kind = item["complexItemType"].text()
    if kind.lower() == "survey":
        findings.areas.append(_survey(item, _outline(item["polygon"], findings)))
    elif kind == "StructureScan":
        _structure(item, findings)
    elif kind == "CorridorScan":
        width = float(item["CorridorWidth"].number(0.1, 100_000))
        findings.areas.append(_survey(item, _outline(item["polyline"], findings), width))
    elif item["landCoordinate"]:
        findings.landing = _spot(item["landCoordinate"], findings)
        findings.left_out["the approach of a landing pattern"] += 1
    else:
        findings.left_out[f"{kind} pattern"] += 1
    findings.left_out["a second pass at right angles"] += item["TransectStyleComplexItem"][
        "Refly90Degrees"
    ].flag(False)


def _fences(fence: Field, findings: Findings) -> None:
    if outline := _outline(fence["polygon"], findings):  # the first version had just one
        findings.fences.append(Area(outline))
    shapes: list[tuple[Field, Area | Circle]] = [
        (item, Area(_outline(item["polygon"], findings))) for item in fence["polygons"]
    ]
    shapes += [
        (item, Circle(_spot(item["circle"]["center"], findings), _number(item["circle"]["radius"])))
        for item in fence["circles"]
    ]
    findings.fences += [shape for item, shape in shapes if item["inclusion"].flag(True)]
    findings.no_fly += [Barred(shape) for item, shape in shapes if not item["inclusion"].flag(True)]
    findings.left_out["the point to return to from a breach of the fence"] += bool(fence["breachReturn"])


def read_qgc(root: Field, findings: Findings) -> None:
    mission = root["mission"]
    home = [_number(number) for number in mission["plannedHomePosition"]]
    if len(home) == 3 and math.isfinite(home[0] + home[1]) and (home[0] or home[1]):
        findings.home = findings.spot(home[0], home[1], mission["plannedHomePosition"].path)
        findings.note("ground", home[2] or math.nan)
    items = Items(findings)
    for item in mission["items"]:
        if item["complexItemType"]:
            _complex_item(item, findings)
            continue
        values = [_number(number) for number in (*item["params"], *item["coordinate"])]
        if len(values) != 7:
            item["params"].fail(f"expected seven parameters, found {len(values)}")
        items.take(item["command"].whole(), item["frame"].whole(), values, item.path, _height_as_typed(item))
    items.finish()
    if not findings.speeds:
        findings.note("speed", _number(mission["hoverSpeed"]))
    _fences(root["geoFence"], findings)
    findings.rally_points += _outline(root["rallyPoints"]["points"], findings)


def _height_as_typed(item: Field) -> Height | None:
    """Where QGroundControl has turned a height above the terrain into one above the sea."""
    return (
        height_of(_number(item["Altitude"]), GROUND)
        if _MODES.get(item["AltitudeMode"].whole(1)) == GROUND
        else None
    )
