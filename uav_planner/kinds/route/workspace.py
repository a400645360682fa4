"""A solution under search, and what Python can have the kernels do with it.

All goes through one entry, as each entry is compiled with a copy of its own of every kernel that it calls.
"""

from typing import NamedTuple

from uav_planner.kinds.route import descent
from uav_planner.kinds.route.descent import Search, Stage, new_search
from uav_planner.kinds.route.edits import restore
from uav_planner.kinds.route.problem import Problem
from uav_planner.kinds.route.tours import Tours, new_tours
from uav_planner.numerics.compiled import Ints, entry, ints
from uav_planner.numerics.reference import held

_RESTORE, _CONSTRUCT, _ANNEAL, _SQUEEZE, _GROUND = range(5)
_NO_STAGE, _NO_NODES = Stage(0, 0, 0, 0, 0), ints([])


@entry
def _do(job: int, problem: Problem, tours: Tours, search: Search, stage: Stage, nodes: Ints) -> bool:
    problem, tours, search = held(problem), held(tours), held(search)
    if job == _RESTORE:
        restore(problem, tours, nodes)
    elif job == _CONSTRUCT:
        descent.construct(problem, tours, search, nodes)
    elif job == _ANNEAL:
        descent.anneal(problem, tours, search, stage)
    elif job == _GROUND:
        descent.ground_vehicle(problem, tours, search, nodes[0])
    else:
        return descent.squeeze(problem, tours, search, stage)
    return True


class Workspace(NamedTuple):
    """Each method is described at its kernel."""

    problem: Problem
    tours: Tours
    search: Search

    def restore(self, solution: Ints) -> None:
        _do(_RESTORE, *self, _NO_STAGE, solution)

    def construct(self, order: Ints = _NO_NODES) -> None:
        _do(_CONSTRUCT, *self, _NO_STAGE, order)

    def anneal(self, stage: Stage) -> None:
        _do(_ANNEAL, *self, stage, _NO_NODES)

    def squeeze(self, stage: Stage) -> bool:
        return _do(_SQUEEZE, *self, stage, _NO_NODES)

    def ground_vehicle(self, route: int) -> None:
        _do(_GROUND, *self, _NO_STAGE, ints([route]))


def new_workspace(problem: Problem, seed: int) -> Workspace:
    return Workspace(problem, new_tours(problem), new_search(problem, seed))
