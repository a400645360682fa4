"""The public Python interface. Nothing outside this module is promised to stay as it is.

Plans and summaries are the plain data of their JSON files, in metres and seconds.
"""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from uav_planner.formats.mission.mission_file import mission_from
from uav_planner.formats.mission.world_file import with_losses, world_from
from uav_planner.formats.results.plan_file import plan_data, plan_from
from uav_planner.formats.results.summary_file import summary_data
from uav_planner.formats.syntax.document import read_document, to_node
from uav_planner.formats.syntax.field import Field
from uav_planner.kind import kind_of
from uav_planner.model.errors import InputError
from uav_planner.model.mission import Mission
from uav_planner.model.plan import Settings
from uav_planner.model.world import World
from uav_planner.planning.check import checker
from uav_planner.planning.solve import solve, with_solver
from uav_planner.sim.memory import MemoryTeam

__all__ = ["InputError", "Mission", "check", "load_mission", "plan", "simulate"]

Source = str | os.PathLike[str] | Mapping[str, Any]


def _document(source: Source, what: str) -> Field:
    return (
        Field(to_node(dict(source), what), what)
        if isinstance(source, Mapping)
        else read_document(Path(source))
    )


def load_mission(source: Source | Mission) -> Mission:
    """From a file, or from the data that a file would hold. Only its `kind` and `digest` are public."""
    return source if isinstance(source, Mission) else mission_from(_document(source, "mission"))


def plan(
    mission: Source | Mission,
    *,
    solver: str = "",
    effort: float = 1.0,
    seed: int = 0,
    time_limit: float = 60.0,
) -> dict[str, Any]:
    return plan_data(solve(load_mission(mission), Settings(solver, effort, seed, time_limit)))


def check(mission: Source | Mission, plan: Source) -> list[str]:
    """Every way in which a plan breaks its mission's rules. A sound plan gives none."""
    return [
        str(violation)
        for violation in checker.check(load_mission(mission), plan_from(_document(plan, "plan")))
    ]


def simulate(
    mission: Source | Mission,
    world: Source | None = None,
    *,
    lose: Sequence[str] = (),
    solver: str = "",
    effort: float = 1.0,
    seed: int = 0,
) -> dict[str, Any]:
    """Fly the whole team in memory, and return the summary. Each of `lose` is "ID@SECONDS"."""
    loaded = load_mission(mission)
    hidden = with_losses(
        World() if world is None else world_from(_document(world, "world"), loaded),
        loaded,
        [lose] if isinstance(lose, str) else list(lose),
    )
    outcome = MemoryTeam(loaded, hidden, with_solver(loaded, Settings(solver, effort, seed))).run()
    return summary_data(outcome, kind_of(loaded).measures(loaded, outcome))
