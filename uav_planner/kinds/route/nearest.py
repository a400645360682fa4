"""Karakaya and Sevinç's nearest-neighbour baselines."""

from collections.abc import Sequence

import numpy as np

from uav_planner.airspace.paths import NO_PATH
from uav_planner.kinds.route.arrays import homeward, outward
from uav_planner.kinds.route.problem import Problem
from uav_planner.numerics.compiled import Ints


def _fill_route(problem: Problem, index: int, end: int, choices: int, waiting: Ints) -> list[int]:
    targets, vehicles, count = problem.targets, problem.vehicles, problem.target_count
    back, service = homeward(problem, index, end), targets.service + targets.turning
    home, budget = service + back.times + vehicles.descent[index], vehicles.budget[index]
    route: list[int] = []
    here, room = count + index, vehicles.capacity[index]
    now, flown = vehicles.earliest[index] + vehicles.climb[index], vehicles.climb[index]
    take_off = vehicles.latest[index]
    while problem.soft_load or len(route) < vehicles.max_load[index]:
        there, travel, surcharges = outward(problem, index, here)
        begins = np.maximum(now + travel, targets.opens)
        latest = np.minimum(take_off, targets.closes - flown - travel)
        airborne = np.maximum(flown + travel, begins - latest) + home
        feasible = np.flatnonzero(
            (waiting > 0)
            & (np.maximum(there, back.lengths) < NO_PATH)
            & (targets.demand <= room)
            & (begins <= targets.closes)
            & (begins + home <= problem.deadline)
            & (airborne + surcharges + back.surcharges <= budget)
        )
        if not len(feasible):
            break
        nearest = feasible[np.argsort(there[feasible], kind="stable")[:choices]]
        here = int(nearest[np.argmin(targets.opens[nearest])])
        route.append(here)
        waiting[here] = 0
        now, take_off = begins[here] + service[here], latest[here]
        budget -= surcharges[here]
        flown, room = flown + travel[here] + service[here], room - targets.demand[here]
    return route


def nearest_routes(problem: Problem, ends: Sequence[int], choices: int) -> list[list[int]]:
    """Each vehicle in turn goes on to whichever of its nearest feasible targets opens first."""
    waiting = np.ones(problem.target_count, dtype=np.int64)
    return [_fill_route(problem, index, end, choices, waiting) for index, end in enumerate(ends)]
