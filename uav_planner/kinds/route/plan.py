"""Plans a route mission with one of its solvers."""

from collections.abc import Sequence
from dataclasses import replace

from uav_planner.airspace.separation import Blocked, separate
from uav_planner.kinds.route.instance import Tour, instance_of
from uav_planner.kinds.route.job import RouteJob
from uav_planner.kinds.route.scheduling import schedule
from uav_planner.kinds.route.sites import with_sites
from uav_planner.kinds.route.solvers import left_to_the_grounded, run_solver
from uav_planner.model.mission import Mission
from uav_planner.model.plan import Plan, Route, Settings, Unserved, Waypoint, tasks_of
from uav_planner.model.snapshot import Snapshot
from uav_planner.model.units import BILLION, MILLION
from uav_planner.planning.measures import flown_length
from uav_planner.planning.reasons import CROWDED_OUT, IN_THE_WAY


def _objective(job: RouteJob, routes: Sequence[Route]) -> int:
    if job.objective == "fleet":
        return len({route.vehicle for route in routes}) * BILLION
    if job.objective == "makespan":
        return max((route.waypoints[-1].depart for route in routes), default=0) * MILLION
    return flown_length(routes) * MILLION


def plan_routes(mission: Mission, snapshot: Snapshot, settings: Settings) -> Plan:
    sited = with_sites(mission, snapshot, settings)
    instance, solution, unserved = run_solver(instance_of(mission, sited), settings)
    timetable = schedule(instance, solution.tours)
    assigned = {instance.targets[place].id for tour in solution.tours for place in tour.targets}
    served = {task for route in timetable.routes for task in tasks_of(route.waypoints)}
    for target in instance.targets:
        if target.id not in served:
            unserved.append(Unserved(target.id, IN_THE_WAY if target.id in assigned else CROWDED_OUT))
    unserved = left_to_the_grounded(mission, snapshot, unserved)
    objective = _objective(instance.job, timetable.routes)
    plan = Plan(
        "route", timetable.routes, tuple(sorted(unserved)), objective, unseparated=timetable.unseparated
    )
    # With the sites chosen beforehand, a proof covers only that choice.
    if solution.bound is None or served != assigned or sited != snapshot:
        return plan
    # The proof knows nothing of separation, so it holds only where giving way cost nothing.
    paths = (instance.path(index, tour) for index, tour in enumerate(solution.tours))
    ideal = separate([*filter(None, paths)], (), (), 0, 0, instance.job.turnaround)
    assert not isinstance(ideal, Blocked)
    optimal = (
        solution.proven
        and objective == _objective(instance.job, ideal)
        and (instance.job.objective != "fleet" or flown_length(timetable.routes) == flown_length(ideal))
    )
    return replace(plan, bound=objective if optimal else min(solution.bound, objective), optimal=optimal)


def salvage(mission: Mission, snapshot: Snapshot, waypoints: Sequence[Waypoint]) -> tuple[Waypoint, ...]:
    tasks = tasks_of(waypoints)
    instance = instance_of(mission, snapshot, only=set(tasks))
    places = tuple(instance.index_of[task] for task in tasks if task in instance.index_of)
    tour = Tour(places, instance.situation.homes[0].place)
    if not instance.can_fly(0, tour):
        tour = tour._replace(targets=())
        for place in places:
            longer = tour._replace(targets=(*tour.targets, place))
            tour = longer if instance.can_fly(0, longer) else tour
    return schedule(instance, [tour]).only_route
