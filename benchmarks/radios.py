"""A team on a radio of short range, against the same mission on a perfect one. In memory."""

import math
import random
import statistics
from functools import cache
from itertools import pairwise
from multiprocessing import Pool

from benchmarks import first_release
from benchmarks.harness import heading, row
from uav_planner.api import load_mission, plan, simulate

RANGES = (400, 800, 1500)
EFFORT = 0.25
_HALF = 1500  # of the square round the pads, in metres
_STATED = {"range known": 1, "stated 30% too high": 1.3, "stated 30% too low": 0.7, "range not stated": 0}


def _mission(kind, seed):
    draw = random.Random(seed)
    vehicles = [{"id": f"uav{number}", "start": [20 * number, 0], "speed": 10} for number in range(1, 5)]
    targets = [{"id": f"t{index}", "at": [draw.randint(-_HALF, _HALF) for _ in "xy"]} for index in range(60)]
    if kind == "route":
        targets = [target | {"service": 10} for target in targets]
        return {"kind": kind, "objective": "makespan", "vehicles": vehicles, "targets": targets}
    vehicles = [vehicle | {"endurance": 1000} for vehicle in vehicles]
    if kind == "explore":
        return {"kind": kind, "vehicles": vehicles, "targets": targets}
    spots = [(draw.uniform(3, 27), draw.uniform(3, 27), draw.uniform(2, 5)) for _ in range(5)]
    values = [
        [
            round(sum(math.exp(-((x - a) ** 2 + (y - b) ** 2) / (2 * s * s)) for a, b, s in spots), 4)
            for x in range(30)
        ]
        for y in range(30)
    ]
    return {
        "kind": kind,
        "vehicles": vehicles,
        "map": {"values": values, "cell": 100, "corner": [-_HALF, -_HALF]},
    }


def _dropouts(seed):
    """Thirteen, each of one vehicle for 4 to 20 s."""
    draw, events = random.Random(seed), []
    for start in range(30, 680, 50):
        at = start + draw.randint(0, 25)
        events += [
            {"at": at, "partition": [[f"uav{draw.randint(1, 4)}"]]},
            {"at": at + draw.randint(4, 20), "heal": True},
        ]
    return events


@cache
def _first_plan(seed):
    return plan(_mission("route", seed), effort=EFFORT)


def _loss(seed, reach):
    """When the plan has the vehicle beyond the range of all others, or else furthest from them."""
    routes = {route["vehicle"]: route["waypoints"] for route in _first_plan(seed)["routes"]}

    def place(name, time):
        points = routes[name]
        after = next((one for one in points if one["arrive"] > time), points[-1])
        before = next((one for one in reversed(points) if one["arrive"] <= time), points[0])
        share = min((time - before["depart"]) / max(after["arrive"] - before["depart"], 1e-9), 1)
        return [before[axis] + (after[axis] - before[axis]) * share for axis in "xy"]

    gaps = {
        (name, time): min(
            math.dist(place(name, time), place(other, time)) for other in routes if other != name
        )
        for name in routes
        for time in range(20, int(routes[name][-1]["depart"]), 10)
    }
    name, time = random.Random(seed).choice(
        [key for key, gap in gaps.items() if gap > reach * 1.05] or [max(gaps, key=gaps.get)]
    )
    return [{"at": time, "lose": name}]


def _figures(summary):
    flights = [flight["waypoints"] for flight in summary["flights"]]
    return {
        "distance": sum(
            math.dist((a["x"], a["y"]), (b["x"], b["y"])) for one in flights for a, b in pairwise(one)
        ),
        "landing": max(one[-1]["depart"] for one in flights),
        "worth": summary.get("probability") or summary.get("payoff") or 1,
        "plans": len({(one["round"], one["digest"]) for one in summary["adoptions"]}),
        "unserved": len(summary["unserved"]),
    }


def _fly(kind, seed, case, reach, old=None):
    """`reach` is None for a perfect radio. The case of a loss ends with the range for which it is timed."""
    mission, link, events = _mission(kind, seed), {"loss": 0.1, "range": reach}, []
    if case.startswith("one lost"):
        events = _loss(seed, int(case.split()[-1]))
    elif case == "dropouts":
        events = _dropouts(seed)
    elif case == "soft edge":
        link["fade"] = reach // 2
    if reach and (share := _STATED.get(case, 1)):
        mission["radio"] = {"range": round(reach * share)}
    world = {"seed": seed, "link": link if reach else {}, "events": events}
    return _figures(
        first_release.simulate(old, mission, world, EFFORT)
        if old
        else simulate(load_mission(mission), world, effort=EFFORT)
    )


def _cells(flown, perfect):
    def against(key, worst):
        ratios = [one[key] / best[key] - 1 for one, best in zip(flown, perfect, strict=True)]
        return f"{statistics.mean(ratios):+.1%}, {worst(ratios):+.1%}"

    plans = [one["plans"] for one in flown]
    return {
        "route": [against("distance", max), against("landing", max)],
        "worth": [against("worth", min)],
        "rest": [f"{statistics.median(plans):g}, {max(plans)}", sum(one["unserved"] for one in flown)],
    }


def _table(options, kind, cases, old=None):
    seeds, is_route = range(options.seeds), kind == "route"
    figures = ("distance: mean, worst", "last landing") if is_route else (f"{kind}: worth, mean and worst",)
    heading("case", "range (m)", *figures, "plans: median, most", "unserved")
    _fly(kind, 0, "perfect", None)  # the kernels are then loaded in every worker
    with Pool() as pool:
        fly = cache(lambda *given: pool.starmap(_fly, [(kind, seed, *given) for seed in seeds]))
        for case in cases:
            for reach in RANGES:
                named = f"{case} {reach}" if case == "one lost" else case
                cells = _cells(fly(named, reach, old), fly(named if case == "one lost" else "perfect", None))
                row(case, reach, *cells["route" if is_route else "worth"], *cells["rest"])


def radio_routes(options):
    _table(options, "route", [*_STATED, "soft edge", "dropouts"])


def radio_losses(options):
    _table(options, "route", ["one lost"])


def radio_searches(options):
    _table(options, "search", ["range known"])


def radio_explores(options):
    _table(options, "explore", ["range known"])


def _without_radio(seed, reach):
    """Each flies its first route. Returns the targets that a loss then leaves; and the last landing if, once
    all are due home, the others fly the lost vehicle's whole route again, against a perfect radio."""
    mission, (loss,), routes = _mission("route", seed), _loss(seed, reach), _first_plan(seed)["routes"]
    (route,) = (route["waypoints"] for route in routes if route["vehicle"] == loss["lose"])
    again = mission | {
        "vehicles": [vehicle for vehicle in mission["vehicles"] if vehicle["id"] != loss["lose"]],
        "targets": [
            target for target in mission["targets"] if any(one["task"] == target["id"] for one in route)
        ],
    }
    landing = _first_plan(seed)["objective"] + plan(again, effort=EFFORT)["objective"]
    perfect = _fly("route", seed, f"one lost {reach}", None)["landing"]
    return sum(bool(one["task"]) and one["depart"] > loss["at"] for one in route), landing / perfect - 1


def radio_baselines(options):
    """With nobody lost, the first plan with no radio is what a perfect radio flies."""
    heading("no radio, and the loss timed for (m)", "unserved", "last landing if it is redone: mean, worst")
    with Pool() as pool:
        for reach in RANGES:
            left, later = zip(
                *pool.starmap(_without_radio, [(seed, reach) for seed in range(options.seeds)]), strict=True
            )
            row(reach, sum(left), f"{statistics.mean(later):+.1%}, {max(later):+.1%}")
    print(f"\nThe protocol of {first_release.COMMIT}\n")
    _table(options, "route", ["range known", "one lost"], first_release.unpacked(options.out))
