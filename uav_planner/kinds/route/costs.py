"""What a route costs, whether it may be flown, and how two solutions compare."""

from uav_planner.airspace.paths import NO_PATH
from uav_planner.kinds.route.problem import FLEET, MAKESPAN, Problem
from uav_planner.kinds.route.tours import (
    GOAL,
    OVERLOAD,
    SHORTFALL,
    TOUCHED,
    USED,
    WEIGHT,
    WORK,
    Tours,
    flies,
    start_of,
)
from uav_planner.numerics.compiled import Ints, inlined, kernel

# A score lists the unserved targets of each level and then these. Less is better, first place first.
LOAD_BREACHES, VEHICLES, LAST_LANDING, LENGTH = range(4)


@inlined
def _first_arrival(problem: Problem, tours: Tours, route: int) -> int:
    start = start_of(problem, route)
    return int(tours.timing.leaves[start] + tours.travel[start])


@inlined
def landing_of(problem: Problem, tours: Tours, route: int) -> int:
    landing = tours.chains.ready[route] + tours.moving[route]
    if problem.timed:
        landing = max(landing, tours.timing.forced[tours.after[start_of(problem, route)]])
    return int(landing)


@inlined
def makespan_cost(tours: Tours, moving: int, landing: int) -> int:
    """The longest route alone gives a search no slope, so every route pays for passing a goal."""
    return int(moving + tours.tally[WEIGHT] * max(landing - tours.tally[GOAL], 0))


@inlined
def route_cost(problem: Problem, tours: Tours, route: int) -> int:
    if not flies(problem, tours, route):
        return 0
    if problem.objective == MAKESPAN and problem.chained:
        return int(tours.moving[route])  # the goal is the whole aircraft's to meet, and is tallied
    if problem.objective == MAKESPAN:
        return makespan_cost(tours, tours.moving[route], landing_of(problem, tours, route))
    return int(tours.length[route])


@kernel
def is_flyable(problem: Problem, tours: Tours, route: int) -> bool:
    vehicles = problem.vehicles
    first_flight, chains = vehicles.first[route], tours.chains
    if (
        vehicles.moves_on[first_flight]
        and chains.size[first_flight]
        and not flies(problem, tours, first_flight)
    ):
        return False
    if not flies(problem, tours, route):
        return True
    if tours.size[route] == 0:
        return bool(tours.length[route] < NO_PATH)
    landing, airborne = landing_of(problem, tours, route), tours.moving[route]
    if problem.timed:
        first = tours.after[start_of(problem, route)]
        spare = tours.timing.due[first] - _first_arrival(problem, tours, route)
        if spare < 0 or not _windows_open_in_time(problem, tours, first):
            return False
        take_off = min(chains.ready[route] + spare, vehicles.latest[route])
        airborne = max(airborne, landing - take_off)
    return bool(
        tours.length[route] < NO_PATH
        and max(landing, chains.finish[first_flight] * problem.chained) <= problem.deadline
        and airborne + tours.surcharge[route] <= vehicles.budget[route]
        and tours.load[route] <= vehicles.capacity[route]
        and (problem.soft_load or chains.size[first_flight] <= vehicles.max_load[route])
    )


@inlined
def _windows_open_in_time(problem: Problem, tours: Tours, first: int) -> bool:
    node = first
    while node < problem.target_count:
        if tours.timing.due[node] < problem.targets.opens[node]:
            return False
        node = tours.after[node]
    return True


@kernel
def touched_are_flyable(problem: Problem, tours: Tours) -> bool:
    for index in range(tours.tally[TOUCHED]):  # noqa: SIM110 (numba has no generators)
        if not is_flyable(problem, tours, tours.touched[index]):
            return False
    return True


@inlined
def write_rank(problem: Problem, tours: Tours, score: Ints) -> None:
    """The part of the score that no gain in time or length can make up for."""
    for level in range(problem.levels):
        score[level] = tours.missing[level]
    score[problem.levels + LOAD_BREACHES] = tours.tally[SHORTFALL] + tours.tally[OVERLOAD]
    score[problem.levels + VEHICLES] = tours.tally[USED] if problem.objective == FLEET else 0


@kernel
def write_score(problem: Problem, tours: Tours, score: Ints) -> None:
    write_rank(problem, tours, score)
    last_landing = length = 0
    for route in range(problem.vehicle_count):
        if flies(problem, tours, route):
            length += tours.length[route]
            if problem.objective == MAKESPAN:
                last_landing = max(last_landing, landing_of(problem, tours, route))
                if problem.chained:
                    last_landing = max(last_landing, tours.chains.finish[problem.vehicles.first[route]])
    score[problem.levels + LAST_LANDING], score[problem.levels + LENGTH] = last_landing, length
    tours.tally[WORK] += problem.vehicle_count >> 1


@inlined
def compare(first: Ints, second: Ints, places: int) -> int:
    """Negative where the first score is better, by its first `places` entries."""
    for index in range(places):
        if first[index] != second[index]:
            return int(first[index] - second[index])
    return 0
