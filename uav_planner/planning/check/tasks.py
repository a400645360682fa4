"""Checks that tasks are accounted for and visited, and that a plan states its objective truly."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from uav_planner.model.mission import Mission, Target
from uav_planner.model.plan import Plan, Route, tasks_of
from uav_planner.planning.check.flight import is_at
from uav_planner.planning.check.heights import Ground, least_height
from uav_planner.planning.check.violation import LENGTH_TOLERANCE, Violation, seconds


def check_coverage(open_tasks: Sequence[str], plan: Plan) -> Iterator[Violation]:
    """Every open task is in exactly one route, or is listed as unserved with a reason."""
    yield from check_mentions(
        open_tasks, Counter(task for route in plan.routes for task in tasks_of(route.waypoints)), plan
    )


def check_mentions(open_tasks: Sequence[str], mentions: Counter[str], plan: Plan) -> Iterator[Violation]:
    mentions.update(task for task, _ in plan.unserved)
    for task in open_tasks:
        if (count := mentions.pop(task, 0)) != 1:
            yield Violation(
                "coverage",
                task,
                f"appears {count} times" if count else "neither served nor listed as unserved",
            )
    for task in mentions:
        yield Violation("coverage", task, "not an open task of this mission")
    for task, reason in plan.unserved:
        if not reason.strip():
            yield Violation("coverage", task, "unserved with no reason")


def check_visits(mission: Mission, targets: Mapping[str, Target], route: Route) -> Iterator[Violation]:
    ground = Ground(mission.terrain)
    for waypoint in route.waypoints:
        if target := targets.get(waypoint.task):
            begins = max(waypoint.arrive, target.opens)
            height, least = ground.height_of(waypoint), least_height(mission, mission.fleet[route.vehicle])
            off = abs(height - target.height) if target.height else least - height
            if not is_at(waypoint, target.at) or off > LENGTH_TOLERANCE:
                where = "at its height" if target.height else "in its layer"
                yield Violation("visit", target.id, f"{route.vehicle} is not over it, {where}")
            if begins > target.closes:
                yield Violation(
                    "window",
                    target.id,
                    f"service begins at {seconds(begins)}, after {seconds(target.closes)}",
                )
            if waypoint.depart < begins + target.service:
                yield Violation(
                    "service", target.id, f"{route.vehicle} leaves before {seconds(begins + target.service)}"
                )


def total_metres(plan: Plan) -> float:
    return (
        math.fsum(math.dist(a[:3], b[:3]) for route in plan.routes for a, b in pairwise(route.waypoints))
        / 1000
    )


def check_objective(
    plan: Plan, true: float, tolerance: float, maximised: bool = False
) -> Iterator[Violation]:
    stated = plan.objective / 1e9
    if not math.isclose(stated, true, rel_tol=1e-6, abs_tol=tolerance):
        yield Violation("objective", "plan", f"states {stated:.10g}, but its routes give {true:.10g}")
    if plan.bound is not None and (plan.bound < plan.objective if maximised else plan.bound > plan.objective):
        yield Violation("bound", "plan", "its own objective beats its bound")
    if plan.optimal and plan.bound != plan.objective:
        yield Violation("bound", "plan", "is called optimal, but its bound does not meet its objective")
