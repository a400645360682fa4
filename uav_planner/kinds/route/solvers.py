"""Sets aside the targets that no vehicle could serve, and hands the rest to a solver."""

from collections import Counter
from dataclasses import replace

import numpy as np

from uav_planner.airspace.legs import NOWHERE
from uav_planner.airspace.paths import NO_PATH
from uav_planner.kinds.route.arrays import build_problem, first_ends, homeward, outward, routes_of, tours_of
from uav_planner.kinds.route.instance import Instance, Solution, instance_of
from uav_planner.kinds.route.nearest import nearest_routes
from uav_planner.kinds.route.problem import Problem
from uav_planner.kinds.route.vns import search_routes, work_for
from uav_planner.model.facts import is_called_off
from uav_planner.model.mission import Mission
from uav_planner.model.plan import Settings, Unserved
from uav_planner.model.snapshot import Snapshot
from uav_planner.model.units import UNLIMITED
from uav_planner.numerics.compiled import Ints, filled, ints
from uav_planner.planning.reasons import (
    BAD_GROUND,
    CROWDED_OUT,
    FAILED,
    GROUNDED,
    IMPOSSIBLE,
    IN_THE_WAY,
    RECALLED,
    why_closed,
)

# A step of the search takes longer over directed legs, or where it chooses by value, so fewer are made.
_SLOW_STEPS_PERCENT = 65
# Among more flights than this a step takes twice as long, and half as many steps find nearly the same.
_MANY_FLIGHTS = 32


def _is_barred_from(instance: Instance, index: int) -> bool:
    return any(second == len(instance.targets) + index for _, second in instance.barred)


def _rules_passed(instance: Instance, problem: Problem, index: int) -> Ints:
    """For each target, how many of the rules behind IMPOSSIBLE one vehicle could keep in a row."""
    targets, vehicles, count = problem.targets, problem.vehicles, problem.target_count
    # A link that is barred from an anchor leaves the way through another target open.
    problem = problem._replace(legs=instance.chart.legs()) if _is_barred_from(instance, index) else problem
    there = outward(problem, index, count + index)
    ends = problem.sites.tolist() if vehicles.chooses[index] else [int(vehicles.end[index])]
    backs = [homeward(problem, index, end) for end in ends or [problem.legs.places + NOWHERE]]
    has_way = (there.lengths < NO_PATH) & np.any([back.lengths < NO_PATH for back in backs], axis=0)
    times = [np.where(back.lengths < NO_PATH, back.times, UNLIMITED) for back in backs]
    out = vehicles.climb[index] + there.times
    home = targets.service + np.min(times, axis=0) + vehicles.descent[index]
    surcharge = there.surcharges + np.min([back.surcharges for back in backs], axis=0)
    begins = np.maximum(vehicles.earliest[index] + out, targets.opens)
    airborne = begins - vehicles.earliest[index] if vehicles.airborne[index] else out
    rules = [
        has_way & (vehicles.capacity[index] >= 0),
        targets.demand <= vehicles.capacity[index],
        begins <= targets.closes,
        begins + home <= problem.deadline,
        airborne + home + surcharge <= vehicles.budget[index],
    ]
    return ints(1 + np.cumprod(rules, axis=0).sum(axis=0))


def _impossible(instance: Instance, problem: Problem) -> list[Unserved]:
    passed = filled(problem.target_count)
    for index in range(problem.vehicle_count):
        if problem.vehicles.twin[index] < 0:
            np.maximum(passed, _rules_passed(instance, problem, index), out=passed)
    passed[[not instance.is_open(place) for place in range(problem.target_count)]] = 0
    return [
        Unserved(target.id, IMPOSSIBLE[rules] if rules else why_closed(instance.mission, target.at))
        for target, rules in zip(instance.targets, passed.tolist(), strict=True)
        if rules < len(IMPOSSIBLE)
    ]


def _given_up(instance: Instance) -> dict[str, str]:
    failures = Counter(failure.task for failure in instance.snapshot.facts.failures)
    return {one.id: FAILED for one in instance.targets if failures[one.id] >= instance.job.attempts}


def left_to_the_grounded(mission: Mission, snapshot: Snapshot, unserved: list[Unserved]) -> list[Unserved]:
    """The reasons again, with those vehicles in mind that could serve a target if they might take off."""
    grounded = tuple(replace(anchor, grounded=False) for anchor in snapshot.anchors if anchor.grounded)
    if not (grounded and unserved) or is_called_off(mission, snapshot.facts):
        return unserved
    instance = instance_of(mission, replace(snapshot, anchors=grounded), only={task for task, _ in unserved})
    beyond_them = dict(_impossible(instance, build_problem(instance))) | _given_up(instance)
    order = [BAD_GROUND, *IMPOSSIBLE, CROWDED_OUT, IN_THE_WAY, FAILED]
    return [
        Unserved(task, max(reason, beyond_them[task], key=order.index) if task in beyond_them else GROUNDED)
        for task, reason in unserved
    ]


def _remaining_routes(instance: Instance) -> list[list[int]]:
    """Where the vehicles were going anyway. After a partition two may claim the same target."""
    unclaimed = dict(instance.index_of)
    return [
        [unclaimed.pop(task) for task in anchor.remaining if task in unclaimed] for anchor in instance.anchors
    ]


def run_solver(instance: Instance, settings: Settings) -> tuple[Instance, Solution, list[Unserved]]:
    """The instance without its impossible targets, that instance's solution, and those targets."""
    problem = build_problem(instance)
    is_recalled = is_called_off(instance.mission, instance.snapshot.facts)
    recalled = [Unserved(target.id, RECALLED) for target in instance.targets if is_recalled]
    reasons = dict(recalled) or dict(_impossible(instance, problem)) | _given_up(instance)
    if impossible := [Unserved(*one) for one in reasons.items()]:
        tasks = {task for task, _ in impossible}
        instance = replace(
            instance, targets=tuple(target for target in instance.targets if target.id not in tasks)
        )
        problem = build_problem(instance)
    if settings.solver.startswith("nearest") or not instance.targets:
        ends = first_ends(problem)
        routes = nearest_routes(problem, ends, 3 if settings.solver == "nearest3" else 1)
        proven = settings.solver == "milp" and not instance.snapshot.underway
        return instance, Solution(tours_of(instance, routes, ends), 0 if proven else None, proven), impossible
    work = work_for(problem.target_count, settings.effort)
    if problem.legs.directed or problem.prized:
        work = work * _SLOW_STEPS_PERCENT // 100
    if problem.chained and problem.vehicle_count > _MANY_FLIGHTS:
        work //= 2
    best = search_routes(problem, _remaining_routes(instance), work, settings.seed)
    routes, ends = routes_of(problem, best)
    solution = Solution(tours_of(instance, routes, ends))
    if settings.solver == "milp":
        from uav_planner.kinds.route.milp import prove  # PuLP and HiGHS are optional

        solution = prove(instance, problem, routes, ends, settings.time_limit)
    return instance, solution, impossible
