"""Builders of small missions, and the places of the files that tests read."""

import os
import random
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "config" / "missions"
ORIGIN = {"lat": 47.4, "lon": 8.5, "alt": 500}


def public_data(name):
    path = Path(os.environ.get("UAV_PLANNER_DATA", ROOT.parent / "shared" / "data")) / name
    if not path.exists():
        pytest.skip(f"the public data has no {name}; set UAV_PLANNER_DATA to its folder")
    return path


def vehicle(number=1, start=None, **keys):
    return {"id": f"uav{number}", "start": start or [30 * (number - 1), 0], "speed": 10} | keys


def team(count, **keys):
    return [vehicle(number, **keys) for number in range(1, count + 1)]


def targets(*places, **keys):
    return [{"id": f"t{number}", "at": list(place)} | keys for number, place in enumerate(places, 1)]


def scattered(count, seed=0, low=80, high=600):
    draw = random.Random(seed)
    return targets(*((draw.randint(low, high), draw.randint(low, high)) for _ in range(count)))


def route(vehicles, tasks, **keys):
    return {"kind": "route", "vehicles": vehicles, "targets": tasks} | keys


def flat(vehicles, tasks, **keys):
    return route([one | {"altitude": 0} for one in vehicles], tasks, **({"separation": 0} | keys))


def search(vehicles, values, cell=50, **keys):
    return {
        "kind": "search",
        "vehicles": vehicles,
        "map": {"values": values, "cell": cell, "first_row": "south"},
    } | keys


def explore(vehicles, tasks, **keys):
    return {"kind": "explore", "vehicles": vehicles, "targets": tasks} | keys


def tasks_in(flights):
    """Of routes or flights, in order."""
    return [waypoint["task"] for flight in flights for waypoint in flight["waypoints"] if waypoint["task"]]


def airborne(flight):
    return flight["waypoints"][-1]["depart"] - flight["waypoints"][0]["depart"]


def last_digests(summary):
    return {adoption["vehicle"]: adoption["digest"] for adoption in summary["adoptions"]}


def command(*words):
    return [sys.executable, "-m", "uav_planner", *map(str, words)]


def run(*words, environment=None, timeout=300, **options):
    return subprocess.run(
        command(*words),
        capture_output=True,
        text=True,
        env=os.environ | (environment or {}),
        timeout=timeout,
        **options,
    )
