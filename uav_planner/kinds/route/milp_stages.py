"""Solves the route programme, one aim after another. This runs in the worker process."""

from collections.abc import Iterator
from functools import partial
from math import ceil
from typing import NamedTuple

from uav_planner.kinds.route.milp_cuts import violated_cuts
from uav_planner.kinds.route.milp_model import Formulation, Programme
from uav_planner.model.units import MILLI
from uav_planner.planning.linear import Solver, each

_CUTTING_SHARE = 0.4
_COUNT_GAP, _MEASURE_GAP = 0.5, 0.0005


class Proof(NamedTuple):
    routes: list[list[int]]
    ends: list[int]
    bound: float | None  # vehicles, metres or seconds
    proven: bool


class _Aim(NamedTuple):
    terms: list[tuple[int, float]]
    counts: bool
    is_objective: bool = False


def _aims(form: Formulation) -> Iterator[_Aim]:
    programme = form.programme
    if not form.complete:
        for level in sorted({task.level for task in programme.tasks}):
            tasks = [index for index, task in enumerate(programme.tasks) if task.level == level]
            yield _Aim(
                [(arc.chosen, -programme.tasks[task].worth) for task in tasks for arc in form.entering[task]],
                True,
            )
        yield _Aim(each(form.breaches), True)
    if programme.objective == "makespan":
        yield _Aim([(form.makespan, 1.0)], False, True)
        return
    if programme.objective == "fleet":
        yield _Aim(each(one for aircraft in form.aircraft for one in aircraft), True, True)
    lengths = [(arc.chosen, arc.length / MILLI) for arc in form.arcs]
    yield _Aim(lengths, False, programme.objective == "distance")


def proofs(programme: Programme, until: float) -> Iterator[Proof]:
    """Ever better solutions and bounds."""
    form = Formulation(programme)
    solver = Solver(form.model, until)
    proof = Proof(programme.routes, programme.ends, None, False)

    def bounded(aim: _Aim, bound: float) -> Proof:
        if not aim.is_objective or bound < 0:
            return proof
        return proof._replace(bound=max(proof.bound or 0, ceil(bound - 1e-4) if aim.counts else bound))

    for aim in _aims(form):
        solver.aim_at(aim.terms)
        proof = bounded(aim, solver.tighten(partial(violated_cuts, form), _CUTTING_SHARE))
        yield proof
        start = form.values_of(proof.routes, proof.ends)
        result = solver.minimise(start, _COUNT_GAP if aim.counts else _MEASURE_GAP)
        if result.values is None:
            return
        routes, ends = form.routes_in(result.values)
        proof = bounded(aim, result.bound)._replace(routes=routes, ends=ends)
        yield proof
        if not result.proven:
            return
        solver.require(aim.terms, high=round(result.objective) + 0.01 if aim.counts else result.objective + 1)
    yield proof._replace(proven=True)
