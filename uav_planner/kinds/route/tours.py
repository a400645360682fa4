"""A solution as linked lists, with the totals of each route."""

from typing import NamedTuple

from uav_planner.airspace.courses import HEADING, LENGTH, SURCHARGE, TIME
from uav_planner.airspace.legs import course
from uav_planner.airspace.motion import HALT, HEADINGS, turn_time
from uav_planner.kinds.route.chains import Chains
from uav_planner.kinds.route.problem import Problem
from uav_planner.numerics.compiled import Ints, filled, inlined

UNSERVED = -1
# What `Tours.tally` counts. Each ms by which a route lands after GOAL costs WEIGHT more. LATE is
# the sum of those ms where flights are chained.
WORK, POOLED, EDITS, TOUCHED, USED, MAX_USED, SHORTFALL, OVERLOAD, GOAL, WEIGHT, LATE = range(11)


class Timing(NamedTuple):
    """For each node, what an insertion next to it needs to know about the rest of the route."""

    leaves: Ints  # the earliest departure
    flown: Ints  # time from take-off to that departure, without waits
    take_off: Ints  # the latest that the windows up to here allow
    due: Ints  # the latest arrival that the rest of the route allows
    rest: Ints  # time from arrival to landing, without waits
    forced: Ints  # the earliest landing that the windows from here on allow


class Directed(NamedTuple):
    """By node, where legs are directed."""

    surcharge: Ints  # of the leg to the next node
    arriving: Ints  # headings, or HALT
    leaving: Ints
    turn: Ints  # ms


class Tours(NamedTuple):
    # By node.
    after: Ints
    before: Ints
    route: Ints
    place: Ints
    onward: Ints  # the length of the leg to the next node
    travel: Ints  # the time of that leg, and of the turn into it
    timing: Timing
    directed: Directed
    # By vehicle.
    length: Ints
    moving: Ints  # airborne time without waits
    surcharge: Ints  # energy beyond that
    load: Ints
    size: Ints
    is_touched: Ints
    chains: Chains
    # Lists, whose sizes are in the tally.
    pool: Ints  # the unserved targets
    edits: Ints
    touched: Ints  # the routes edited since the last commit
    pool_slot: Ints  # by target
    missing: Ints  # the worth of the unserved targets, by level
    tally: Ints


def new_tours(problem: Problem) -> Tours:
    targets, vehicles = problem.target_count, problem.vehicle_count
    nodes = targets + 2 * vehicles
    by_node = {name: filled(nodes) for name in ("after", "before", "route", "place", "onward", "travel")}
    by_vehicle = {
        name: filled(vehicles)
        for name in ("length", "moving", "surcharge", "load", "size", "is_touched", "touched")
    }
    return Tours(
        **by_node,
        **by_vehicle,
        timing=Timing(*(filled(nodes) for _ in Timing._fields)),
        directed=Directed(*(filled(nodes) for _ in Directed._fields)),
        chains=Chains(*(filled(vehicles) for _ in Chains._fields)),
        pool=filled(targets),
        pool_slot=filled(targets),
        edits=filled((6 * nodes, 2)),
        missing=filled(problem.levels),
        tally=filled(LATE + 1),
    )


@inlined
def start_of(problem: Problem, route: int) -> int:
    return problem.target_count + route


@inlined
def end_of(problem: Problem, route: int) -> int:
    return problem.target_count + problem.vehicle_count + route


@inlined
def directed_leg(problem: Problem, route: int, first: int, second: int) -> tuple[int, int, int, int, int]:
    """The length, time and surcharge of a leg, and the headings in which it leaves and arrives."""
    row = course(problem.legs, problem.vehicles.fleet_class[route], first, second)
    sums, back = problem.legs.remembered[row], int(first > second)
    backwards = sums[HEADING + 1 - back]
    arriving = HALT if backwards == HALT else (backwards + HEADINGS // 2) % HEADINGS
    return sums[LENGTH], sums[TIME + back], sums[SURCHARGE + back], sums[HEADING + back], arriving


@inlined
def passing_time(allowance: int, arriving: int, leaving: int) -> int:
    """What a target costs beyond its two legs. A leg that halts there holds its own half of the allowance."""
    if HALT not in (arriving, leaving):
        return turn_time(allowance, arriving, leaving)
    return (arriving != HALT) * (allowance // 2) + (leaving != HALT) * (allowance - allowance // 2)


@inlined
def flies(problem: Problem, tours: Tours, route: int) -> bool:
    return bool(tours.size[route] > 0 or problem.vehicles.airborne[route])


@inlined
def set_finish(tours: Tours, first: int, finish: int) -> None:
    goal = tours.tally[GOAL]
    tours.tally[LATE] += max(finish - goal, 0) - max(tours.chains.finish[first] - goal, 0)
    tours.chains.finish[first] = finish
