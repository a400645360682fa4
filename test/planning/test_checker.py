"""A plan written by hand passes, and each single change to it or to its mission is caught."""

import copy

import pytest

from support.missions import route, vehicle
from uav_planner.api import check, plan
from uav_planner.kinds.search.hotspots import hotspot_mission


def waypoints(*rows):
    return [dict(zip(("x", "y", "z", "arrive", "depart", "task"), row, strict=True)) for row in rows]


MISSION = route(
    [vehicle(1, [0, 0], altitude=15, endurance=100, payload=3), vehicle(2, [0, 50], altitude=30)],
    [
        {"id": "a", "at": [100, 0], "service": 5, "window": [10, 20], "demand": 2},
        {"id": "b", "at": [200, 0], "demand": 1},
        {"id": "c", "at": [100, 50]},
    ],
)
PLAN = {
    "kind": "route",
    "objective": 690,
    "routes": [
        {
            "vehicle": "uav1",
            "waypoints": waypoints(
                (0, 0, 0, 0, 0, None),
                (0, 0, 15, 5, 5, None),
                (100, 0, 15, 15, 20, "a"),
                (200, 0, 15, 30, 30, "b"),
                (0, 0, 15, 50, 50, None),
                (0, 0, 0, 60, 60, None),
            ),
        },
        {
            "vehicle": "uav2",
            "waypoints": waypoints(
                (0, 50, 0, 0, 0, None),
                (0, 50, 30, 10, 10, None),
                (100, 50, 30, 20, 20, "c"),
                (0, 50, 30, 30, 30, None),
                (0, 50, 0, 50, 50, None),
            ),
        },
    ],
}
FIRST = "routes.0.waypoints"


def changed(data, path, value):
    data = holder = copy.deepcopy(data)
    *parents, last = (int(key) if key.isdigit() else key for key in path.split("."))
    for key in parents:
        holder = holder[key]
    holder[last] = value
    return data


def rules(mission, result):
    return {violation.partition(":")[0] for violation in check(mission, result)}


def test_the_sound_plan_passes():
    assert check(MISSION, PLAN) == []


@pytest.mark.parametrize(
    ("rule", "path", "value"),
    [
        ("speed", "vehicles.0.speed", 9.9),
        ("climb", "vehicles.0.climb", 2.9),
        ("descent", "vehicles.0.descent", 1.4),
        ("endurance", "vehicles.0.endurance", 74.9),
        ("payload", "vehicles.0.payload", 2.9),
        ("start", "vehicles.0.start", [1, 0]),
        ("end", "vehicles.0.end", [1, 0]),
        ("altitude", "vehicles.0.altitude", 16),
        ("visit", "targets.1.at", [200, 1]),
        ("window", "targets.0.window", [0, 14.9]),
        ("service", "targets.0.window", [15.1, 20]),
        ("service", "targets.0.service", 5.1),
        ("deadline", "deadline", 59.9),
        ("separation", "separation", 50.1),
        ("load", "load", {"max": 1}),
        ("risk", "risk", {"threshold": 1, "links": [["b", "a", 2]]}),
        ("end", "landing_sites", [[0, 0], [9, 9]]),
        ("airspace", "no_fly", [{"polygon": [[150, -1], [150.1, -1], [150, 1]]}]),
        ("airspace", "no_fly", [{"ellipse": {"center": [150, 20], "radii": [30, 2], "angle": 45}}]),
        ("airspace", "geofence", [[-9, -9], [140, -9], [150, 1], [160, -9], [300, -9], [300, 99], [-9, 99]]),
        ("objective", "objective", "makespan"),
    ],
)
def test_a_stricter_mission_is_broken(rule, path, value):
    assert rule in rules(changed(MISSION, path, value), PLAN)


@pytest.mark.parametrize(
    ("rule", "path", "value"),
    [
        ("coverage", f"{FIRST}.3.task", None),
        ("coverage", f"{FIRST}.4.task", "b"),
        ("coverage", "unserved", [{"task": "a", "reason": "none"}]),
        ("time", f"{FIRST}.3.depart", 29),
        ("end", f"{FIRST}.5.z", 3),
        ("vehicle", "routes.1.vehicle", "uav1"),
        ("vehicle", "routes.1.waypoints", []),
        ("objective", "objective", 689),
        ("bound", "optimal", True),
        ("bound", "bound", 700),
        ("kind", "kind", "search"),
    ],
)
def test_a_tampered_plan_is_caught(rule, path, value):
    assert rule in rules(MISSION, changed(PLAN, path, value))


def test_the_margin_counts():
    mission = changed(MISSION, "no_fly", [{"ellipse": {"center": [150, -20], "radii": [10, 10]}}])
    assert not rules(mission | {"margin": 9.9}, PLAN) and rules(mission | {"margin": 10.1}, PLAN) == {
        "airspace"
    }


def test_the_rules_of_the_stepped_model_are_checked():
    mission = hotspot_mission(7, 10, 1, 0)
    result = plan(mission)
    cells = result["routes"][0]["cells"]
    assert not rules(mission, result)
    assert "steps" in rules(mission, changed(result, "routes.0.cells.4", [0, 6]))
    assert "steps" in rules(mission, changed(result, "routes.0.cells", cells[:-1]))
    assert "objective" in rules(mission, changed(result, "objective", result["objective"] + 1e-4))
    back_and_forth = plan(
        mission
        | {
            "revisit": True,
            "steps": 5,
            "map": {"cell": 30, "values": [[0, 0.1, 0.9]]},
            "vehicles": [vehicle(start=[15, 15])],
        }
    )
    assert rules(mission | {"steps": 5, "map": {"cell": 30, "values": [[0, 0.1, 0.9]]}}, back_and_forth) == {
        "revisit"
    }
