"""Reads QGroundControl's .plan files."""

import math

from uav_planner.formats.gcs.findings import Area, Circle, Findings, Spot
from uav_planner.formats.gcs.mavlink import Items
from uav_planner.formats.syntax.field import Field

# A scanned structure is looked at from this many metres off each corner.
_STAND_OFF = 15.0
_METRES_PER_DEGREE = 111_320.0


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


def _structure(outline: list[Spot], findings: Findings) -> None:
    findings.no_fly.append(Area(outline))
    middle = (
        sum(spot.latitude for spot in outline) / len(outline),
        sum(spot.longitude for spot in outline) / len(outline),
    )
    for spot in outline:
        north, east = spot.latitude - middle[0], spot.longitude - middle[1]
        metres = math.hypot(north, east * math.cos(math.radians(middle[0]))) * _METRES_PER_DEGREE
        grow = _STAND_OFF / max(metres, 0.01)
        latitude, longitude = round(spot.latitude + north * grow, 8), round(spot.longitude + east * grow, 8)
        findings.add_waypoint(findings.spot(latitude, longitude, spot.place), 0)
    findings.assumed.append(
        f"the scanned structure is a no-fly zone, with a target {_STAND_OFF:g} m off each corner"
    )


def _complex_item(item: Field, findings: Findings) -> None:
    kind = item["complexItemType"].text()
    camera = item["TransectStyleComplexItem"]["CameraCalc"]
    if kind.lower() == "survey":
        findings.areas.append(Area(_outline(item["polygon"], findings)))
        findings.set("swath", _number(camera["AdjustedFootprintSide"]))
    elif kind == "StructureScan" and (outline := _outline(item["polygon"], findings)):
        _structure(outline, findings)
    elif kind == "CorridorScan":
        for spot in _outline(item["polyline"], findings):
            findings.add_waypoint(spot, 0)
        findings.assumed.append("the corridor scan is flown as targets along its centre line")
    else:
        findings.left_out[f"{kind} pattern"] += 1
    findings.set("altitude", _number(camera["DistanceToSurface"]))


def _fences(fence: Field, findings: Findings) -> None:
    if outline := _outline(fence["polygon"], findings):  # the first version had just one
        findings.fences.append(Area(outline))
    for polygon in fence["polygons"]:
        (findings.fences if polygon["inclusion"].flag(True) else findings.no_fly).append(
            Area(_outline(polygon["polygon"], findings))
        )
    for item in fence["circles"]:
        circle = Circle(_spot(item["circle"]["center"], findings), _number(item["circle"]["radius"]))
        (findings.fences if item["inclusion"].flag(True) else findings.no_fly).append(circle)


def read_qgc(root: Field) -> Findings:
    findings, mission = Findings(root.source), root["mission"]
    home = [_number(number) for number in mission["plannedHomePosition"]]
    if len(home) == 3 and math.isfinite(home[0] + home[1]) and (home[0] or home[1]):
        findings.home = findings.spot(home[0], home[1], mission["plannedHomePosition"].path)
        findings.set("ground", home[2])
    items = Items(findings)
    for item in mission["items"]:
        if item["complexItemType"]:
            _complex_item(item, findings)
            continue
        values = [_number(number) for number in (*item["params"], *item["coordinate"])]
        if len(values) != 7:
            item["params"].fail(f"expected seven parameters, found {len(values)}")
        items.take(item["command"].whole(), item["frame"].whole(), values, item.path)
    items.finish()
    findings.set("speed", _number(mission["hoverSpeed"]))
    _fences(root["geoFence"], findings)
    findings.rally_points += _outline(root["rallyPoints"]["points"], findings)
    return findings
