"""The default route solver: a variable neighbourhood search under annealed acceptance."""

from collections.abc import Sequence
from math import isqrt

import numpy as np

from uav_planner.model.units import UNLIMITED, ceil_div
from uav_planner.numerics.compiled import Ints, ints
from uav_planner.numerics.integers import PACE_BITS
from uav_planner.planning.route.arrays import first_ends, successors
from uav_planner.planning.route.costs import LENGTH
from uav_planner.planning.route.descent import Stage, anneal, construct, ground, new_search, squeeze
from uav_planner.planning.route.problem import FLEET, MAKESPAN, Problem
from uav_planner.planning.route.tours import GOAL, MAX_USED, POOLED, USED, WORK, new_tours, restore

T = dict(work=2_400_000, hot=700, cool=30, stages=32, small=4, large=20, fleet=60, sq_small=4, sq_large=20, tol=1024, amb0=40, amb1=4, cycle=0)


def work_for(targets: int, effort: float) -> int:
    """Proportional to the targets, and less for the smallest missions, which are soon exhausted."""
    return int(T["work"] * targets * min(targets, 50) // 50 * effort)


class _Run:
    def __init__(self, problem: Problem, seed: int) -> None:
        self.problem, self.tours, self.search = problem, new_tours(problem), new_search(problem, seed)
        self.tally = self.tours.tally

    def resume(self, solution: Ints) -> None:
        restore(self.problem, self.tours, solution)
        self.tally[MAX_USED] = self.problem.vehicle_count

    def mean_leg(self) -> int:
        """Of the best solution, in mm. Temperatures scale with it, so units do not matter."""
        length = int(self.search.best_score[self.problem.levels + LENGTH])
        return max(length // (self.problem.target_count + int(self.tally[USED])), 1)

    def spacing(self) -> int:
        """The median leg between targets."""
        onward = self.tours.onward[: self.problem.target_count][self.tours.route[: self.problem.target_count] >= 0]
        return max(int(onward.sum()) // max(len(onward), 1), 1)

    def stage(self, work: int, heat: int = 0, ambition: int = 0) -> Stage:
        unit = self.spacing()
        temperature = unit * heat >> 16
        if self.problem.objective == MAKESPAN:
            temperature = temperature * int(self.problem.vehicles.pace.min()) >> PACE_BITS
        return Stage(work, temperature, unit * T["tol"] >> 10, T["small"], T["large"], ambition)

    def anneal(self, work: int, hot: int, cool: int) -> None:
        heats = [hot << 6, cool << 6]
        while len(heats) < T["stages"]:
            heats = [h for a, b in zip(heats, heats[1:]) for h in (a, isqrt(a * b))] + heats[-1:]
        for i, heat in enumerate(heats):
            ambition = T["amb0"] + (T["amb1"] - T["amb0"]) * i // (len(heats) - 1)
            anneal(self.problem, self.tours, self.search, self.stage(work // len(heats), heat, ambition))

    def squeeze(self, work: int) -> bool:
        stage = self.stage(work)._replace(smallest=T["sq_small"], largest=T["sq_large"])
        return squeeze(self.problem, self.tours, self.search, stage)

    def fewest_possible(self) -> int:
        vehicles, demand = self.problem.vehicles, int(self.problem.targets.demand.sum())
        airborne = int(vehicles.airborne.sum())
        by_payload = ceil_div(demand, max(int(vehicles.capacity.max()), 1))
        by_count = 1 if self.problem.soft_load else ceil_div(self.problem.target_count, max(int(vehicles.max_load.max()), 1))
        return max(max(by_payload, by_count, 1) - airborne, int(((vehicles.min_load > 0) & (vehicles.airborne == 0)).sum()))

    def reduce_fleet(self, until: int) -> None:
        while self.tally[USED] > self.fewest_possible() and self.tally[WORK] < until:
            sizes = np.where((self.tours.size > 0) & (self.problem.vehicles.airborne == 0), self.tours.size, UNLIMITED)
            ground(self.problem, self.tours, self.search, int(np.argmin(sizes)))
            if not self.squeeze(until - int(self.tally[WORK])):
                break


def search_routes(problem: Problem, start: Sequence[Sequence[int]], work: int, seed: int) -> Ints:
    """The best solution found in the form of `restore`, starting from these partial routes."""
    run = _Run(problem, seed)
    run.resume(successors(problem, start, first_ends(problem)))
    order = ints(np.lexsort((-problem.targets.remoteness, problem.targets.level)))
    construct(problem, run.tours, run.search, order)
    if run.tally[POOLED]:
        run.squeeze(work // 4)
        run.resume(run.search.best)
    if problem.objective == FLEET and not run.tally[POOLED]:
        run.reduce_fleet(work * T["fleet"] // 100)
        run.resume(run.search.best)
    run.anneal(max(work - int(run.tally[WORK]), work // 4), T["hot"], T["cool"])
    return run.search.best


def score_of(problem: Problem, solution: Ints) -> list[int]:
    """Less is better."""
    run = _Run(problem, 0)
    run.resume(solution)
    construct(problem, run.tours, run.search, ints([]))
    return list(run.search.best_score.tolist())
