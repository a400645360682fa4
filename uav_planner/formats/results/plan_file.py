"""Reads and writes plans as JSON."""

import json
from collections.abc import Sequence
from pathlib import Path

from uav_planner.formats.syntax.document import parse_json, require_document
from uav_planner.formats.syntax.field import Field
from uav_planner.formats.syntax.text import read_text
from uav_planner.kind import kind_named
from uav_planner.model.plan import Cell, Growth, Plan, Route, Share, Unserved, Waypoint
from uav_planner.model.units import BILLION, from_milli

VERSION = 1
_NUMBERS = ("x", "y", "z", "arrive", "depart")
_LARGEST = 1e12


def waypoints_data(waypoints: Sequence[Waypoint]) -> list[dict[str, object]]:
    return [
        {**dict(zip(_NUMBERS, map(from_milli, waypoint[:5]), strict=True)), "task": waypoint.task or None}
        for waypoint in waypoints
    ]


def unserved_data(unserved: Sequence[Unserved]) -> list[dict[str, str]]:
    return [{"task": task, "reason": reason} for task, reason in unserved]


def growth_data(growth: Sequence[Growth]) -> dict[str, object]:
    pairs = [[from_milli(time), probability / BILLION] for time, probability in growth]
    return {"probability": pairs[-1][1], "growth": pairs}


def _route_data(route: Route) -> dict[str, object]:
    cells = {"cells": [list(cell) for cell in route.cells]} if route.cells else {}
    return {"vehicle": route.vehicle, **cells, "waypoints": waypoints_data(route.waypoints)}


def plan_data(plan: Plan) -> dict[str, object]:
    return {
        "version": VERSION,
        "kind": plan.kind,
        "digest": plan.digest,
        "objective": plan.objective / BILLION,
        "bound": None if plan.bound is None else plan.bound / BILLION,
        "optimal": plan.optimal,
        "routes": [_route_data(route) for route in plan.routes],
        "unserved": unserved_data(plan.unserved),
        **(
            {"shares": {vehicle: list(points) for vehicle, points in plan.shares}}
            if kind_named(plan.kind).policy
            else {}
        ),
        **(growth_data(plan.growth) if plan.growth else {}),
        "stats": {"solve_seconds": from_milli(plan.solve_time)},
    }


def json_text(value: object, indent: str = "") -> str:
    """JSON with one waypoint, or other flat value, to a line."""
    inner = indent + " "
    if isinstance(value, dict) and any(isinstance(item, dict | list) for item in value.values()):
        lines = [f"{inner}{json.dumps(key)}: {json_text(item, inner)}" for key, item in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}" + ("" if indent else "\n")
    if isinstance(value, list) and any(isinstance(item, dict) for item in value):
        return "[\n" + ",\n".join(inner + json_text(item, inner) for item in value) + f"\n{indent}]"
    return json.dumps(value, ensure_ascii=False)


def _read_waypoint(field: Field) -> Waypoint:
    field.only(*_NUMBERS, "task")
    x, y, z, arrive, depart = (field[key].scaled(least=-_LARGEST, most=_LARGEST) for key in _NUMBERS)
    return Waypoint(x, y, z, arrive, depart, field["task"].text() if field["task"] else "")


def _read_route(field: Field) -> Route:
    field.only("vehicle", "waypoints", "cells")
    cells = tuple(
        Cell(*(index.whole(least=-_LARGEST) for index in cell.exactly(2, "[row, column]")))
        for cell in field["cells"]
    )
    return Route(field["vehicle"].text(), tuple(_read_waypoint(item) for item in field["waypoints"]), cells)


def _billionths(field: Field) -> int:
    return field.scaled(least=-_LARGEST, most=_LARGEST, unit=BILLION)


def plan_from(root: Field) -> Plan:
    require_document(root, "a plan")
    root.check_version(VERSION)
    root.only(
        "version",
        "kind",
        "digest",
        "objective",
        "bound",
        "optimal",
        "routes",
        "unserved",
        "stats",
        "shares",
        "probability",
        "growth",
    )
    growth = [pair.exactly(2, "[seconds, probability]") for pair in root["growth"]]
    unserved = [
        Unserved(item.only("task", "reason")["task"].text(), str(item["reason"].node.value or "").strip())
        for item in root["unserved"]
    ]
    return Plan(
        kind=root["kind"].text(),
        routes=tuple(
            sorted(
                map(_read_route, root["routes"]),
                key=lambda route: (route.vehicle, [one.depart for one in route.waypoints[:1]]),
            )
        ),
        unserved=tuple(sorted(unserved)),
        objective=_billionths(root["objective"]),
        bound=_billionths(root["bound"]) if root["bound"] else None,
        optimal=root["optimal"].flag(False),
        shares=tuple(
            Share(name, tuple(point.text() for point in root["shares"][name]))
            for name in sorted(root["shares"].names())
        ),
        growth=tuple(
            Growth(time.scaled(most=_LARGEST), _billionths(probability)) for time, probability in growth
        ),
        solve_time=root["stats"]["solve_seconds"].scaled(0),
    )


def read_plan(path: Path) -> tuple[Plan, str]:
    """The plan, and the digest that the file states."""
    root = parse_json(read_text(path), path)
    return plan_from(root), str(root["digest"].node.value or "")
