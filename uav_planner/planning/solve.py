"""The way in to every solver."""

from dataclasses import replace
from numbers import Integral, Real

from uav_planner.airspace.own_air import as_flown
from uav_planner.kind import kind_of
from uav_planner.model.errors import InputError, PlanningError
from uav_planner.model.facts import revised
from uav_planner.model.mission import Mission
from uav_planner.model.plan import Plan, Settings, Share
from uav_planner.model.snapshot import Snapshot, opening_snapshot
from uav_planner.model.units import to_milli
from uav_planner.numerics.compiled import solving_clock
from uav_planner.planning.check.checker import check
from uav_planner.planning.isolated import require_milp

# A re-plan starts from good routes and has vehicles waiting for it, so it gets less of everything.
REPLAN_SHARE = 0.15
_REPLAN_TIME_LIMIT = 5.0
_RANGES = {"effort": (0, 1e5), "time_limit": (0, 1e6)}


def with_solver(mission: Mission, settings: Settings) -> Settings:
    """The settings with the solver named, and known to suit the mission."""
    for name, (least, most) in _RANGES.items():
        value = getattr(settings, name)
        if not (isinstance(value, Real) and least <= float(value) <= most):
            raise InputError(name, f"must be from {least:g} to {most:g}, found {value!r}")
    if not isinstance(settings.seed, Integral):
        raise InputError("seed", f"must be a whole number, found {settings.seed!r}")
    solvers = kind_of(mission).solvers
    if settings.solver and settings.solver not in solvers:
        cause = f"{settings.solver!r} does not plan {mission.kind} missions; use one of {', '.join(solvers)}"
        raise InputError("solver", cause)
    kind_of(mission).check_solver(mission.job, settings.solver or solvers[0])
    if settings.solver == "milp":
        require_milp()
    return replace(settings, solver=settings.solver or solvers[0])


def solve(mission: Mission, settings: Settings, snapshot: Snapshot | None = None) -> Plan:
    """A plan that has passed the checker, but for violations that make it no less safe."""
    started = solving_clock()
    snapshot = snapshot or opening_snapshot(mission)
    settings = with_solver(mission, settings)
    if snapshot.underway:
        time_limit = min(settings.time_limit, _REPLAN_TIME_LIMIT)
        settings = replace(settings, effort=settings.effort * REPLAN_SHARE, time_limit=time_limit)
    plan = kind_of(mission).plan(as_flown(revised(mission, snapshot.facts), snapshot), snapshot, settings)
    if faults := [violation for violation in check(mission, plan, snapshot) if not violation.flyable]:
        raise PlanningError(f"the {settings.solver} solver's plan fails the checker: {faults[0]}")
    presumed = tuple(Share(claim.vehicle, claim.tasks) for claim in snapshot.facts.claims if claim.tasks)
    return replace(plan, presumed=presumed, solve_time=to_milli(solving_clock() - started))
