"""The team beside a decentralised peer: the consensus-based bundle algorithm, CBBA, of `trajallocpy`."""

import importlib.util
import random
import statistics
import sys
import time

import numpy as np
import shapely

from benchmarks.harness import heading, row, timed
from benchmarks.rivals import flown_routes
from uav_planner.api import load_mission
from uav_planner.planning.measures import flown_length

_SPEED = 5  # m/s, which its costs assume
# Its one setting is the time that a vehicle may fly, here against our last landing. Its best result counts.
_CAPACITIES = (1.1, 1.2, 1.3, 1.4, 1.5, 1.75, 2, 3, 5)
_MOST_ROUNDS = 200


def _modules():
    """Without the package's own start-up, which needs a path finder that holds NumPy back."""
    sys.modules.setdefault(
        "trajallocpy", importlib.util.module_from_spec(importlib.util.find_spec("trajallocpy"))
    )
    return (importlib.import_module(f"trajallocpy.{name}") for name in ("CBBA", "Task"))


def _auction(data, capacity):
    """Each vehicle's targets, and the rounds of messages that it took, with everybody in contact."""
    cbba, task = _modules()
    tasks = np.array(
        [
            task.TrajectoryTask(index, shapely.LineString([one["at"]] * 2))
            for index, one in enumerate(data["targets"])
        ]
    )
    agents = [
        cbba.agent(shapely.Point(one["start"]), index, None, len(data["vehicles"]), capacity, tasks)
        for index, one in enumerate(data["vehicles"])
    ]
    rounds, has_changed = 0, True
    while has_changed and rounds < _MOST_ROUNDS:
        for agent in agents:
            agent.build_bundle()
        bundles, messages = [set(one.bundle) for one in agents], [one.send_message() for one in agents]
        for agent in agents:
            agent.update_task({other: sent for other, sent in enumerate(messages) if other != agent.id})
        rounds, has_changed = rounds + 1, bundles != [set(one.bundle) for one in agents]
    return [(agent.id, [*map(int, agent.path)]) for agent in agents], rounds


def _mission(seed, vehicles, targets):
    draw = random.Random(seed)
    return {
        "kind": "route",
        "objective": "makespan",
        "separation": 0,
        "vehicles": [
            {"id": f"uav{index}", "start": [20 * index, 0], "speed": _SPEED, "altitude": 0}
            for index in range(vehicles)
        ],
        "targets": [
            {"id": f"t{index:03}", "at": [draw.randint(-1000, 1000) for _ in "xy"]}
            for index in range(targets)
        ],
    }


def _last_landing(routes):
    return max(route.waypoints[-1].depart for route in routes)


def cbba(_):
    heading(
        "vehicles",
        "targets",
        "complete",
        "CBBA: last landing",
        "distance",
        "rounds",
        "CPU (s)",
        "our CPU (s)",
    )
    for vehicles, targets in ((3, 20), (5, 40)):
        results, seeds = [], range(5)
        for seed in seeds:
            mission = load_mission(data := _mission(seed, vehicles, targets))
            (plan, ours), tries = timed(mission), []
            for share in _CAPACITIES:
                started = time.process_time()
                routes, rounds = _auction(data, share * _last_landing(plan.routes) / 1000)
                if flown := flown_routes(mission, routes):
                    landing, length = (
                        of(flown) / of(plan.routes) - 1 for of in (_last_landing, flown_length)
                    )
                    tries.append((landing, length, rounds, time.process_time() - started, ours))
            results += sorted(tries)[:1]
        landing, length, rounds, theirs, ours = map(statistics.mean, zip(*results, strict=True))
        cells = f"{landing:+.1%}", f"{length:+.1%}", f"{rounds:.0f}", f"{theirs:.1f}", f"{ours:.1f}"
        row(vehicles, targets, f"{len(results)} of {len(seeds)}", *cells)
