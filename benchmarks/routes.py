"""Route missions. Rivals get the CPU time that our solver took on the same instance."""

import csv
import json
import os
import random
import statistics
import time
from pathlib import Path
from unittest.mock import patch

from benchmarks import first_release
from benchmarks.harness import heading, imported, plan_in_a_process, row, timed
from benchmarks.rivals import with_ortools, with_pyvrp, with_vroom
from uav_planner.api import load_mission
from uav_planner.kinds.route import halves
from uav_planner.model.messages import SolveRequest
from uav_planner.model.plan import Settings
from uav_planner.model.world import Event, World
from uav_planner.planning.measures import flown_length
from uav_planner.sim.memory import Bench, MemoryTeam

_RIVALS = with_pyvrp, with_ortools, with_vroom


def _table(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def _result(plan):
    assert not plan.unserved
    return len(plan.routes), flown_length(plan.routes) / 1000


def replan(options):
    """The snapshots are those that the simulated team really agrees on, once the vehicle is held
    to be lost."""
    figures = "CPU (s)", "above 100 times the effort"
    heading(
        "objective",
        "vehicle lost",
        "at",
        "targets left",
        *figures,
        *(f"{one}, at a third" for one in figures),
    )
    for objective in ("makespan", "distance"):
        data = imported(options.data / "tsplib/kroA100.tsp", vehicles=5, objective=objective)
        mission = load_mission(data | ({"load": {"min": 10, "max": 30}} if objective == "distance" else {}))
        for vehicle, seconds in (("uav2", 30), ("uav1", 600), ("uav4", 1500)):
            requests = []
            bench = Bench(
                watch=lambda _, __, message, requests=requests: (
                    isinstance(message, SolveRequest) and requests.append(message)
                )
            )
            team = MemoryTeam(
                mission, World(events=(Event(seconds * 1000, "lose", vehicle),)), Settings(), bench
            )
            team.run_until(lambda requests=requests: bool(requests and requests[-1].snapshot.facts.losses))
            snapshot = requests[-1].snapshot
            best, cells = timed(mission, snapshot, effort=100)[0], []
            for effort in (1, 0.33):
                plan, took = timed(mission, snapshot, effort=effort)
                cells += f"{took:.2f}", f"{plan.objective / best.objective - 1:.2%}"
            row(objective, vehicle, f"{seconds} s", len(mission.job.targets) - len(snapshot.taken), *cells)


def _against_records(folder, records, rivals=_RIVALS, **settings):
    results, seconds = {"ours": []} | {rival.__name__.removeprefix("with_"): [] for rival in rivals}, []
    for record in records:
        mission = load_mission(imported(folder / f"{record['name']}.txt"))
        plan, took = timed(mission, **settings)
        seconds.append(took)
        for found, result in zip(
            results.values(), [_result(plan), *(rival(mission, took) for rival in rivals)], strict=True
        ):
            found.append((result, record))
    for name, found in results.items():
        solved = [
            (*result, int(record["vehicles"]), float(record["distance"]))
            for result, record in found
            if result
        ]
        vehicles, length, record_vehicles, record_length = (
            map(sum, zip(*solved, strict=True)) if solved else (0, 1, 0, 1)
        )
        yield (
            name,
            f"{len(solved)} of {len(found)}",
            vehicles,
            record_vehicles,
            f"{length / record_length - 1:+.2%}",
            f"{statistics.mean(seconds):.1f}",
        )


_RECORD_HEADING = ("solver", "solved", "vehicles", "record", "distance against the record", "mean CPU (s)")


def solomon(options, **settings):
    heading(*_RECORD_HEADING)
    for cells in _against_records(
        options.data / "solomon", _table(options.data / "solomon/best_known.csv"), **settings
    ):
        row(*cells)


def solomon_high(options):
    solomon(options, rivals=(), effort=4)


def homberger(options):
    heading("customers", *_RECORD_HEADING)
    for size, mark in ((200, "_2_"), (1000, "_10_")):
        records = [
            record for record in _table(options.data / "homberger/best_known.csv") if mark in record["name"]
        ]
        for cells in _against_records(options.data / "homberger", records):
            row(size, *cells)


def scattered(count, seed, depots, each):
    """Targets with demands, in a square that grows with them, and a payload with a quarter to spare."""
    draw, side = random.Random(seed), round(100 * count**0.5)
    targets = [
        {
            "id": f"t{index}",
            "at": [draw.randint(0, side), draw.randint(0, side)],
            "demand": draw.randint(1, 9),
        }
        for index in range(count)
    ]
    payload = round(1.25 * sum(target["demand"] for target in targets) / (depots * each))
    pads = [[draw.randint(0, side), draw.randint(0, side)] for _ in range(depots)]
    vehicles = [
        {"id": f"uav{index}", "start": pads[index % depots], "speed": 1, "altitude": 0, "payload": payload}
        for index in range(depots * each)
    ]
    return {"kind": "route", "separation": 0, "vehicles": vehicles, "targets": targets}


def multi_depot(_):
    heading("targets", "missions", "ours (m)", "PyVRP", "OR-Tools", "VROOM", "mean CPU (s)")
    for count, seeds in ((100, 4), (200, 3), (500, 2), (1000, 2)):
        lengths, seconds = [], []
        for seed in range(seeds):
            mission = load_mission(scattered(count, seed, 4, 2 + count // 250))
            plan, took = timed(mission)
            seconds.append(took)
            lengths.append(
                [
                    result and result[1]
                    for result in (_result(plan), *(rival(mission, took) for rival in _RIVALS))
                ]
            )
        ours, *theirs = (None if None in column else sum(column) for column in zip(*lengths, strict=True))
        row(
            count,
            seeds,
            f"{ours / seeds:.0f}",
            *(f"{other / ours - 1:+.2%}" if other else "no solution" for other in theirs),
            f"{statistics.mean(seconds):.1f}",
        )


def longest_tour(options):
    heading("instance", "vehicles", "longest tour", "against the record", "CPU (s)")
    for record in _table(options.data / "tsplib/minmax_best_known.csv"):
        if record["name"] in ("eil51", "kroA200", "pr2392"):
            plan, took = timed(
                imported(
                    options.data / f"tsplib/{record['name']}.tsp",
                    vehicles=int(record["vehicles"]),
                    starts="depot",
                )
            )
            longest = max(flown_length([route]) for route in plan.routes) / 1000
            row(
                record["name"],
                record["vehicles"],
                f"{longest:.2f}",
                f"{longest / float(record['longest_tour']) - 1:+.2%}",
                f"{took:.1f}",
            )


def one_tour(options):
    heading("solver", "length", "above the optimum of 259045", "CPU (s)")
    mission = load_mission(imported(options.data / "tsplib/pr1002.tsp"))
    plan, took = timed(mission)
    for name, result in (
        ("ours", _result(plan)),
        ("PyVRP", with_pyvrp(mission, took)),
        ("OR-Tools", with_ortools(mission, took)),
        ("VROOM", with_vroom(mission, took)),
    ):
        row(name, f"{result[1]:.0f}", f"{result[1] / 259045 - 1:.2%}", f"{took:.1f}")


def _without(items, *keys):
    return [{key: value for key, value in item.items() if key not in keys} for item in items]


def published(options):
    heading("instance", "vehicles", "published longest route", "ours", "nearest3")
    for name, vehicles, figure in (("A-n32-k5", 4, 121), ("A-n80-k10", 5, 153)):
        data = imported(
            options.data / f"cvrplib/{name}.vrp",
            vehicles=vehicles,
            starts="first-nodes",
            objective="makespan",
        )
        data["vehicles"] = [vehicle | {"end": "any"} for vehicle in _without(data["vehicles"], "payload")]
        # The baseline fills one vehicle after another, so only a most load spreads its work.
        even = data | {"load": {"max": -(-len(data["targets"]) // vehicles)}}
        row(
            name,
            vehicles,
            figure,
            *(f"{plan.objective / 1e9:.1f}" for plan, _ in (timed(data), timed(even, solver="nearest3"))),
        )
    print()
    heading("solver", "published vehicles", "here")
    missions = []
    for name in (f"{family}10{number}" for family in "RC" for number in range(1, 6)):
        data = imported(options.data / f"solomon/{name}.txt", vehicles=100)
        vehicles = [
            vehicle | {"endurance": 200, "reserve": 0} for vehicle in _without(data["vehicles"], "payload")
        ]
        missions.append(data | {"vehicles": vehicles, "targets": _without(data["targets"], "service")})
    for solver, figure in (("nearest", 285), ("nearest3", 206), ("vns", "")):
        row(solver, figure, sum(_result(timed(mission, solver=solver)[0])[0] for mission in missions))


def milp(options):
    heading("mission", "distance", "bound", "proven", "wall time (s)")
    missions = {}
    for seed in range(3):
        data, draw = scattered(32, seed, 4, 1), random.Random(seed + 100)
        sites = [[draw.randint(0, 566), draw.randint(0, 566)] for _ in range(4)]
        missions[f"32 random targets, seed {seed}"] = data | {
            "vehicles": _without(data["vehicles"], "payload"),
            "landing_sites": sites,
            "load": {"min": 6, "max": 10},
        }
    data = imported(options.data / "tsplib/kroA100.tsp", vehicles=5, objective="distance")
    missions["kroA100"] = data | {
        "targets": data["targets"][5:],
        "landing_sites": [target["at"] for target in data["targets"][:5]],
        "load": {"min": 10, "max": 30},
    }
    for name, data in missions.items():
        started = time.monotonic()
        plan, _ = timed(data, solver="milp", time_limit=60 if name == "kroA100" else 30)
        row(
            name,
            f"{plan.objective / 1e9:.1f}",
            f"{plan.bound / 1e9:.1f} (gap {1 - plan.bound / plan.objective:.2%})",
            "yes" if plan.optimal else "no",
            f"{time.monotonic() - started:.0f}",
        )


def scale(options):
    heading("targets", "vehicles", "CPU (s)", "peak memory (MB)", "metres for each target")
    for count in (1000, 10_000):
        plan, seconds, megabytes = plan_in_a_process(scattered(count, 0, count // 250, 2), options.out)
        assert not plan["unserved"]
        row(count, count // 125, f"{seconds:.1f}", f"{megabytes:.0f}", f"{plan['objective'] / count:.1f}")


_TIMING = """import json, sys
from benchmarks.harness import timed
data = json.load(sys.stdin)
runs = [timed(data, effort=0.1) for _ in range(3)]
print(min(seconds for _, seconds in runs), runs[0][0].objective)"""


def flat_speed(options):
    """Beside the first release, by turns, at a tenth of the effort. The least of six times counts."""
    heading("mission", f"{first_release.COMMIT} (s)", "now (s)", "time", "objective")
    codes = first_release.unpacked(options.out), Path(__file__).parents[1]
    for name, data in {
        "R101": imported(options.data / "solomon/R101.txt"),
        "kroA100, makespan": imported(options.data / "tsplib/kroA100.tsp", vehicles=5, objective="makespan"),
        "1,000 targets": scattered(1000, 0, 4, 6),
    }.items():
        runs = [
            first_release.printed(code, _TIMING, json.dumps(data, default=float)).split()
            for code in codes * 2
        ]
        (old, was), (new, now) = (min([*map(float, run)] for run in runs[turn::2]) for turn in (0, 1))
        row(name, f"{old:.2f}", f"{new:.2f}", f"{new / old - 1:+.0%}", f"{now / was - 1:+.2%}")


def two_cores(_):
    """3,000 targets at a quarter of the effort; and with no halves, which is how smaller missions
    are solved."""
    heading("solved as", "wall time (s)", "CPU (s)", "metres", "digest")
    mission = load_mission(scattered(3000, 0, 12, 2))
    timed(mission, effort=0)
    for name, threads, fewest in (
        ("halves, two cores", "2", 0),
        ("halves, one core", "1", 0),
        ("whole", "1", 10**6),
    ):
        with (
            patch.dict(os.environ, UAV_PLANNER_THREADS=threads),
            patch.object(halves, "_FEWEST_TARGETS", fewest),
        ):
            started = time.perf_counter()
            plan, seconds = timed(mission, effort=0.25)
        row(
            name,
            f"{time.perf_counter() - started:.1f}",
            f"{seconds:.1f}",
            f"{_result(plan)[1]:.0f}",
            plan.digest[:8],
        )
    heading("another mission, at a tenth of the effort", "metres in halves, against whole")
    for seed in range(1, 5):
        mission = load_mission(scattered(3000, seed, 12, 2))
        in_halves = _result(timed(mission, effort=0.1)[0])[1]
        with patch.object(halves, "_FEWEST_TARGETS", 10**6):
            row(seed, f"{in_halves / _result(timed(mission, effort=0.1)[0])[1] - 1:+.2%}")
