"""The explore kind, as the rest of the system meets it."""

from uav_planner.kind import Kind
from uav_planner.kinds.explore.check import check_explore_job
from uav_planner.kinds.explore.measures import measures_of
from uav_planner.kinds.explore.pilot import ExplorePilot
from uav_planner.kinds.explore.plan import plan_shares
from uav_planner.kinds.explore.policies import policy_for
from uav_planner.kinds.explore.warming import warm_up
from uav_planner.model.units import BILLION

KIND = Kind(
    solvers=("adaptive", "basic-price", "two-stage"),
    plan=plan_shares,
    check=check_explore_job,
    warm_up=warm_up,
    objective_text=lambda _, plan: f"distance {plan.objective / BILLION:.1f} m",
    pilot=ExplorePilot,
    measures=measures_of,
    policy=policy_for,
)
