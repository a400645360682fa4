"""Checks what is particular to route missions."""

from collections.abc import Iterator
from itertools import pairwise

from uav_planner.kinds.route.job import RouteJob
from uav_planner.model.mission import Mission
from uav_planner.model.plan import Plan, tasks_of
from uav_planner.model.snapshot import Anchor, Snapshot
from uav_planner.planning.check.flight import flights_from
from uav_planner.planning.check.tasks import check_coverage, check_objective, check_visits, total_metres
from uav_planner.planning.check.violation import Violation


def _check_flight(
    mission: Mission, job: RouteJob, snapshot: Snapshot, start: Anchor, tasks: tuple[str, ...]
) -> Iterator[Violation]:
    carried = {*tasks, *start.carried}
    demand = sum(target.demand for target in job.targets if target.id in carried)
    if tasks and demand > mission.fleet[start.vehicle].payload:
        yield Violation("payload", start.vehicle, f"carries {demand / 1000:g}, above its payload")
    barred = job.barred_links(snapshot.facts.risks)
    for link in pairwise(start.carried[-1:] + tasks if start.airborne else tasks):
        if frozenset(link) in barred:
            yield Violation("risk", start.vehicle, f"flies the barred link from {link[0]} to {link[1]}")


def _check_loads(job: RouteJob, snapshot: Snapshot, plan: Plan, anchor: Anchor) -> Iterator[Violation]:
    tasks = [task for route in plan.flights_of(anchor.vehicle) for task in tasks_of(route.waypoints)]
    if not snapshot.underway and len(tasks) > job.max_load:
        yield Violation("load", anchor.vehicle, f"has {len(tasks)} targets, above the most of {job.max_load}")
    if not snapshot.underway and len(tasks) < job.min_load:
        yield Violation(
            "load",
            anchor.vehicle,
            f"has {len(tasks)} targets, below the least of {job.min_load}",
            flyable=True,
        )


def _objective(job: RouteJob, plan: Plan) -> float:
    if job.objective == "fleet":
        return len({route.vehicle for route in plan.routes})
    if job.objective == "makespan":
        return max((route.waypoints[-1].depart for route in plan.routes), default=0) / 1000
    return total_metres(plan)


def check_route_job(mission: Mission, job: RouteJob, snapshot: Snapshot, plan: Plan) -> Iterator[Violation]:
    targets = {target.id: target for target in job.targets}
    yield from check_coverage([task for task in targets if task not in snapshot.taken], plan)
    for route in plan.routes:
        yield from check_visits(mission, targets, route)
    for anchor in snapshot.anchors:
        yield from _check_loads(job, snapshot, plan, anchor)
        for start, waypoints in flights_from(mission, anchor, plan):
            yield from _check_flight(mission, job, snapshot, start, tasks_of(waypoints))
    yield from check_objective(plan, _objective(job, plan), tolerance=0.01)
