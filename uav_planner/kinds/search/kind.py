"""The search kind, as the rest of the system meets it."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from uav_planner.formats.results.plan_file import growth_data
from uav_planner.kind import Kind
from uav_planner.kinds.search.camera import with_triggers
from uav_planner.kinds.search.check import check_search_job
from uav_planner.kinds.search.coverage import Coverage
from uav_planner.kinds.search.file import search_data
from uav_planner.kinds.search.flights import salvage
from uav_planner.kinds.search.job import SearchJob
from uav_planner.kinds.search.pilot import SearchPilot
from uav_planner.kinds.search.plan import plan_search
from uav_planner.kinds.search.warming import warm_up
from uav_planner.model.errors import InputError
from uav_planner.model.facts import Facts
from uav_planner.model.mission import Mission
from uav_planner.model.outcome import Outcome
from uav_planner.model.plan import Plan
from uav_planner.model.units import BILLION, from_milli


def _check_solver(job: SearchJob, solver: str) -> None:
    if not job.steps and solver != "vns":
        raise InputError(
            "solver", f"{solver} plans only the stepped model; give the mission `steps`, or use vns"
        )


def _objective_text(_: SearchJob, plan: Plan) -> str:
    probability = plan.growth[-1].probability / BILLION if plan.growth else 0
    return f"score {plan.objective / BILLION:.6f}, probability {probability:.4f}"


def _measures(mission: Mission, outcome: Outcome) -> dict[str, object]:
    assert isinstance(mission.job, SearchJob)
    growth = Coverage(mission.job).fly(
        [(one.vehicle, one.waypoints, True) for one in outcome.flights],
        [number for number, one in enumerate(outcome.flights) if one.lost],
    )
    return growth_data(growth) | {"found": [[from_milli(x), from_milli(y)] for x, y in outcome.facts.found]}


def _left(mission: Mission, facts: Facts) -> dict[str, Any]:
    assert isinstance(job := mission.job, SearchJob)
    coverage = Coverage(job)
    for sweep in facts.sweeps:
        coverage.sweep(sweep)
    left = replace(job.map, values=coverage.left().astype("<i8").tobytes())
    return search_data(replace(job, map=left)) if any(left.values) else {}


def _tally(mission: Mission) -> Callable[[Facts], float]:
    assert isinstance(mission.job, SearchJob)
    coverage = Coverage(mission.job)

    def take(facts: Facts) -> float:
        for sweep in facts.sweeps:
            coverage.sweep(sweep)
        return coverage.probability / BILLION

    return take


KIND = Kind(
    solvers=("vns", "milp", "basic-vns", "dijkstra"),
    plan=plan_search,
    check=check_search_job,
    warm_up=warm_up,
    objective_text=_objective_text,
    pilot=SearchPilot,
    measures=_measures,
    salvage=salvage,
    left=_left,
    tally=_tally,
    equip=with_triggers,
    check_solver=_check_solver,
)
