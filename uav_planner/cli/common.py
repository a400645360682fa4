"""What several commands share."""

from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

from uav_planner.model.errors import InputError
from uav_planner.model.mission import Mission
from uav_planner.model.plan import Settings
from uav_planner.planning.solve import with_solver


def settings_of(arguments: Namespace, mission: Mission) -> Settings:
    return with_solver(
        mission, Settings(arguments.solver, arguments.effort, arguments.seed, arguments.time_limit)
    )


def check_output(output: Path | None, inputs: Sequence[Path]) -> None:
    if output and output.is_dir():
        raise InputError(output, "is a folder; name a file")
    if output and any(path.exists() and output.exists() and output.samefile(path) for path in inputs):
        raise InputError(output, "is also an input, and would be overwritten")
