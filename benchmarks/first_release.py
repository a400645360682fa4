"""Flies missions with the code of the first release, which is taken from this checkout's history."""

import json
import os
import subprocess
import sys
from pathlib import Path

COMMIT = "e9a3191"
_FLY = """import json, sys
from uav_planner.api import simulate
mission, world, effort = json.load(sys.stdin)
print(json.dumps(simulate(mission, world, effort=effort)))"""


def unpacked(out, revision=COMMIT):
    folder = out.resolve() / revision
    if not folder.exists():
        archive = subprocess.check_output(["git", "archive", revision], cwd=Path(__file__).parents[1])
        folder.mkdir(parents=True)
        # Python's own `tarfile` takes different arguments in the versions that are supported.
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    return folder


def printed(folder, script, given):
    """What a script prints with the code in that folder."""
    environment = os.environ | {"PYTHONPATH": str(folder)}
    return subprocess.check_output(
        [sys.executable, "-c", script], input=given, text=True, cwd=folder, env=environment
    )


def simulate(folder, mission, world, effort):
    """It knows no `radio` key."""
    given = json.dumps([{key: value for key, value in mission.items() if key != "radio"}, world, effort])
    return json.loads(printed(folder, _FLY, given))
