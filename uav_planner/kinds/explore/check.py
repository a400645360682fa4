"""Checks what is particular to explore missions."""

from collections import Counter
from collections.abc import Iterator

from uav_planner.kinds.explore.job import ExploreJob
from uav_planner.model.mission import Mission
from uav_planner.model.plan import Plan, tasks_of
from uav_planner.model.snapshot import Snapshot
from uav_planner.planning.check.tasks import check_mentions, check_objective, check_visits, total_metres
from uav_planner.planning.check.violation import Violation


def check_explore_job(
    mission: Mission, job: ExploreJob, snapshot: Snapshot, plan: Plan
) -> Iterator[Violation]:
    points = {target.id: target for target in job.targets}
    shared_out = [point for share in plan.shares for point in share.points]
    yield from check_mentions(
        [point for point in points if point not in snapshot.taken], Counter(shared_out), plan
    )
    members = {anchor.vehicle for anchor in snapshot.anchors}
    for share in plan.shares:
        if share.vehicle not in members:
            yield Violation("vehicle", share.vehicle, "has a share, and is not in the team")
    for route in plan.routes:
        yield from check_visits(mission, points, route)
        for point in Counter(tasks_of(route.waypoints)) - Counter(plan.share_of(route.vehicle)):
            yield Violation(
                "coverage", point, f"is not in the share of {route.vehicle}, or is flown to twice"
            )
    yield from check_objective(plan, total_metres(plan), tolerance=0.01)
