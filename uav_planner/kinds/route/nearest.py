"""Karakaya and Sevinç's nearest-neighbour baselines."""

from collections.abc import Sequence

import numpy as np

from uav_planner.airspace.legs import legs_to
from uav_planner.airspace.paths import NO_PATH
from uav_planner.kinds.route.arrays import homeward, outward
from uav_planner.kinds.route.problem import Problem
from uav_planner.numerics.compiled import Ints


def _fill_route(
    problem: Problem, index: int, end: int, choices: int, waiting: Ints, ready: int, most: int
) -> tuple[list[int], int]:
    """The targets of a flight that may take off at `ready`, and its landing."""
    targets, vehicles, count = problem.targets, problem.vehicles, problem.target_count
    back, service = homeward(problem, index, end), targets.service + targets.turning
    home, budget = service + back.times + vehicles.descent[index], vehicles.budget[index]
    route: list[int] = []
    here, room = count + index, vehicles.capacity[index]
    now, flown = ready + vehicles.climb[index], vehicles.climb[index]
    take_off = vehicles.latest[index]
    while len(route) < most:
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
    last_leg = (
        back.times[here]
        if route
        else legs_to(problem.legs, vehicles.fleet_class[index], end, here + 1).times[here]
    )
    return route, int(now + last_leg + vehicles.descent[index])


def nearest_routes(problem: Problem, ends: Sequence[int], choices: int) -> list[list[int]]:
    """Each vehicle in turn goes on to whichever of its nearest feasible targets opens first."""
    waiting = np.ones(problem.target_count, dtype=np.int64)
    vehicles, routes, ready = problem.vehicles, list[list[int]](), 0
    for index, end in enumerate(ends):
        first = int(vehicles.first[index])
        ready = max(ready * (index > first), int(vehicles.earliest[index]))
        most = (
            problem.target_count
            if problem.soft_load
            else vehicles.max_load[index] - sum(map(len, routes[first:]))
        )
        is_stranded = (
            index > first and vehicles.moves_on[first] and not (routes[first] or vehicles.airborne[first])
        )
        route, landing = _fill_route(problem, index, end, choices, waiting, ready, 0 if is_stranded else most)
        routes.append(route)
        ready = landing + problem.turnaround if route or vehicles.airborne[index] else ready
    return routes
