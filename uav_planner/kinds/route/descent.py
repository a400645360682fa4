"""The compiled loops of the search: construct, squeeze in the unserved, and anneal."""

from typing import NamedTuple

from uav_planner.kinds.route.costs import (
    LAST_LANDING,
    LENGTH,
    compare,
    is_flyable,
    route_cost,
    write_rank,
    write_score,
)
from uav_planner.kinds.route.edits import commit, roll_back, save
from uav_planner.kinds.route.insertion import NO_FIT, insert_all, order_queue
from uav_planner.kinds.route.problem import FLEET, MAKESPAN, Problem
from uav_planner.kinds.route.shakes import cut, shake
from uav_planner.kinds.route.tours import (
    GOAL,
    LATE,
    MAX_USED,
    OVERLOAD,
    POOLED,
    SHORTFALL,
    TOUCHED,
    UNSERVED,
    USED,
    WEIGHT,
    WORK,
    Tours,
    end_of,
    start_of,
)
from uav_planner.kinds.route.windows import retime_touched
from uav_planner.numerics.compiled import Ints, filled, inlined, kernel
from uav_planner.numerics.rng import below, exponential, new_rng

_WORK_PER_SHAKE = 120
# How many of the targets that were unserved before a shake get another try in it.
_RETRIED = 24


class Search(NamedTuple):
    rng: Ints
    best: Ints  # in the form of `restore`
    best_score: Ints
    score: Ints  # of the present solution
    trial: Ints  # of the shaken one
    costs: Ints  # by route, at the last commit
    absences: Ints  # by target: for how many shakes it has been unserved
    nodes: Ints  # room for lists
    queue: Ints
    keys: Ints


class Stage(NamedTuple):
    work: int
    temperature: int  # in units of cost
    tolerance: int  # mm by which a rewiring may lengthen the routes before the repair
    smallest: int  # shake, in targets
    largest: int
    price: int = 0  # of a unit of worth, in units of cost; 0 if no gain in cost makes up for a loss of worth


def new_search(problem: Problem, seed: int) -> Search:
    nodes = problem.target_count + 2 * problem.vehicle_count
    scores = problem.levels + LENGTH + 1
    return Search(
        rng=new_rng(seed),
        best=filled(nodes),
        best_score=filled(scores, NO_FIT),
        score=filled(scores),
        trial=filled(scores),
        costs=filled(problem.vehicle_count),
        absences=filled(problem.target_count),
        nodes=filled(2 * nodes + 2 * problem.targets.neighbours.shape[1]),
        queue=filled(nodes),
        keys=filled(nodes),
    )


@kernel
def _keep_if_best(problem: Problem, tours: Tours, search: Search) -> bool:
    write_score(problem, tours, search.score)
    if compare(search.score, search.best_score, problem.levels + LENGTH + 1) >= 0:
        return False
    for index in range(problem.levels + LENGTH + 1):
        search.best_score[index] = search.score[index]
    save(problem, tours, search.best)
    return True


@kernel
def construct(problem: Problem, tours: Tours, search: Search, order: Ints) -> None:
    """Trim each route until it can be flown, then insert the unserved targets in this order."""
    for turn in range(problem.vehicle_count * (1 + problem.chained)):
        # The last flights go first, and again, as an earlier one that is emptied can strand them.
        route = (2 * problem.vehicle_count - 1 - turn) % problem.vehicle_count if problem.chained else turn
        while tours.size[route] and not is_flyable(problem, tours, route):
            behind = tours.before[tours.before[end_of(problem, route)]]
            cut(problem, tours, behind, 1, search.queue, 0)
            retime_touched(problem, tours)
            commit(tours)
    for _ in range(2):  # a fit may be overlooked once
        count = 0
        for target in order:
            if tours.route[target] == UNSERVED:
                search.queue[count] = target
                count += 1
        insert_all(problem, tours, search.rng, search.nodes, search.queue, count, 4 * NO_FIT, count)
        commit(tours)
    _keep_if_best(problem, tours, search)


@kernel
def _fill_queue(problem: Problem, tours: Tours, search: Search, seed: int, waiting: int) -> int:
    """Queue what the shake removed and, of the `waiting` targets, all or those near the seed."""
    count = 0
    for index in range(waiting if waiting > _RETRIED else 0, tours.tally[POOLED]):
        search.queue[count] = tours.pool[index]
        count += 1
    if waiting > _RETRIED:
        for target in problem.targets.neighbours[seed, : 1 + below(search.rng, _RETRIED)]:
            if tours.route[target] == UNSERVED and tours.pool_slot[target] < waiting:
                search.queue[count] = target
                count += 1
    order_queue(problem, search.rng, search.queue, search.keys, count)
    return count


@inlined
def _cost_change(problem: Problem, tours: Tours, search: Search, late: int) -> int:
    """`late` is that tally at the last commit."""
    is_tallied = problem.chained and problem.objective == MAKESPAN
    change = tours.tally[WEIGHT] * (tours.tally[LATE] - late) if is_tallied else 0
    for index in range(tours.tally[TOUCHED]):
        route = tours.touched[index]
        change += route_cost(problem, tours, route) - search.costs[route]
    return change


@inlined
def _loses_only_worth(problem: Problem, search: Search) -> bool:
    """At the highest level that is not all served. `compare` then gives how much."""
    level = 0
    while not search.score[level]:
        level += 1
    return bool(compare(search.trial, search.score, level) == 0 and search.trial[level] > search.score[level])


@inlined
def _try_shake(problem: Problem, tours: Tours, search: Search, stage: Stage, size: int) -> int:
    """Shake and rebuild. Returns the change in cost if the result is accepted, else NO_FIT."""
    tally, rng = tours.tally, search.rng
    waiting, used, late = tally[POOLED], tally[USED], tally[LATE]
    complete = waiting + tally[SHORTFALL] + tally[OVERLOAD] == 0
    threshold = (stage.temperature * exponential(rng)) >> 10
    tally[WORK] += _WORK_PER_SHAKE + problem.levels
    seed = shake(problem, tours, rng, search.queue, size, stage.tolerance)
    if seed == UNSERVED:
        return NO_FIT
    count = _fill_queue(problem, tours, search, seed, waiting)
    # Where only the cost can improve, a rebuild that has already lost is not finished.
    allowance, failures = 4 * NO_FIT, 0 if waiting == 0 else count
    if complete and (problem.objective != FLEET or tally[USED] >= used):
        allowance = threshold - _cost_change(problem, tours, search, late)
    if not insert_all(problem, tours, rng, search.nodes, search.queue, count, allowance, failures):
        return NO_FIT
    write_rank(problem, tours, search.trial)
    rank = compare(search.trial, search.score, problem.levels + LAST_LANDING)
    change = _cost_change(problem, tours, search, late)
    if rank < 0:
        return -1
    if rank > 0 and stage.price and waiting and _loses_only_worth(problem, search):
        return (
            max(change, 1) if change + min(rank, NO_FIT // stage.price) * stage.price <= threshold else NO_FIT
        )
    return change if rank == 0 and change <= threshold else NO_FIT


@kernel
def anneal(problem: Problem, tours: Tours, search: Search, stage: Stage) -> None:
    """Search at one temperature. Shakes grow until one improves the solution."""
    tally, size = tours.tally, stage.smallest
    until, saved = tally[WORK] + stage.work, 0
    _keep_if_best(problem, tours, search)
    tally[LATE] = 0
    for route in range(problem.vehicle_count):
        search.costs[route] = route_cost(problem, tours, route)
        tally[LATE] += max(tours.chains.finish[route] - tally[GOAL], 0)
    while tally[WORK] < until:
        if problem.objective == FLEET:
            tally[MAX_USED] = problem.vehicle_count if tally[POOLED] or tally[SHORTFALL] else tally[USED]
        change = _try_shake(problem, tours, search, stage, size)
        size = size + 1 if change >= 0 and size < stage.largest else stage.smallest
        if change == NO_FIT:
            roll_back(problem, tours)
            continue
        for index in range(tally[TOUCHED]):
            search.costs[tours.touched[index]] = route_cost(problem, tours, tours.touched[index])
        commit(tours)
        write_rank(problem, tours, search.score)
        # Saving takes as long as the mission is large, so a large one is saved less often.
        due = change != 0 and tally[WORK] > saved + problem.target_count
        if due and _keep_if_best(problem, tours, search):
            saved = tally[WORK]
    _keep_if_best(problem, tours, search)


@inlined
def _absence_of_pool(tours: Tours, search: Search) -> int:
    total = 0
    for index in range(tours.tally[POOLED]):
        total += search.absences[tours.pool[index]]
    return total


@kernel
def squeeze(problem: Problem, tours: Tours, search: Search, stage: Stage) -> bool:
    """Try to serve every target, leaving out by preference those that were seldom left out."""
    tally, rng = tours.tally, search.rng
    until = tally[WORK] + stage.work
    while tally[POOLED] and tally[WORK] < until:
        waiting, absence = tally[POOLED], _absence_of_pool(tours, search)
        tally[WORK] += _WORK_PER_SHAKE + waiting
        size = stage.smallest + below(rng, stage.largest - stage.smallest + 1)
        seed = shake(problem, tours, rng, search.queue, size, stage.tolerance)
        accepted = False
        if seed != UNSERVED:
            count = _fill_queue(problem, tours, search, seed, waiting)
            if insert_all(problem, tours, rng, search.nodes, search.queue, count, 4 * NO_FIT, waiting + 2):
                accepted = tally[POOLED] < waiting or _absence_of_pool(tours, search) < absence
        if accepted:
            commit(tours)
            if tally[POOLED] < waiting:
                _keep_if_best(problem, tours, search)
        else:
            roll_back(problem, tours)
        for index in range(tally[POOLED]):
            search.absences[tours.pool[index]] += 1
    return bool(tally[POOLED] == 0)


@kernel
def ground_vehicle(problem: Problem, tours: Tours, search: Search, route: int) -> None:
    """Empty an aircraft's flights, from this first one, and allow no other to take its place."""
    for flight in range(route, problem.vehicles.last[route] + 1):
        cut(problem, tours, start_of(problem, flight), problem.target_count, search.queue, 0)
    retime_touched(problem, tours)
    commit(tours)
    tours.tally[MAX_USED] = tours.tally[USED]
