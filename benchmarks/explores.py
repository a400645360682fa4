"""Explore missions. One vehicle's real pilot and policy fly each; the team protocol is left out."""

import math
import statistics
import time
from functools import cache

import numpy as np

from benchmarks.harness import heading, imported, row
from uav_planner.api import load_mission
from uav_planner.flight.kinematic import KinematicAirframe
from uav_planner.kind import kind_of
from uav_planner.kinds.explore.measures import dominates, measures_of
from uav_planner.kinds.explore.policies import policy_for
from uav_planner.model.facts import Revealed
from uav_planner.model.messages import Decision, Learned, Observed, Order, Question, RevealedPoint, Tick
from uav_planner.model.plan import Settings
from uav_planner.planning.planner import Planner
from uav_planner.report.picture import curves_picture
from uav_planner.sim.recorder import Recorder

INSTANCES = ("att48", "ch130", "tsp225", "gr431", "pr1002")
POLICIES = ("adaptive", "basic-price", "two-stage")
_SPEED = 10


@cache
def _places(data, name):
    """The first is the base. The nearest-neighbour tour takes 10 s for each point."""
    mission = imported(data / f"tsplib/{name}.tsp")
    places = np.array(
        [
            complex(*map(float, place))
            for place in (mission["vehicles"][0]["start"], *(target["at"] for target in mission["targets"]))
        ]
    )
    here, left, length = places[0], places[1:], 0.0
    while len(left):
        nearest = np.argmin(abs(left - here))
        here, left, length = left[nearest], np.delete(left, nearest), length + abs(left[nearest] - here)
    return (places - places[0]) * 10 * _SPEED * len(places) / (length + abs(here - places[0]))


@cache
def _mission(data, name, per_point, rounds=1):
    places = _places(data, name)
    vehicle = {
        "id": "uav",
        "start": [0, 0],
        "speed": _SPEED,
        "altitude": 0,
        "endurance": per_point * len(places),
        "reserve": 0,
    }
    targets = [
        {"id": f"p{index:04}", "at": [round(place.real, 3), round(place.imag, 3)]}
        for index, place in enumerate(places[1:].tolist())
    ]
    return load_mission({"kind": "explore", "rounds": rounds, "vehicles": [vehicle], "targets": targets})


def _values(mission, seed, distribution="uniform"):
    draw = np.random.default_rng(seed)
    places = np.array([complex(*target.at) for target in mission.job.targets])
    costs, payoffs = draw.uniform(2, 38, len(places)), draw.uniform(0, 10, len(places))
    if distribution == "heavy-tailed":
        payoffs = draw.lognormal(math.log(5) - 1.5**2 / 2, 1.5, len(places))
    elif distribution == "tied to cost":
        payoffs = costs / 4 * draw.uniform(0.8, 1.2, len(places))
    elif distribution == "clustered":
        spread = 0.3 * places.std()
        payoffs *= 0.1 + sum(
            np.exp(-(abs(places - centre) ** 2) / (2 * spread**2)) for centre in draw.choice(places, 3)
        )
        payoffs *= 5 / payoffs.mean()
    return {
        target.id: Revealed(target.id, round(payoff * 1e9), round(cost * 1000))
        for target, payoff, cost in zip(mission.job.targets, payoffs, costs, strict=True)
    }


def fly(mission, values, solver, decision_times=None):
    """The measures of one vehicle's flights."""
    vehicle, recorder, clock = mission.vehicles[0], Recorder(mission, "benchmark"), 0
    pilot = kind_of(mission).pilot(mission, vehicle, KinematicAirframe(mission, vehicle), True)
    policy = policy_for(mission, vehicle.id, Settings(solver), values.__getitem__)
    messages = pilot.handle(Order(1, (), tuple(values)), clock)
    while messages or not pilot.is_idle():
        if not messages:
            clock += max(pilot.next_question() - pilot.time, 1)
            messages = pilot.handle(Tick(), clock)
        recorder.take(vehicle.id, message := messages.pop(0), pilot.time)
        if isinstance(message, Observed):
            policy.handle(Learned(message.facts), clock)
        elif isinstance(message, Decision):
            messages += pilot.handle(message, clock)
        elif isinstance(message, Question):
            started = time.thread_time()
            if value := values.get(message.point):
                policy.handle(RevealedPoint(value.point, value.payoff / 1e9, value.cost / 1000), clock)
            messages += policy.handle(message, clock)
            if value and decision_times is not None:
                decision_times.append(time.thread_time() - started)
    outcome = recorder.close()
    assert all(
        flight.airborne <= vehicle.budget and flight.waypoints[-1].place == vehicle.start
        for flight in outcome.flights
    )
    return measures_of(mission, outcome)


def _runs(mission, solver, seeds, distribution="uniform"):
    return [fly(mission, _values(mission, seed, distribution), solver) for seed in range(seeds)]


def _interval(samples):
    """The mean, with its 95% confidence interval by a normal approximation."""
    return f"{statistics.mean(samples):.3f} ± {1.96 * statistics.stdev(samples) / len(samples) ** 0.5:.3f}"


def _gains(runs, baseline):
    """Relative to the baseline's mean, so that one poor run of its own does not inflate them."""
    mean = statistics.mean(run["payoff"] for run in baseline)
    return [1 + (run["payoff"] - other["payoff"]) / mean for run, other in zip(runs, baseline, strict=True)]


def policies(options):
    heading(
        "instance",
        "adaptive / basic-price",
        "two-stage / basic-price",
        "competitive ratio: adaptive",
        "basic-price",
    )
    totals = [[], [], [], []]
    for name in INSTANCES:
        columns = [[], [], [], []]
        for per_point in (5, 10, 20):
            adaptive, basic, offline = (
                _runs(_mission(options.data, name, per_point), solver, options.seeds) for solver in POLICIES
            )
            found = [
                _gains(adaptive, basic),
                _gains(offline, basic),
                *([run["competitive_ratio"] for run in runs] for runs in (adaptive, basic)),
            ]
            for column, total, samples in zip(columns, totals, found, strict=True):
                column += samples
                total += samples
        row(name, *map(_interval, columns))
    row("all", *map(_interval, totals))


def distributions(options):
    names = INSTANCES[:3]
    heading("payoffs", *(f"adaptive / basic-price: {name}" for name in names))
    for distribution in ("heavy-tailed", "tied to cost", "clustered"):
        cells = []
        for name in names:
            missions = [_mission(options.data, name, per_point) for per_point in (5, 10, 20)]
            cells.append(
                _interval(
                    [
                        gain
                        for mission in missions
                        for gain in _gains(
                            *(_runs(mission, solver, options.seeds, distribution) for solver in POLICIES[:2])
                        )
                    ]
                )
            )
        row(distribution, *cells)


def _dominance(first, second, share):
    return statistics.mean(dominates(*pair, share) for pair in zip(first, second, strict=True))


def rounds(options):
    """Ten rounds of ch130. Dominance is the share of seeds in which the first policy has it."""
    heading(
        "budget of a round",
        "total: adaptive / basic-price",
        "adaptive over basic-price at 0.1, 0.2",
        "basic-price over adaptive",
        "two-stage over adaptive",
    )
    for per_point in (2, 5, 10):
        runs = {
            solver: _runs(_mission(options.data, "ch130", per_point, 10), solver, options.seeds)
            for solver in POLICIES
        }
        by_flight = {
            solver: [(run["payoff_by_round"] + [0] * 10)[:10] for run in found]
            for solver, found in runs.items()
        }
        cells = [
            ", ".join(f"{_dominance(by_flight[first], by_flight[second], share):.0%}" for share in (0.1, 0.2))
            for first, second in (POLICIES[:2], POLICIES[1::-1], POLICIES[::-2])
        ]
        row(f"{per_point} n s", _interval(_gains(runs["adaptive"], runs["basic-price"])), *cells)


def budgets(options):
    curves = {
        solver: [
            (
                per_point,
                statistics.mean(
                    run["payoff"]
                    for run in _runs(_mission(options.data, "ch130", per_point), solver, options.seeds)
                ),
            )
            for per_point in (2, 5, 10, 15, 20, 30)
        ]
        for solver in POLICIES
    }
    (options.out / "payoff.png").write_bytes(
        curves_picture(curves, "budget (seconds for each point of ch130)", "mean payoff")
    )
    print(f"wrote {options.out / 'payoff.png'}")


def decision_time(options):
    heading("decisions", "median (ms)", "99th percentile (ms)", "longest (ms)")
    times = []
    for per_point in (5, 10, 20):
        mission = _mission(options.data, "pr1002", per_point)
        Planner(mission, Settings()).warm_up()
        fly(mission, _values(mission, 0), "adaptive", times)
    row(len(times), *(f"{1000 * figure:.1f}" for figure in np.percentile(times, (50, 99, 100))))
