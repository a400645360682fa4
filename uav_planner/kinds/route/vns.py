"""The default route solver: a variable neighbourhood search under annealed acceptance.

It builds a solution, squeezes in what is left out, removes vehicles one by one where the objective
is the fleet, and anneals. It stops on counted work, never on time.
"""

from collections.abc import Sequence

import numpy as np

from uav_planner.airspace.legs import MAX_TABLE
from uav_planner.kinds.route.arrays import first_ends, homeward, outward, successors
from uav_planner.kinds.route.costs import LAST_LANDING
from uav_planner.kinds.route.descent import Stage
from uav_planner.kinds.route.halves import Halves
from uav_planner.kinds.route.problem import FLEET, MAKESPAN, Problem
from uav_planner.kinds.route.tours import GOAL, MAX_USED, POOLED, USED, WEIGHT, WORK
from uav_planner.kinds.route.workspace import new_workspace
from uav_planner.model.units import UNLIMITED, ceil_div
from uav_planner.numerics.compiled import Ints, ints
from uav_planner.numerics.integers import PACE_BITS, cooling
from uav_planner.planning.progress import report_progress

_WORK_PER_TARGET = 2_000_000
# Temperatures are in 1024ths of the mean leg, so the mission's scale does not matter.
_MELTING, _HOT_FOR_FLEET, _HOT, _COOL = 12_000, 4_500, 2_500, 55
_HOT_FOR_WORTH = 6_000
_SMALL = 300  # targets
_HALVINGS = 5
_SMALLEST_SHAKE, _LARGEST_SHAKE = 4, 20
_FLEET_PERCENT = 45
# For the makespan: how far the goal lies below the best, in 1024ths, and what passing it costs.
_AMBITIONS = cooling(40, 2, _HALVINGS)
_WEIGHTS = cooling(40, 3, _HALVINGS)[::-1]
_PUSHES = range(0, 3 * len(_AMBITIONS) // 4 + 1, 4)
_BALANCING_STEPS = 10


def work_for(targets: int, effort: float) -> int:
    """In proportion to the targets, and less for the smallest missions, which are soon exhausted."""
    # Beyond the table, each step takes longer, as its legs are measured on demand.
    worked = min(targets, MAX_TABLE) + max(targets - MAX_TABLE, 0) * 2 // 3
    return int(_WORK_PER_TARGET * worked * min(targets, 50) // 50 * effort)


def _longest_errand(problem: Problem) -> int:
    """No makespan is below the quickest flight to the most awkward target alone."""
    vehicles, count = problem.vehicles, problem.target_count
    quickest = np.full(count, UNLIMITED)
    for index in range(problem.vehicle_count):
        back = 0 if vehicles.chooses[index] else homeward(problem, index, vehicles.end[index]).times
        level = outward(problem, index, count + index).times + back
        quickest = np.minimum(
            quickest, vehicles.earliest[index] + vehicles.climb[index] + level + vehicles.descent[index]
        )
    return int((quickest + problem.targets.service).max())


def _by_bearing(problem: Problem) -> Ints:
    """The targets in a sweep round the middle of the starts, higher priorities first."""
    count, places = problem.target_count, problem.legs.courses.low.portals[:, :2]
    x, y = (
        places[:count] - places[count : count + problem.vehicle_count].sum(axis=0) // problem.vehicle_count
    ).T
    slope = (x << 20) // np.maximum(abs(x) + abs(y), 1)
    return ints(np.lexsort((np.where(y >= 0, -slope, slope + (2 << 20)), problem.targets.level)))


def _fewest_vehicles(problem: Problem) -> int:
    """A lower bound on those that take off."""
    vehicles = problem.vehicles
    most = int(vehicles.capacity.max()) * int((vehicles.last - vehicles.first).max() + 1)
    by_payload = ceil_div(int(problem.targets.demand.sum()), max(most, 1))
    by_count = (
        1 if problem.soft_load else ceil_div(problem.target_count, max(int(vehicles.max_load.max()), 1))
    )
    obliged = int(((vehicles.min_load > 0) & (vehicles.airborne == 0)).sum())
    return max(max(by_payload, by_count) - int(vehicles.airborne.sum()), obliged)


def _heats(problem: Problem, is_choosing: bool) -> list[int]:
    """The first temperature of each annealing."""
    if problem.objective == MAKESPAN and problem.target_count <= _SMALL:
        # Who flies where is settled early and is hard to undo, so it pays to melt it all a few times.
        return [_MELTING] * 3
    if is_choosing and problem.target_count <= _SMALL:
        return [_HOT_FOR_WORTH] * 3
    return [_HOT_FOR_FLEET if problem.objective == FLEET else _HOT]


class _Run:
    def __init__(self, problem: Problem, seed: int) -> None:
        self.workspace = new_workspace(problem, seed)
        self.problem, self.tours, self.search = self.workspace
        self.tally = self.tours.tally

    @property
    def makespan(self) -> int:
        return int(self.search.best_score[self.problem.levels + LAST_LANDING])

    def resume(self, solution: Ints) -> None:
        self.workspace.restore(solution)
        self.tally[MAX_USED] = self.problem.vehicle_count

    def _stage(self, work: int, heat: int = 0) -> Stage:
        count = self.problem.target_count
        legs = self.tours.onward[:count][self.tours.route[:count] >= 0]
        mean_leg = max(int(legs.sum()) // max(len(legs), 1), 1)
        temperature = mean_leg * heat >> 10
        if self.problem.objective == MAKESPAN and self.problem.legs.directed:
            temperature = int(self.tours.travel[:count].sum()) // max(len(legs), 1) * heat >> 10
        elif self.problem.objective == MAKESPAN:
            temperature = temperature * int(self.problem.vehicles.pace.min()) >> PACE_BITS
        price = 0
        if self.problem.prized and self.tally[POOLED] and heat:
            # While not all is served, the search may give up worth for cost, at the price paid so far.
            worth = int(self.problem.targets.worth[self.tours.route[:count] >= 0].sum())
            price = max((temperature << 10) // heat * len(legs) // max(worth, 1), 1)
        return Stage(work, temperature, mean_leg // 2, _SMALLEST_SHAKE, _LARGEST_SHAKE, price)

    def balance(self, start: Ints) -> None:
        """Greedy insertion would give one vehicle everything, so find a deadline that spreads it."""
        order, waiting = _by_bearing(self.problem), int(self.tally[POOLED])
        low, high = int(self.problem.vehicles.earliest.min()), self.makespan
        for _ in range(_BALANCING_STEPS):
            deadline = (low + high) // 2
            tight = self.workspace._replace(problem=self.problem._replace(deadline=deadline))
            tight.restore(start)
            tight.construct(order)
            low, high = (deadline, high) if self.tally[POOLED] > waiting else (low, deadline)
        self.resume(self.search.best)

    def squeeze(self, work: int) -> bool:
        return self.workspace.squeeze(self._stage(work))

    def reduce_fleet(self, until: int) -> None:
        while self.tally[USED] > _fewest_vehicles(self.problem) and self.tally[WORK] < until:
            sizes = self.tours.chains.size
            optional = (sizes > 0) & (self.problem.vehicles.airborne == 0)
            self.workspace.ground_vehicle(int(np.argmin(np.where(optional, sizes, UNLIMITED))))
            if not self.squeeze(until - int(self.tally[WORK])):
                break

    def _mean_landing(self) -> int:
        vehicles = self.problem.vehicles
        firsts = np.unique(vehicles.first)
        spans = np.maximum(self.tours.chains.span - self.problem.turnaround, 0)
        return int(
            (vehicles.earliest + (spans if self.problem.chained else self.tours.moving))[firsts].sum()
        ) // len(firsts)

    def _aim(self, number: int, floor: int) -> None:
        earliest = self.problem.vehicles.earliest
        goal = self.makespan - ((self.makespan - int(earliest.min())) * _AMBITIONS[number] >> 10)
        weight, is_pushing = _WEIGHTS[number], 2 * number < len(_AMBITIONS)
        if self.problem.target_count > _SMALL:
            # The stages between pushes pack the near routes, which frees vehicles to split the far ones.
            is_pushing = number in _PUSHES
            weight = _WEIGHTS[-1] if is_pushing else weight
        if is_pushing:
            # Aiming at the mean puts idle vehicles to work, which no small step would pay for.
            goal = min(goal, self._mean_landing())
        self.tally[GOAL], self.tally[WEIGHT] = max(goal, floor), weight

    def _anneal_at(self, stage: Stage, halves: Halves) -> None:
        if halves.can_divide:
            self.resume(halves.anneal(stage))
            self.workspace.construct()  # which keeps it, if it is the best
        else:
            self.workspace.anneal(stage)

    def anneal(self, work: int, hot: int, halves: Halves, progress: tuple[int, int]) -> None:
        """`progress` is the work done before this annealing, and that of the whole search."""
        heats = cooling(hot, _COOL, _HALVINGS)
        floor = min(_longest_errand(self.problem), self.makespan) if self.problem.objective == MAKESPAN else 0
        for number, heat in enumerate(heats):
            if self.problem.objective == MAKESPAN:
                self._aim(number, floor)
            self._anneal_at(self._stage(work // len(heats), heat), halves)
            report_progress(progress[0] + work * (number + 1) // len(heats), progress[1])
        self.resume(self.search.best)
        self._anneal_at(self._stage(work // len(heats)), halves)


def search_routes(problem: Problem, routes: Sequence[Sequence[int]], work: int, seed: int) -> Ints:
    """The best solution found, in the form of `restore`, starting from these partial routes."""
    run, start = _Run(problem, seed), successors(problem, routes, first_ends(problem))
    run.resume(start)
    run.workspace.construct(ints(np.lexsort((-problem.targets.remoteness, problem.targets.level))))
    if problem.objective == MAKESPAN:
        run.balance(start)
    if run.tally[POOLED]:
        run.squeeze(work // (16 if problem.prized else 4))
        run.resume(run.search.best)
    if problem.objective == FLEET and not run.tally[POOLED]:
        run.reduce_fleet(work * _FLEET_PERCENT // 100)
        run.resume(run.search.best)
    left, heats = (
        max(work - int(run.tally[WORK]), work // 4),
        _heats(problem, problem.prized and run.tally[POOLED] > 0),
    )
    halves, each = Halves(run.workspace, seed), left // len(heats)
    for number, hot in enumerate(heats):
        run.anneal(each, hot, halves, (work - left + number * each, work))
    return run.search.best


def score_of(problem: Problem, solution: Ints) -> list[int]:
    """Less is better."""
    run = _Run(problem, 0)
    run.resume(solution)
    run.workspace.construct()
    return list(run.search.best_score.tolist())
