"""The route kind, as the rest of the system meets it."""

from uav_planner.flight.route_pilot import RoutePilot
from uav_planner.kind import Kind
from uav_planner.kinds.route.check import check_route_job
from uav_planner.kinds.route.job import RouteJob
from uav_planner.kinds.route.plan import plan_routes, salvage
from uav_planner.kinds.route.warming import warm_up
from uav_planner.model.plan import Plan
from uav_planner.model.units import BILLION, from_milli
from uav_planner.planning.measures import flown_length


def _objective_text(job: RouteJob, plan: Plan) -> str:
    value = plan.objective / BILLION
    if job.objective == "fleet":
        return f"{value:g} vehicles, {from_milli(flown_length(plan.routes)):.1f} m"
    return f"makespan {value:.1f} s" if job.objective == "makespan" else f"distance {value:.1f} m"


KIND = Kind(
    solvers=("vns", "milp", "nearest", "nearest3"),
    plan=plan_routes,
    check=check_route_job,
    warm_up=warm_up,
    objective_text=_objective_text,
    pilot=RoutePilot,
    salvage=salvage,
)
