"""Plans a search mission: in steps from cell to cell, or in lanes by speed, endurance and swath."""

from copy import deepcopy

from uav_planner.kinds.search.bound import most_probability
from uav_planner.kinds.search.coverage import Coverage
from uav_planner.kinds.search.flights import Flights
from uav_planner.kinds.search.lane_problem import lane_problem_of, reach_of, team_time
from uav_planner.kinds.search.patterns import Pattern, patterns
from uav_planner.kinds.search.stepped import plan_steps
from uav_planner.kinds.search.swathing import lay_lanes
from uav_planner.model.geometry import Point
from uav_planner.model.mission import Mission
from uav_planner.model.plan import Plan, Settings
from uav_planner.model.snapshot import Snapshot
from uav_planner.model.units import BILLION, MILLION, ceil_div


def _plan_lanes(flights: Flights, settings: Settings) -> Plan:
    job, coverage = flights.job, Coverage(flights.job)
    problem = lane_problem_of(flights, coverage)
    options = [lay_lanes(problem, settings) if job.alpha else {}]
    if options[0] and not flights.snapshot.underway:
        x, y = corner = job.map.corner
        box = corner, Point(x + job.map.columns * job.map.cell, y + job.map.rows * job.map.cell)
        options += patterns(problem, [anchor.place for anchor in flights.snapshot.anchors], box)
    return max(
        (_flown(flights, laid, deepcopy(coverage) if len(options) > 1 else coverage) for laid in options),
        key=lambda plan: plan.objective,
    )


def _flown(flights: Flights, laid: Pattern, coverage: Coverage) -> Plan:
    job, snapshot = flights.job, flights.snapshot
    timetable = flights.timetable(laid)
    airborne = {anchor.vehicle: anchor.airborne for anchor in snapshot.anchors}
    growth = coverage.fly(
        [(route.vehicle, route.waypoints, not airborne[route.vehicle]) for route in timetable.routes]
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
            job, [(anchor.place, reach_of(flights, index)) for index, anchor in enumerate(snapshot.anchors)]
        )
        bound = max(ceil_div(job.alpha * most, MILLION), objective)
    return Plan(
        "search", timetable.routes, (), objective, bound, unseparated=timetable.unseparated, growth=growth
    )


def plan_search(mission: Mission, snapshot: Snapshot, settings: Settings) -> Plan:
    flights = Flights(mission, snapshot)
    return plan_steps(flights, settings) if flights.job.steps else _plan_lanes(flights, settings)
