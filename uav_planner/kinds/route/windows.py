"""Keeps up to date what the time windows allow at each node of a solution."""

from uav_planner.kinds.route.problem import Problem
from uav_planner.kinds.route.tours import TOUCHED, WORK, Tours, end_of, flies, set_finish, start_of
from uav_planner.numerics.compiled import kernel


@kernel
def retime(problem: Problem, tours: Tours, first: int, last: int) -> None:
    """Update the timing forwards from the node after `first`, and backwards from before `last`."""
    timing, targets = tours.timing, problem.targets
    node, following = first, tours.after[first]
    while following < problem.target_count:
        travel = tours.travel[node]
        begins = max(timing.leaves[node] + travel, targets.opens[following])
        flown = timing.flown[node] + travel
        timing.leaves[following] = begins + targets.service[following]
        timing.flown[following] = flown + targets.service[following]
        timing.take_off[following] = min(timing.take_off[node], targets.closes[following] - flown)
        node, following = following, tours.after[following]
        tours.tally[WORK] += 1
    node, following = tours.before[last], last
    while node < problem.target_count:
        onward = targets.service[node] + tours.travel[node]
        timing.due[node] = min(timing.due[following] - onward, targets.closes[node])
        timing.rest[node] = timing.rest[following] + onward
        timing.forced[node] = max(timing.forced[following], targets.opens[node] + timing.rest[node])
        node, following = tours.before[node], node
        tours.tally[WORK] += 1


@kernel
def retime_chain(problem: Problem, tours: Tours, first: int) -> None:
    """Once each of an aircraft's flights is timed in itself: pass on what they demand of each other."""
    vehicles, timing, chains = problem.vehicles, tours.timing, tours.chains
    ready, finish = vehicles.earliest[first], 0
    for route in range(first, vehicles.last[first] + 1):
        start, end = start_of(problem, route), end_of(problem, route)
        if chains.ready[route] != ready:
            chains.ready[route], timing.leaves[start] = ready, ready + vehicles.climb[route]
            retime(problem, tours, start, tours.after[start])
        if flies(problem, tours, route):
            finish = max(ready + tours.moving[route], timing.forced[tours.after[start]])
            ready = finish + problem.turnaround
    set_finish(tours, first, finish)
    due, rest, forced = problem.deadline, 0, 0
    for route in range(vehicles.last[first], first - 1, -1):
        start, end = start_of(problem, route), end_of(problem, route)
        chains.rest[route], chains.forced[route] = rest, forced
        if timing.due[end] != due - vehicles.descent[route]:
            timing.due[end] = due - vehicles.descent[route]
            retime(problem, tours, tours.before[end], end)
        if tours.size[route]:
            due = (
                timing.due[tours.after[start]]
                - tours.travel[start]
                - vehicles.climb[route]
                - problem.turnaround
            )
            forced = max(forced, timing.forced[tours.after[start]] + rest)
            rest += chains.taken[route]
    tours.tally[WORK] += vehicles.last[first] - first


@kernel
def retime_touched(problem: Problem, tours: Tours) -> None:
    if problem.timed:
        for index in range(tours.tally[TOUCHED]):
            route = tours.touched[index]
            retime(problem, tours, start_of(problem, route), end_of(problem, route))
        for index in range(tours.tally[TOUCHED] if problem.chained else 0):
            retime_chain(problem, tours, problem.vehicles.first[tours.touched[index]])
