"""The missions behind test/stored/digests.json. Run this file to print their digests on any computer."""

import json
import os
import sys

from uav_planner.api import plan, simulate

EFFORT = 0.002
_TEAM = [
    {"id": f"uav{number}", "start": [20 * number, 0], "speed": 8 + number, "endurance": 300}
    for number in range(3)
]
_POINTS = [
    {"id": f"t{number}", "at": [number * 137 % 500 - 200, 60 + number * 211 % 400]} for number in range(18)
]
_ZONES = [
    {"ellipse": {"center": [100, 250], "radii": [70, 30], "angle": 35}},
    {"polygon": [[-90, 150], [-40, 140], [-70, 220]]},
]
_COMMON = {"origin": {"lat": 47.4, "lon": 8.5}, "vehicles": _TEAM, "no_fly": _ZONES, "margin": 3}
_TIMED = [
    point | {"window": [9 * number, 9 * number + 90], "service": 3} for number, point in enumerate(_POINTS)
]
_VALUES = [[(row * 7 + column * 13) % 11 for column in range(7)] for row in range(6)]
MISSIONS = {
    "route": _COMMON
    | {
        "kind": "route",
        "objective": "makespan",
        "targets": [*_POINTS, {"id": "mast", "at": {"lat": 47.4031, "lon": 8.5042}}],
    },
    "fleet": _COMMON
    | {
        "kind": "route",
        "objective": "fleet",
        "targets": _TIMED,
        "landing_sites": [[0, -40], [60, -40], [200, 0]],
    },
    "lanes": _COMMON
    | {
        "kind": "search",
        "swath": 60,
        "detection": 0.8,
        "map": {
            "last_known": [50, 500],
            "cell": 40,
            "rings": [{"radius": 150, "probability": 0.5}, {"radius": 400, "probability": 0.4}],
        },
    },
    "steps": {
        "kind": "search",
        "steps": 12,
        "alpha": 0.9,
        "vehicles": _TEAM[:2],
        "map": {"values": _VALUES, "cell": 50},
    },
    "explore": _COMMON | {"kind": "explore", "targets": _POINTS},
}
_HEIGHTS = [
    [400 + (row * row * 3 + column * column * 2 + row * column) % 61 for column in range(16)]
    for row in range(16)
]
_FIELD = {
    "terrain": {"values": _HEIGHTS, "cell": 120, "corner": [-900, -700], "first_row": "south"},
    "wind": {"from": 235, "speed": 4, "gust": 1},
    "no_fly": [_ZONES[0] | {"top": 45}, _ZONES[1]],
}
MISSIONS |= {f"{name} in the field": MISSIONS[name] | _FIELD for name in ("route", "lanes", "explore")}


def digests(names=(*MISSIONS, "replan")):
    return {
        name: simulate(MISSIONS["route"], lose=["uav1@20"], effort=EFFORT)["adoptions"][-1]["digest"]
        if name == "replan"
        else plan(MISSIONS[name], effort=EFFORT)["digest"]
        for name in names
    }


if __name__ == "__main__":
    if "GOLDEN_ONE_CORE" in os.environ:
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    print(json.dumps(digests(sys.argv[1:]) if sys.argv[1:] else digests(), indent=1))
