"""Anneals a large mission as two halves at once, each with its own aircraft and their targets.

The dividing line turns from stage to stage, so that any two neighbouring routes often share a half. There are
always two halves, so the plan is the same on one core as on several.
"""

import os
from concurrent.futures import ThreadPoolExecutor
from copy import deepcopy

import numpy as np
from numpy.typing import NDArray

from uav_planner.kinds.route.descent import Stage
from uav_planner.kinds.route.problem import Problem
from uav_planner.kinds.route.tours import GOAL, MAX_USED, POOLED, USED, WEIGHT
from uav_planner.kinds.route.workspace import Workspace, new_workspace
from uav_planner.numerics.compiled import Ints, ints

_FEWEST_TARGETS, _FEWEST_AIRCRAFT = 3_000, 4
# East and north of the direction across the line, in an order that keeps successive ones far apart.
_DIRECTIONS = ((5, 0), (0, 5), (4, 4), (-4, 4), (5, 2), (-2, 5), (2, 5), (-5, 2))
Mask = NDArray[np.bool_]


def _only(problem: Problem, own: Mask) -> Problem:
    """The other flights can carry nothing, owe nothing and keep their landing sites."""
    vehicles = problem.vehicles
    masked = vehicles._replace(
        capacity=np.where(own, vehicles.capacity, -1),
        min_load=vehicles.min_load * own,
        chooses=vehicles.chooses * own,
        twin=np.where(own[vehicles.twin], vehicles.twin, -1),
    )
    return problem._replace(vehicles=masked, site_count=0)


class Halves:
    def __init__(self, whole: Workspace, seed: int) -> None:
        self._whole, self._turns, problem = whole, 0, whole.problem
        is_large = problem.target_count >= _FEWEST_TARGETS
        # Legs that are measured on demand are remembered, and each thread needs its own memory.
        self._halves = [
            new_workspace(problem._replace(legs=deepcopy(problem.legs)), seed ^ side)
            for side in (1, 2)
            if is_large
        ]

    @property
    def can_divide(self) -> bool:
        tally = self._whole.tours.tally
        return bool(self._halves and not tally[POOLED] and tally[USED] >= _FEWEST_AIRCRAFT)

    def _first_half(self) -> Mask:
        """By flight. The halves have nearly as many targets, and take turns at the idle aircraft."""
        (problem, tours, _), direction = self._whole, _DIRECTIONS[self._turns % len(_DIRECTIONS)]
        count, first = problem.target_count, problem.vehicles.first
        sums, sizes = np.zeros((2, problem.vehicle_count), dtype=np.int64)
        np.add.at(
            sums, first[tours.route[:count]], problem.legs.courses.low.portals[:count, :2] @ ints(direction)
        )
        np.add.at(sizes, first[tours.route[:count]], 1)
        order, is_first = np.argsort(sums // np.maximum(sizes, 1), kind="stable"), sizes < 0
        is_first[order] = 2 * np.cumsum(sizes[order]) - sizes[order] < count
        is_first[sizes == 0] = (np.flatnonzero(sizes == 0) + self._turns) % 2 == 0
        return is_first[first]

    def _anneal_half(self, half: Workspace, own: Mask, stage: Stage) -> Ints:
        """The solution in the form of `restore`. The other half's targets are neither served nor waiting."""
        half, whole = half._replace(problem=_only(half.problem, own)), self._whole
        count, solution = half.problem.target_count, _solution_of(whole)
        others = count + np.flatnonzero(~own)
        solution[others] = others + len(own)
        half.restore(solution)
        tally = half.tours.tally
        tally[POOLED], half.tours.missing[:], tally[MAX_USED] = 0, 0, len(own)
        tally[[GOAL, WEIGHT]] = whole.tours.tally[[GOAL, WEIGHT]]
        half.anneal(stage._replace(work=stage.work // 2))
        return _solution_of(half)

    def anneal(self, stage: Stage) -> Ints:
        """The two halves' solutions, joined."""
        own, threads = self._first_half(), 1 if os.environ.get("UAV_PLANNER_THREADS") == "1" else 2
        self._turns += 1
        with ThreadPoolExecutor(threads) as pool:
            first, second = pool.map(self._anneal_half, self._halves, (own, ~own), (stage, stage))
        by_node = np.concatenate([own[self._whole.tours.route[: self._whole.problem.target_count]], own, own])
        return np.where(by_node, first, second)


def _solution_of(workspace: Workspace) -> Ints:
    ends = workspace.problem.target_count + workspace.problem.vehicle_count
    return np.concatenate([workspace.tours.after[:ends], workspace.tours.place[ends:]])
