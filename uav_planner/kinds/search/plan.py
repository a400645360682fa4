"""Plans a search mission: in steps from cell to cell, or in lanes by speed, endurance and swath."""

from collections.abc import Iterator, Sequence
from copy import deepcopy
from itertools import pairwise

from uav_planner.kinds.search.bound import most_probability
from uav_planner.kinds.search.coverage import Coverage
from uav_planner.kinds.search.flights import Flights
from uav_planner.kinds.search.lane_problem import (
    LaneProblem,
    lane_problem_of,
    past_sweeps,
    range_of,
    reach_of,
    team_time,
)
from uav_planner.kinds.search.mowing import in_order, joined, lanes_for
from uav_planner.kinds.search.patterns import Pattern, patterns
from uav_planner.kinds.search.sharing import shared_out
from uav_planner.kinds.search.stepped import plan_steps
from uav_planner.kinds.search.swathing import lay_lanes
from uav_planner.model.geometry import Point
from uav_planner.model.mission import Mission
from uav_planner.model.plan import Plan, Settings
from uav_planner.model.snapshot import Snapshot
from uav_planner.model.units import BILLION, MILLI, MILLION, ceil_div

# A plan that sees up to this many thousandths less than the best is taken if it is quicker: for each
# thousandth that it gives up, it has to save this many of the time.
_AS_GOOD, _TIME_FOR_GROUND = 20, 8
# Somebody is waiting to be found, so the mean time to a find counts for more than the last landing.
_FIND_WEIGHT = 2


def _mown(flights: Flights, problem: LaneProblem, coverage: Coverage) -> Iterator[Pattern]:
    vehicles, snapshot = problem.vehicles, flights.snapshot
    length = sum(max(range_of(flights, index), 0) for index in vehicles)
    lanes = lanes_for(flights, coverage, length, bool(past_sweeps(snapshot))) if vehicles else []
    if lanes:
        start, end = snapshot.anchors[vehicles[0]].place, flights.situation.homes[vehicles[-1]].place
        points = joined(flights, in_order(lanes, start, end))
        yield from (shared_out(flights, way, vehicles) for way in (points, points[::-1]))


def _mean_find(plan: Plan) -> int:
    """The time by which it finds what it finds, on average."""
    finds = sum(
        after.time * (after.probability - before.probability) for before, after in pairwise(plan.growth)
    )
    return finds // max(plan.growth[-1].probability - plan.growth[0].probability, 1)


def _best(plans: Sequence[Plan], since: int) -> Plan:
    """The last per cent, in slivers along the edges, can take as long again as all the rest."""

    def slowness(plan: Plan) -> int:
        last = max((route.waypoints[-1].depart for route in plan.routes), default=since)
        return last - since + _FIND_WEIGHT * max(_mean_find(plan) - since, 0)

    most = max(plans, key=lambda plan: plan.objective)
    whole, time = max(most.growth[-1].probability - most.growth[0].probability, 1), max(slowness(most), 1)

    def loss(plan: Plan) -> int:
        return (most.objective - plan.objective) * MILLION // whole

    near = (plan for plan in plans if loss(plan) <= _AS_GOOD * MILLI)
    return min(near, key=lambda plan: loss(plan) * _TIME_FOR_GROUND + slowness(plan) * MILLION // time)


def _plan_lanes(flights: Flights, settings: Settings) -> Plan:
    job, coverage = flights.job, Coverage(flights.job)
    problem = lane_problem_of(flights, coverage)
    options = [lay_lanes(problem, settings) if job.alpha and not job.bounds else {}]
    if options[0] and not flights.snapshot.underway and job.flights == 1:
        x, y = corner = job.map.corner
        box = corner, Point(x + job.map.columns * job.map.cell, y + job.map.rows * job.map.cell)
        options += patterns(problem, [anchor.place for anchor in flights.snapshot.anchors], box)
    if job.alpha and (job.bounds or any(options[0].values())):
        options += _mown(flights, problem, coverage)
    plans = [_flown(flights, laid, deepcopy(coverage) if len(options) > 1 else coverage) for laid in options]
    return _best(plans, min(anchor.time for anchor in flights.snapshot.anchors))


def _flown(flights: Flights, laid: Pattern, coverage: Coverage) -> Plan:
    job, snapshot = flights.job, flights.snapshot
    timetable = flights.timetable(laid)
    in_the_air = {(anchor.vehicle, anchor.time) for anchor in snapshot.anchors if anchor.airborne}
    growth = coverage.fly(
        [
            (one.vehicle, one.waypoints, (one.vehicle, one.waypoints[0].arrive) not in in_the_air)
            for one in timetable.routes
        ]
    )
    flown = (
        sum(route.airborne for route in timetable.routes) * BILLION // team_time(flights)
        if team_time(flights)
        else 0
    )
    objective = (job.alpha * coverage.probability - (MILLION - job.alpha) * flown) // MILLION
    bound = None
    if not snapshot.underway:
        most = most_probability(
            job,
            [
                (anchor.place, reach_of(flights, index), job.swath_of(anchor.vehicle))
                for index, anchor in enumerate(snapshot.anchors)
            ],
        )
        bound = max(ceil_div(job.alpha * most, MILLION), objective)
    return Plan(
        "search", timetable.routes, (), objective, bound, unseparated=timetable.unseparated, growth=growth
    )


def plan_search(mission: Mission, snapshot: Snapshot, settings: Settings) -> Plan:
    flights = Flights(mission, snapshot)
    return plan_steps(flights, settings) if flights.job.steps else _plan_lanes(flights, settings)
