"""The route kind, as the rest of the system meets it."""

from dataclasses import replace
from typing import Any

from uav_planner.kind import Kind
from uav_planner.kinds.route.check import check_route_job
from uav_planner.kinds.route.file import route_data
from uav_planner.kinds.route.job import RouteJob
from uav_planner.kinds.route.pilot import VisitingPilot, with_actions
from uav_planner.kinds.route.plan import plan_routes, salvage
from uav_planner.kinds.route.warming import warm_up
from uav_planner.model.facts import Facts
from uav_planner.model.mission import Mission
from uav_planner.model.plan import Plan
from uav_planner.model.units import BILLION, from_milli
from uav_planner.planning.measures import flown_length


def _objective_text(job: RouteJob, plan: Plan) -> str:
    value = plan.objective / BILLION
    if job.objective == "fleet":
        return f"{value:g} vehicles, {from_milli(flown_length(plan.routes)):.1f} m"
    return f"makespan {value:.1f} s" if job.objective == "makespan" else f"distance {value:.1f} m"


def _left(mission: Mission, facts: Facts) -> dict[str, Any]:
    """A least load is dropped, as it was a bound on the whole job."""
    assert isinstance(mission.job, RouteJob)
    done = {*facts.finished, *facts.cancelled}
    targets = tuple(target for target in mission.job.targets if target.id not in done)
    risks = tuple(sorted(risk for risk in {*mission.job.risks, *facts.risks} if done.isdisjoint(risk[:2])))
    return route_data(replace(mission.job, targets=targets, risks=risks, min_load=0)) if targets else {}


KIND = Kind(
    solvers=("vns", "milp", "nearest", "nearest3"),
    plan=plan_routes,
    check=check_route_job,
    warm_up=warm_up,
    objective_text=_objective_text,
    pilot=VisitingPilot,
    salvage=salvage,
    left=_left,
    equip=with_actions,
)
