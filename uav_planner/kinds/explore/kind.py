"""The explore kind, as the rest of the system meets it."""

from dataclasses import replace
from typing import Any

from uav_planner.kind import Kind
from uav_planner.kinds.explore.check import check_explore_job
from uav_planner.kinds.explore.file import explore_data
from uav_planner.kinds.explore.job import ExploreJob
from uav_planner.kinds.explore.measures import measures_of
from uav_planner.kinds.explore.pilot import ExplorePilot
from uav_planner.kinds.explore.plan import plan_shares
from uav_planner.kinds.explore.policies import policy_for
from uav_planner.kinds.explore.warming import warm_up
from uav_planner.model.facts import Facts
from uav_planner.model.mission import Mission
from uav_planner.model.units import BILLION


def _left(mission: Mission, facts: Facts) -> dict[str, Any]:
    """Points that were reached and passed over are left too."""
    assert isinstance(mission.job, ExploreJob)
    targets = tuple(one for one in mission.job.targets if one.id not in {*facts.finished, *facts.cancelled})
    return explore_data(replace(mission.job, targets=targets)) if targets else {}


KIND = Kind(
    left=_left,
    solvers=("adaptive", "basic-price", "two-stage"),
    plan=plan_shares,
    check=check_explore_job,
    warm_up=warm_up,
    objective_text=lambda _, plan: f"distance {plan.objective / BILLION:.1f} m",
    pilot=ExplorePilot,
    measures=measures_of,
    policy=policy_for,
)
