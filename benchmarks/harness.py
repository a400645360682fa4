"""What the benchmarks share."""

import json
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

from uav_planner.api import load_mission
from uav_planner.formats.assembly.site import Wishes
from uav_planner.formats.importing import benchmark_mission, read_any
from uav_planner.model.plan import Settings
from uav_planner.planning.planner import Planner
from uav_planner.planning.solve import solve


class Options(NamedTuple):
    data: Path
    out: Path
    seeds: int


def heading(*names):
    row(*names)
    row(*["---"] * len(names))


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def imported(path, **wishes):
    """A benchmark's file as the data of a mission, just as `uav-planner import` makes it."""
    return benchmark_mission(read_any(path), Wishes(**wishes))


def timed(mission, snapshot=None, **settings):
    """A plan, which `solve` has checked, and the CPU seconds that it took once warm."""
    mission = load_mission(mission)
    Planner(mission, Settings()).warm_up()
    started = time.process_time()
    plan = solve(mission, Settings(**settings), snapshot)
    return plan, time.process_time() - started


def command_in_a_process(*words):
    """The CPU seconds and the peak megabytes of a whole `uav-planner` command."""
    # A forked child would start with this process's peak, so a small one stands between.
    measure = "import os, sys; print(*os.wait4(os.spawnv(os.P_NOWAIT, sys.argv[1], sys.argv[1:]), 0)[2][:3])"
    command = [sys.executable, "-c", measure, sys.executable, "-m", "uav_planner", *words]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    user, system, kilobytes = map(float, lines[-1].split())
    return user + system, kilobytes / 1024


def plan_in_a_process(data, folder):
    """The plan's data, the CPU seconds and the peak megabytes."""
    mission, output = folder / "mission.json", folder / "plan.json"
    mission.write_text(json.dumps(data))
    Planner(load_mission(mission), Settings()).warm_up()
    output.unlink(missing_ok=True)
    usage = command_in_a_process("plan", mission, "-o", output)
    return json.loads(output.read_text()), *usage
