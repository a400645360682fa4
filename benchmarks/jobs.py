"""Several batteries, values, and lanes at any bearing."""

import cmath
import csv
import math
import random
import statistics
from itertools import pairwise, permutations, product

import numpy as np

from benchmarks.harness import heading, imported, row, timed
from uav_planner.api import load_mission
from uav_planner.model.plan import tasks_of


def _spread(ratios):
    return f"{statistics.mean(ratios) - 1:+.2%} ({min(ratios) - 1:+.2%} to {max(ratios) - 1:+.2%})"


def _team(count, pads, **keys):
    return [
        {
            "id": f"uav{number:02}",
            "start": [50 * (number % pads), 0],
            "speed": 10,
            "altitude": 0,
            "reserve": 0,
        }
        | keys
        for number in range(count)
    ]


def _targets(seed, count, half=1000, **keys):
    draw = random.Random(seed)
    return [
        {"id": f"t{index}", "at": [draw.randint(-half, half) for _ in "xy"]} | keys for index in range(count)
    ]


def _hotspots(seed):
    draw, (ys, xs) = np.random.default_rng(seed), np.mgrid[:60, :60]
    spots = (
        np.exp(-((xs - x) ** 2 + (ys - y) ** 2) / draw.uniform(20, 90))
        for x, y in draw.uniform(8, 52, (5, 2))
    )
    return {"values": sum(spots).tolist(), "cell": 40, "corner": [-1200, -1200]}


def batteries(_):
    """Three vehicles with four flights, against twelve on the same pads with one. Five seeds."""
    heading("mission", "against twelve vehicles")
    for name, job in (
        ("100 targets: distance", lambda seed: {"kind": "route", "targets": _targets(seed, 100, service=10)}),
        ("a search: probability", lambda seed: {"kind": "search", "map": _hotspots(seed)}),
    ):
        ratios = []
        for seed in range(5):
            data = job(seed) | {"separation": 0}
            several = timed(data | {"vehicles": _team(3, 3, endurance=450), "flights": 4, "turnaround": 60})[
                0
            ]
            single = timed(data | {"vehicles": _team(12, 3, endurance=450)})[0]
            assert not several.unserved and not single.unserved
            ratios.append(several.objective / single.objective)
        row(name, _spread(ratios))


def least_makespan(data):
    """By brute force, for a flat mission with no windows."""
    vehicles, targets, flights = data["vehicles"], data["targets"], data["flights"]

    def flight_time(vehicle, share):
        tours = (
            [vehicle["start"], *(one["at"] for one in order), vehicle["start"]]
            for order in permutations(share)
        )
        length = min(sum(math.dist(*leg) for leg in pairwise(tour)) for tour in tours)
        time = length / vehicle["speed"] + sum(one.get("service", 0) for one in share)
        return time if time <= vehicle["endurance"] else math.inf

    def landing(number, owners, known={}):  # noqa: B006 (a cache for this call's mission)
        shares = [
            tuple(i for i, owner in enumerate(owners) if owner == (number, flight))
            for flight in range(flights)
        ]
        for share in shares:
            if (number, share) not in known:
                known[number, share] = flight_time(vehicles[number], [targets[i] for i in share])
        return (
            sum(known[number, share] + data["turnaround"] for share in shares if share) - data["turnaround"]
        )

    slots = list(product(range(len(vehicles)), range(flights)))
    return min(
        max(landing(number, owners) for number in range(len(vehicles)))
        for owners in product(slots, repeat=len(targets))
    )


def small_batteries(_):
    """Seven targets, for one vehicle with four flights or two with two."""
    ratios = []
    for seed in range(30):
        count = 1 + seed % 2
        data = {
            "kind": "route",
            "objective": "makespan",
            "separation": 0,
            "flights": 4 // count,
            "turnaround": 40,
        }
        data |= {"vehicles": _team(count, 2, endurance=330), "targets": _targets(seed, 7, service=15)}
        if (least := least_makespan(data)) < math.inf:
            plan = timed(data)[0]
            ratios.append(math.inf if plan.unserved else plan.objective / 1e9 / least)
    heading("missions", "against brute force")
    row(len(ratios), _spread(ratios))


def many_batteries(_):
    heading("objective", "100 targets, 4 × 3 flights (s)", "1,000 targets, 4 × 30 flights (s)", "ratio")
    for objective in ("distance", "makespan"):
        times = []
        for scale in (1, 10):
            data = {"kind": "route", "objective": objective, "flights": 3 * scale, "turnaround": 60}
            vehicles = [
                one | {"altitude": 20 + 8 * index} for index, one in enumerate(_team(4, 4, endurance=600))
            ]
            plan, seconds = timed(
                data | {"vehicles": vehicles, "targets": _targets(0, 100 * scale, service=25)}
            )
            assert not plan.unserved
            times.append(seconds)
        row(objective, *(f"{one:.1f}" for one in times), f"{times[1] / times[0]:.1f}")


def orienteering(options):
    folder, shares, times = options.data / "orienteering", [], []
    with (folder / "reference.csv").open() as file:
        for line in csv.DictReader(file):
            mission = load_mission(imported(folder / f"{line['instance']}.txt"))
            (plan, seconds), values = (
                timed(mission),
                {one.id: one.value / 1000 for one in mission.job.targets},
            )
            score = sum(values[task] for route in plan.routes for task in tasks_of(route.waypoints))
            shares.append(score / float(line["published_score"]))
            times.append(seconds)
    heading("instances", "share of the published score: mean", "worst", "CPU (s): mean", "longest")
    cells = f"{statistics.mean(shares):.2%}", f"{min(shares):.2%}", f"{statistics.mean(times):.1f}"
    row(len(shares), *cells, f"{max(times):.1f}")


def _lawnmower(corners, swath):
    """The quickest from the pad at 10 m/s, with lanes along either side that run from edge to edge."""
    lengths = []
    for turn, way in product(range(4), (1, -1)):
        first, second, _, fourth = (corners[(turn + way * step) % 4] for step in range(4))
        lanes, points = math.ceil(abs(fourth - first) / swath - 1e-6), [0]
        for lane in range(lanes):
            shift = (fourth - first) * (lane + 0.5) / lanes
            points += [first + shift, second + shift][:: (-1) ** lane]
        lengths.append(sum(abs(b - a) for a, b in pairwise([*points, 0])))
    return min(lengths) / 10


def bearings(_):
    """One vehicle searches a field of 1,500 by 300 m with a swath of 30 m."""
    heading("turned by (degrees)", "time (s)", "the best lawnmower (s)", "probability", "waypoints")
    for degrees in (0, 10, 22, 35, 45, 71, 90, 128):
        corners = [
            (one + 100 + 50j) * cmath.rect(1, math.radians(degrees)) for one in (0, 1500, 1500 + 300j, 300j)
        ]
        area = {"polygon": [[one.real, one.imag] for one in corners], "probability": 1}
        plan = timed({"kind": "search", "vehicles": _team(1, 1), "map": {"areas": [area]}, "swath": 30})[0]
        (route,) = plan.routes
        cells = (
            f"{route.airborne / 1000:.0f}",
            f"{_lawnmower(corners, 30):.0f}",
            f"{plan.objective / 1e9:.3f}",
        )
        row(degrees, *cells, len(route.waypoints))
