"""What a new user waits for, beside the first release. Each starts from nothing, and needs the
package index."""

import os
import resource
import shutil
import subprocess
import sys
import time
from pathlib import Path

from benchmarks import first_release
from benchmarks.harness import heading, row

_MISSION = "config/missions/inspection.yaml"
_CROWDED = """from uav_planner.api import plan
targets = [{"id": f"t{n}", "at": [300 * n, 200 * (n % 3)]} for n in range(1, 9)]
vehicles = [{"id": "a", "start": [0, 0], "speed": 10, "endurance": 300}]
plan({"kind": "route", "vehicles": vehicles, "targets": targets})"""


def _cost(command, folder, environment):
    """Core-seconds and wall seconds."""
    before, started = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    subprocess.run(
        command, cwd=folder, env=environment, check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return sum(after[:2]) - sum(before[:2]), time.perf_counter() - started


def _fresh_copies(out):
    for revision in (first_release.COMMIT, "HEAD"):
        shutil.rmtree(out / revision, ignore_errors=True)
        yield revision, first_release.unpacked(out, revision)


def first_plan(options):
    heading("code", "the first plan (core-s)", "then the first with a crowded-out target (core-s)")
    for revision, folder in _fresh_copies(options.out / "first_plan"):
        environment = os.environ | {"PYTHONPATH": str(folder), "UAV_PLANNER_CACHE": str(folder / "kernels")}
        commands = ["-m", "uav_planner", "plan", _MISSION], ["-c", _CROWDED]
        row(
            revision,
            *(f"{_cost([sys.executable, *words], folder, environment)[0]:.0f}" for words in commands),
        )


def first_command(options):
    heading("code", "the README's first command (core-min)", "wall time (min)")
    paths = os.environ["PATH"].split(":")
    ours = ("UAV_PLANNER", "PYTHON", "AMENT", "VIRTUAL_ENV", "LD_LIBRARY_PATH", "ROS", "_ROS")
    environment = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
    environment["PATH"] = ":".join(one for one in paths if not Path(one).is_relative_to(sys.prefix))
    for revision, folder in _fresh_copies(options.out / "first_command"):
        cost = _cost(
            ["scripts/run", "sim", _MISSION, "--lose", "uav2@30", "--transport", "ros"], folder, environment
        )
        row(revision, *(f"{seconds / 60:.1f}" for seconds in cost))
