"""Recreate: put unserved targets back, each where it costs least.

`plain` says that each vehicle has one flight, and that its legs are in a table of lengths. It is passed as a
constant, so that the compiler makes a second, leaner copy of the search for that case.
"""

from uav_planner.airspace.legs import leg
from uav_planner.airspace.paths import NO_PATH
from uav_planner.kinds.route.chains import finish_after
from uav_planner.kinds.route.costs import makespan_cost, route_cost
from uav_planner.kinds.route.edits import link
from uav_planner.kinds.route.problem import MAKESPAN, Problem
from uav_planner.kinds.route.tours import (
    MAX_USED,
    SHORTFALL,
    UNSERVED,
    USED,
    WORK,
    Tours,
    directed_leg,
    flies,
    passing_time,
    start_of,
)
from uav_planner.kinds.route.windows import retime, retime_chain
from uav_planner.numerics.compiled import Ints, inlined, kernel
from uav_planner.numerics.integers import travel_time
from uav_planner.numerics.rng import below

NO_FIT = 1 << 60
# Outweighs any length or time, so that a load bound is broken only as a last resort.
_LOAD_BREACH = 1 << 50
# One fit in this many is overlooked, so that the same ruin can be rebuilt in other ways.
_BLINK = 64
_NEARBY = 20
# In the order of insertion, a worth is multiplied by this plus a random amount, of up to a step for each lot.
_WORTH_NOISE, _NOISE_STEP = 256, 64
# The order of insertion is drawn from _RULES lots. Each rule has those from its own number up to the next
# rule's, and the lowest leave the order random. The last three rules need windows.
_HEAVIEST, _FURTHEST, _NEAREST, _TIGHTEST, _CLOSES_FIRST, _OPENS_LAST, _RULES = 4, 7, 10, 11, 13, 15, 16
_LEVEL_IGNORED, _WORTH_IGNORED = 8, 4  # in one order of this many
# A sorting key holds, from the top: the priority's level, the rule's value, and random bits for ties.
_LEVEL_SHIFT, _LARGEST_KEY, _TIE_BITS = 46, 1 << 34, 10
_NEARBY_WITH_WINDOWS = 64
_ALWAYS_SCAN_ALL = 128  # targets, where there are windows
_ALWAYS_TRY_ENDS = 12  # vehicles
# Among more flights than that, a target that fits nearby is tried on a flight of its own once in this many.
_TRY_NEW_FLIGHT = 8


@inlined
def _admits(problem: Problem, tours: Tours, target: int, route: int, plain: bool) -> bool:
    vehicles, first = problem.vehicles, route if plain else problem.vehicles.first[route]
    is_chained = not plain and problem.chained
    return bool(
        tours.load[route] + problem.targets.demand[target] <= vehicles.capacity[route]
        and (problem.soft_load or tours.chains.size[first] < vehicles.max_load[route])
        and not (
            is_chained and tours.moving[route] + problem.targets.service[target] > vehicles.budget[route]
        )
        and (first == route or not vehicles.moves_on[first] or flies(problem, tours, first))
    )


@inlined
def _surcharge(problem: Problem, tours: Tours, route: int, needed: bool, plain: bool) -> int:
    """`needed` says that every target still to come is needed by a route below its least load."""
    vehicles, first = problem.vehicles, route if plain else problem.vehicles.first[route]
    size = tours.chains.size[first]
    breaches = size >= vehicles.max_load[first] or (needed and size >= vehicles.min_load[first])
    return _LOAD_BREACH if breaches else 0


@inlined
def _timed_landing(
    problem: Problem, tours: Tours, target: int, node: int, there: int, onward: int, budget: int
) -> int:
    """The landing with `target` after `node`, given the two travel times, or NO_FIT."""
    timing, targets, following = tours.timing, problem.targets, tours.after[node]
    begins = max(timing.leaves[node] + there, targets.opens[target])
    onward += targets.service[target]
    if begins > targets.closes[target] or begins + onward > timing.due[following]:
        return NO_FIT
    landing = max(begins + onward + timing.rest[following], timing.forced[following])
    latest = min(targets.closes[target], timing.due[following] - onward)
    take_off = min(timing.take_off[node], latest - timing.flown[node] - there)
    return int(landing if landing - take_off <= budget else NO_FIT)


@kernel
def _directed_times(problem: Problem, tours: Tours, target: int, node: int) -> tuple[int, int, int, int]:
    """The travel to `target` and on from it; and what it adds to the next turn, and to the surcharge."""
    route, following, nodes = tours.route[node], tours.after[node], tours.directed
    _, there, first_surcharge, leaving, arriving = directed_leg(problem, route, node, target)
    _, onward, second_surcharge, going_on, ending = directed_leg(
        problem, route, target, tours.place[following]
    )
    allowance, next_turn = problem.vehicles.allowance[route], 0
    if allowance:
        there += passing_time(allowance, nodes.arriving[node], leaving) if node < problem.target_count else 0
        onward += passing_time(allowance, arriving, going_on)
        if following < problem.target_count:
            next_turn = passing_time(allowance, ending, nodes.leaving[following]) - nodes.turn[following]
    return there, onward, next_turn, first_surcharge + second_surcharge - nodes.surcharge[node]


@inlined
def insertion_cost(problem: Problem, tours: Tours, target: int, node: int, limit: int, plain: bool) -> int:
    """The cost of `target` straight after `node`; NO_FIT if it breaks a rule or reaches `limit`."""
    route, following, targets, vehicles = (
        tours.route[node],
        tours.after[node],
        problem.targets,
        problem.vehicles,
    )
    if problem.timed and (
        tours.timing.leaves[node] > targets.closes[target]
        or tours.timing.due[following] < targets.opens[target] + targets.service[target]
    ):
        return NO_FIT
    if plain:
        there, onward = problem.legs.table[target, node], problem.legs.table[target, tours.place[following]]
    else:
        there = leg(problem.legs, vehicles.fleet_class[route], target, node)
        onward = leg(problem.legs, vehicles.fleet_class[route], target, tours.place[following])
    cost = there + onward - tours.onward[node]
    if not flies(problem, tours, route):
        cost += tours.length[route]
    if (problem.objective != MAKESPAN and cost >= limit) or max(there, onward) >= NO_PATH:
        return NO_FIT
    budget, next_turn = vehicles.budget[route], 0
    if not plain and problem.legs.directed:
        there, onward, next_turn, surcharge = _directed_times(problem, tours, target, node)
        budget -= tours.surcharge[route] + surcharge
    else:
        there, onward = travel_time(there, vehicles.pace[route]), travel_time(onward, vehicles.pace[route])
    added = there + targets.service[target] + onward + next_turn - tours.travel[node]
    moving = tours.moving[route] + added
    if added >= limit and problem.objective == MAKESPAN:
        return NO_FIT
    landing = vehicles.earliest[route] + moving
    if problem.timed:
        # The next turn comes after the next window, so to count it before is on the safe side.
        landing = _timed_landing(problem, tours, target, node, there, onward + max(next_turn, 0), budget)
    if landing > problem.deadline or moving > budget:
        return NO_FIT
    if not plain and problem.chained:
        finish = finish_after(problem, tours.chains, route, moving, landing)
        if finish > problem.deadline:
            return NO_FIT
        if problem.objective == MAKESPAN:
            before = makespan_cost(
                tours, route_cost(problem, tours, route), tours.chains.finish[vehicles.first[route]]
            )
            cost = makespan_cost(tours, moving, finish) - before
    elif problem.objective == MAKESPAN:
        cost = makespan_cost(tours, moving, landing) - route_cost(problem, tours, route)
    return int(cost if cost < limit else NO_FIT)


@inlined
def _list_nearby(problem: Problem, tours: Tours, target: int, nodes: Ints, plain: bool) -> int:
    """The nodes after which `target` would be next to one of its neighbours."""
    neighbours, count = problem.targets.neighbours, 0
    for rank in range(1, min(_NEARBY_WITH_WINDOWS if problem.timed else _NEARBY, neighbours.shape[1])):
        neighbour = neighbours[target, rank]
        if tours.route[neighbour] != UNSERVED and _admits(
            problem, tours, target, tours.route[neighbour], plain
        ):
            nodes[count], nodes[count + 1] = neighbour, tours.before[neighbour]
            count += 2
        tours.tally[WORK] += 1
    return count


@inlined
def _list_by_route(
    problem: Problem, tours: Tours, target: int, nodes: Ints, count: int, whole: bool, ends: bool, plain: bool
) -> int:
    """Add the start of each empty route; and of the others every node, or the two at the ends."""
    may_open = tours.tally[USED] < tours.tally[MAX_USED]
    if not (whole or ends or may_open or problem.chained):
        return count
    for route in range(problem.vehicle_count):
        node, twin = start_of(problem, route), problem.vehicles.twin[route]
        if not flies(problem, tours, route):
            first = route if plain else problem.vehicles.first[route]
            is_in_use = tours.chains.size[first] > 0 or problem.vehicles.airborne[first]
            if not (may_open or is_in_use) or (twin >= 0 and tours.size[twin] == 0):
                continue
        elif not (whole or ends):
            continue
        if not _admits(problem, tours, target, route, plain):
            continue
        nodes[count] = node
        count += 1
        if whole:
            node = tours.after[node]
            while node < problem.target_count:
                nodes[count] = node
                node, count = tours.after[node], count + 1
        elif tours.size[route]:
            nodes[count] = tours.before[node + problem.vehicle_count]
            count += 1
    tours.tally[WORK] += problem.vehicle_count >> 1
    return count


@inlined
def _is_near_a_start(problem: Problem, target: int) -> bool:
    neighbours = problem.targets.neighbours
    farthest = neighbours[target, neighbours.shape[1] - 1]
    return bool(problem.targets.remoteness[target] <= leg(problem.legs, 0, target, farthest))


@inlined
def cheapest_insertion(
    problem: Problem, tours: Tours, rng: Ints, nodes: Ints, target: int, needed: bool, plain: bool
) -> tuple[int, int]:
    """The node to follow and the cost. Looks nearby first, and everywhere if nothing fits there."""
    best, least = UNSERVED, NO_FIT
    whole = problem.timed and problem.target_count <= _ALWAYS_SCAN_ALL
    ends = problem.vehicle_count <= _ALWAYS_TRY_ENDS or _is_near_a_start(problem, target)
    while True:
        count = 0 if whole else _list_nearby(problem, tours, target, nodes, plain)
        alone = count == 0
        if whole or ends or not problem.chained or not below(rng, _TRY_NEW_FLIGHT):
            count = _list_by_route(problem, tours, target, nodes, count, whole, ends, plain)
        for index in range(count):
            node = nodes[index]
            surcharge = _surcharge(problem, tours, tours.route[node], needed, plain)
            cost = insertion_cost(problem, tours, target, node, least - surcharge, plain)
            if cost < NO_FIT and below(rng, _BLINK):
                best, least = node, cost + surcharge
        tours.tally[WORK] += count
        if whole or (least < _LOAD_BREACH >> 1 and not alone):
            return best, least
        # Among many flights that are nearly full, a look at every node takes long and finds little.
        whole, ends = ends or not problem.chained, True


@kernel
def insert_all(
    problem: Problem,
    tours: Tours,
    rng: Ints,
    nodes: Ints,
    queue: Ints,
    count: int,
    allowance: int,
    failures: int,
) -> bool:
    """Insert the queue in order. Gives up past a cost of `allowance` or that many `failures`."""
    for index in range(count):
        target = queue[index]
        needed = count - index <= tours.tally[SHORTFALL]
        if len(problem.legs.table) and not problem.chained:
            node, cost = cheapest_insertion(problem, tours, rng, nodes, target, needed, True)
        else:
            node, cost = cheapest_insertion(problem, tours, rng, nodes, target, needed, False)
        if node == UNSERVED:
            failures -= 1
        else:
            allowance -= cost
        if failures < 0 or allowance < 0:
            return False
        if node != UNSERVED:
            link(problem, tours, target, node)
            if problem.timed:
                last = tours.after[target]  # whose turn has changed too
                retime(
                    problem,
                    tours,
                    node,
                    tours.after[last] if problem.legs.directed and last < problem.target_count else last,
                )
                if problem.chained:
                    retime_chain(problem, tours, problem.vehicles.first[tours.route[node]])
    return True


@kernel
def order_queue(problem: Problem, rng: Ints, queue: Ints, keys: Ints, count: int) -> None:
    """Sort by a rule drawn at random; higher priority nearly always goes first."""
    targets, rule = problem.targets, below(rng, _RULES if problem.timed else _TIGHTEST)
    by_level, by_worth = below(rng, _LEVEL_IGNORED) > 0, problem.prized and below(rng, _WORTH_IGNORED) > 0
    for index in range(count):
        target, key = queue[index], 0
        tie_break = below(rng, 1 << _TIE_BITS)
        if by_worth:
            key = -min(
                targets.worth[target] * (_WORTH_NOISE + below(rng, rule * _NOISE_STEP + 1)), _LARGEST_KEY
            )
        elif rule >= _OPENS_LAST:
            key = -targets.opens[target]
        elif rule >= _CLOSES_FIRST:
            key = min(targets.closes[target], _LARGEST_KEY)
        elif rule >= _TIGHTEST:
            key = min(targets.closes[target] - targets.opens[target], _LARGEST_KEY)
        elif rule >= _NEAREST:
            key = min(targets.remoteness[target], _LARGEST_KEY)
        elif rule >= _FURTHEST:
            key = -min(targets.remoteness[target], _LARGEST_KEY)
        elif rule >= _HEAVIEST:
            key = -min(targets.demand[target], _LARGEST_KEY)
        key = (key << _TIE_BITS) + tie_break + by_level * (targets.level[target] << _LEVEL_SHIFT)
        slot = index
        while slot > 0 and keys[slot - 1] > key:
            queue[slot], keys[slot] = queue[slot - 1], keys[slot - 1]
            slot -= 1
        queue[slot], keys[slot] = target, key
