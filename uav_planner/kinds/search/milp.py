"""The stepped model as one flow of vehicles through cells and steps. This runs in the worker process."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from math import ceil
from typing import NamedTuple

from uav_planner.kinds.search.board import Board, Walk
from uav_planner.planning.linear import Model, Solver, each

# Scores are scaled to about a thousand, which suits HiGHS's tolerances.
_SCALE = 1e-9
_GAP = 1e-6
Arc = tuple[int, int, int]  # step, cell, next cell


class Proof(NamedTuple):
    walks: list[Walk]
    bound: int | None
    proven: bool


def _arcs(board: Board) -> Iterator[Arc]:
    """Those that a vehicle can get to, and get home from."""
    reached: set[int] = set()
    for step in range(board.steps - 1):
        here = sorted(reached | {cell for first, cell in board.starts if first == step})
        arcs = [
            (step, cell, other)
            for cell in here
            for other in board.moves[cell]
            if board.to_base[other] < board.steps - step - 1
        ]
        reached = {other for _, _, other in arcs}
        yield from arcs


def _walks(board: Board, flows: dict[Arc, int]) -> list[Walk]:
    walks = []
    for first, cell in board.starts:
        walk = [board.base] * first + [cell]
        for step in range(first, board.steps - 1):
            walk.append(next(other for other in board.moves[walk[-1]] if flows.get((step, walk[-1], other))))
            flows[step, walk[-2], walk[-1]] -= 1
        walks.append(walk)
    return walks


def proofs(problem: tuple[Board, list[Walk]], until: float) -> Iterator[Proof]:
    (board, known), model = problem, Model()
    flow = {
        arc: model.variable(0, len(known) if arc[2] == board.base else 1, integer=True)
        for arc in _arcs(board)
    }
    leaving, arriving, entering = defaultdict(list), defaultdict(list), defaultdict(list)
    for (step, cell, other), variable in flow.items():
        leaving[step, cell].append(variable)
        arriving[step + 1, other].append(variable)
        if other != board.base:
            entering[other].append(variable)
    for node in leaving.keys() | {node for node in arriving if node[0] < board.steps - 1}:
        model.equal(each(leaving[node]) + each(arriving[node], -1), board.starts.count(node))
        if node[1] != board.base and board.revisit and arriving[node]:
            model.at_most(each(arriving[node]), 1)
    occupied = {cell for _, cell in board.starts}
    costs = []
    for cell, variables in entering.items():
        gain = board.gains[cell] * (cell not in occupied) * _SCALE
        costs += each(variables, board.toll * _SCALE - (0 if board.revisit else gain))
        if board.revisit:
            costs.append((seen := model.variable(0, 1), -gain))
            model.at_most([(seen, 1), *each(variables, -1)], 0)
        else:
            model.at_most(each(variables), 1)
    solver = Solver(model, until)
    solver.aim_at(costs)
    start = dict.fromkeys(flow.values(), 0.0)
    for (first, _), walk in zip(board.starts, known, strict=True):
        for step, hop in enumerate(pairwise(walk[first:]), first):
            start[flow[(step, *hop)]] += 1
    result = solver.minimise(start, _GAP)
    if result.values:
        walks = _walks(board, {arc: round(result.values[variable]) for arc, variable in flow.items()})
        constant = board.score([[cell] for _, cell in board.starts])
        yield Proof(
            walks,
            constant + ceil((_GAP - result.bound) / _SCALE) if result.bound > -1e9 else None,
            result.proven,
        )
