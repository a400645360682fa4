"""The three edits that change a solution, and their undoing."""

from uav_planner.airspace.legs import leg
from uav_planner.airspace.paths import NO_PATH
from uav_planner.kinds.route.problem import Problem
from uav_planner.kinds.route.tours import (
    EDITS,
    LATE,
    OVERLOAD,
    POOLED,
    SHORTFALL,
    TOUCHED,
    UNSERVED,
    USED,
    WORK,
    Tours,
    directed_leg,
    end_of,
    flies,
    passing_time,
    set_finish,
    start_of,
)
from uav_planner.kinds.route.windows import retime_chain, retime_touched
from uav_planner.numerics.compiled import Ints, inlined, kernel
from uav_planner.numerics.integers import travel_time

_LINKED = -1
_WORK_PER_EDIT = 5


@inlined
def _set_onward(tours: Tours, route: int, node: int, length: int, travel: int) -> None:
    tours.length[route] += length - tours.onward[node]
    tours.moving[route] += travel - tours.travel[node]
    tours.onward[node], tours.travel[node] = length, travel


@inlined
def _set_surcharge(tours: Tours, route: int, node: int, surcharge: int) -> None:
    tours.surcharge[route] += surcharge - tours.directed.surcharge[node]
    tours.directed.surcharge[node] = surcharge


@kernel
def _join_directed(problem: Problem, tours: Tours, route: int, first: int, second: int) -> None:
    nodes = tours.directed
    length, time, surcharge, leaving, arriving = directed_leg(problem, route, first, tours.place[second])
    nodes.leaving[first], nodes.arriving[second] = leaving, arriving
    _set_onward(tours, route, first, length, time + nodes.turn[first])
    _set_surcharge(tours, route, first, surcharge)
    for node in (first, second):
        if node < problem.target_count:
            turn = passing_time(problem.vehicles.allowance[route], nodes.arriving[node], nodes.leaving[node])
            _set_onward(tours, route, node, tours.onward[node], tours.travel[node] + turn - nodes.turn[node])
            nodes.turn[node] = turn


@inlined
def _join(problem: Problem, tours: Tours, route: int, first: int, second: int) -> None:
    tours.after[first], tours.before[second] = second, first
    if problem.legs.directed:
        _join_directed(problem, tours, route, first, second)
        return
    length = leg(problem.legs, 0, first, tours.place[second])
    _set_onward(
        tours,
        route,
        first,
        length,
        travel_time(length, problem.vehicles.pace[route]) if length < NO_PATH else 0,
    )


@inlined
def _forget(tours: Tours, node: int) -> None:
    tours.onward[node] = tours.travel[node] = tours.directed.surcharge[node] = tours.directed.turn[node] = 0


@inlined
def _count(problem: Problem, tours: Tours, route: int, target: int, sign: int) -> None:
    """Add a target to a route's totals, or with a sign of -1 take it away."""
    vehicles, tally, first = problem.vehicles, tours.tally, problem.vehicles.first[route]
    smaller = tours.chains.size[first] + min(sign, 0)
    tours.chains.size[first] += sign
    tours.size[route] += sign
    tours.load[route] += sign * problem.targets.demand[target]
    tours.moving[route] += sign * problem.targets.service[target]
    tours.missing[problem.targets.level[target]] -= sign * problem.targets.worth[target]
    if smaller == 0 and not vehicles.airborne[first]:
        tally[USED] += sign
    if smaller < vehicles.min_load[first]:
        tally[SHORTFALL] -= sign
    if smaller >= vehicles.max_load[first]:
        tally[OVERLOAD] += sign
    tally[WORK] += _WORK_PER_EDIT


@kernel
def _rechain(problem: Problem, tours: Tours, route: int) -> None:
    chains, first = tours.chains, problem.vehicles.first[route]
    taken = tours.moving[route] + problem.turnaround if flies(problem, tours, route) else 0
    chains.span[first] += taken - chains.taken[route]
    chains.taken[route] = taken
    if not problem.timed:
        span = chains.span[first]
        set_finish(tours, first, problem.vehicles.earliest[first] + span - problem.turnaround if span else 0)


@inlined
def _note(problem: Problem, tours: Tours, route: int, node: int, undo: int) -> None:
    tally = tours.tally
    if problem.chained:
        _rechain(problem, tours, route)
    tours.edits[tally[EDITS], 0], tours.edits[tally[EDITS], 1] = node, undo
    tally[EDITS] += 1
    if not tours.is_touched[route]:
        tours.is_touched[route] = 1
        tours.touched[tally[TOUCHED]] = route
        tally[TOUCHED] += 1


@kernel
def link(problem: Problem, tours: Tours, target: int, behind: int) -> None:
    """Put an unserved target straight after the node `behind`."""
    route = tours.route[behind]
    tours.route[target] = route
    _join(problem, tours, route, target, tours.after[behind])
    _join(problem, tours, route, behind, target)
    _count(problem, tours, route, target, 1)
    tours.tally[POOLED] -= 1
    last, slot = tours.pool[tours.tally[POOLED]], tours.pool_slot[target]
    tours.pool[slot], tours.pool_slot[last] = last, slot
    _note(problem, tours, route, target, _LINKED)


@kernel
def unlink(problem: Problem, tours: Tours, target: int) -> None:
    route, behind = tours.route[target], tours.before[target]
    tours.route[target] = UNSERVED
    _join(problem, tours, route, behind, tours.after[target])
    _set_onward(tours, route, target, 0, 0)
    if problem.legs.directed:
        _set_surcharge(tours, route, target, 0)
        _forget(tours, target)
    _count(problem, tours, route, target, -1)
    tours.pool[tours.tally[POOLED]], tours.pool_slot[target] = target, tours.tally[POOLED]
    tours.tally[POOLED] += 1
    _note(problem, tours, route, target, behind)


@kernel
def move_end(problem: Problem, tours: Tours, route: int, place: int) -> None:
    end = end_of(problem, route)
    before, tours.place[end] = tours.place[end], place
    _join(problem, tours, route, tours.before[end], end)
    _note(problem, tours, route, end, before)


@inlined
def commit(tours: Tours) -> None:
    for index in range(tours.tally[TOUCHED]):
        tours.is_touched[tours.touched[index]] = 0
    tours.tally[TOUCHED] = tours.tally[EDITS] = 0


@kernel
def roll_back(problem: Problem, tours: Tours) -> None:
    """Undo every edit since the last commit."""
    for index in range(tours.tally[EDITS] - 1, -1, -1):
        node, undo = tours.edits[index, 0], tours.edits[index, 1]
        tours.tally[EDITS] = index  # the undoing's own note may overwrite this one
        if node >= problem.target_count:
            move_end(problem, tours, tours.route[node], undo)
        elif undo == _LINKED:
            unlink(problem, tours, node)
        else:
            link(problem, tours, node, undo)
    retime_touched(problem, tours)
    commit(tours)


@kernel
def _empty_route(problem: Problem, tours: Tours, route: int, end_place: int) -> None:
    vehicles, timing = problem.vehicles, tours.timing
    start, end = start_of(problem, route), end_of(problem, route)
    tours.route[start] = tours.route[end] = route
    tours.place[start], tours.place[end] = start, end_place
    tours.length[route] = vehicles.vertical[route]
    tours.moving[route] = vehicles.climb[route] + vehicles.descent[route]
    tours.load[route] = tours.size[route] = tours.surcharge[route] = 0
    chains = tours.chains
    chains.size[route] = chains.span[route] = chains.finish[route] = chains.taken[route] = 0
    chains.ready[route] = vehicles.earliest[route]
    _forget(tours, start)
    tours.tally[SHORTFALL] += vehicles.min_load[route]
    _join(problem, tours, route, start, end)
    timing.leaves[start] = vehicles.earliest[route] + vehicles.climb[route]
    timing.flown[start], timing.take_off[start] = vehicles.climb[route], vehicles.latest[route]
    timing.due[end] = problem.deadline - vehicles.descent[route]
    timing.rest[end] = vehicles.descent[route]
    _rechain(problem, tours, route)


@kernel
def restore(problem: Problem, tours: Tours, after: Ints) -> None:
    """Become the solution given by each node's successor; an end node holds its place instead."""
    commit(tours)
    tours.tally[USED] = tours.tally[SHORTFALL] = tours.tally[OVERLOAD] = tours.tally[LATE] = 0
    tours.tally[POOLED] = problem.target_count
    for level in range(problem.levels):
        tours.missing[level] = 0
    for target in range(problem.target_count):
        tours.route[target] = UNSERVED
        _forget(tours, target)
        tours.place[target] = tours.pool[target] = tours.pool_slot[target] = target
        tours.missing[problem.targets.level[target]] += problem.targets.worth[target]
    for route in range(problem.vehicle_count):
        _empty_route(problem, tours, route, after[end_of(problem, route)])
        node = start_of(problem, route)
        while after[node] < problem.target_count:
            link(problem, tours, after[node], node)
            node = after[node]
    retime_touched(problem, tours)
    for route in range(problem.vehicle_count if problem.timed and problem.chained else 0):
        if problem.vehicles.first[route] == route:
            retime_chain(problem, tours, route)
    commit(tours)


@kernel
def save(problem: Problem, tours: Tours, after: Ints) -> None:
    """The inverse of `restore`."""
    ends = end_of(problem, 0)
    for node in range(ends + problem.vehicle_count):
        after[node] = tours.after[node] if node < ends else tours.place[node]
    tours.tally[WORK] += ends >> 2
