"""The offline baseline: a tour of all points, then a knapsack with every value known beforehand."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from uav_planner.kinds.explore.knapsack import best_choice
from uav_planner.kinds.explore.territory import UNKNOWN, Choice, Territory, View
from uav_planner.kinds.route.job import RouteJob
from uav_planner.model.facts import Revealed
from uav_planner.model.geometry import Point
from uav_planner.model.mission import Mission, Target, Vehicle
from uav_planner.model.plan import Settings, tasks_of
from uav_planner.model.units import BILLION, MILLI
from uav_planner.planning.solve import solve

_TOUR_EFFORT = 0.05


def _tour(view: View, settings: Settings) -> list[int]:
    territory = view.territory
    targets = tuple(
        Target(point.id, point.at)
        for point, state in zip(territory.points, territory.states, strict=True)
        if state == UNKNOWN
    )
    end: Point | None = territory.places[territory.home] if territory.home < len(territory.places) else None
    vehicle = Vehicle("uav", territory.places[view.here], end or "any", territory.speed, 1, 1, 0)
    plan = solve(
        Mission((vehicle,), RouteJob(targets)), Settings("vns", settings.effort * _TOUR_EFFORT, settings.seed)
    )
    return [territory.index_of[task] for task in tasks_of(plan.route_of("uav"))]


def _relaxed_payoff(values: Sequence[Revealed], budget: int) -> tuple[float, float]:
    """The knapsack's fractional optimum, and its dual price for each ms."""
    payoffs, costs = np.array([value[1:] for value in values], dtype=float).T
    rates = payoffs / np.maximum(costs, 1e-9)
    order = np.argsort(-rates, kind="stable")
    spent = np.cumsum(costs[order])
    split = int(np.searchsorted(spent, budget, side="right"))
    payoff = float(np.interp(budget, [0, *spent], [0, *np.cumsum(payoffs[order])]))
    return payoff, float(rates[order[split]]) if split < len(order) else 0.0


class TwoStage:
    def __init__(self, truth: Callable[[str], Revealed], settings: Settings) -> None:
        self._truth, self._settings = truth, settings
        self._planned_for: tuple[Territory, int] | None = None
        self._onward: list[int] = []
        self._chosen: set[str] = set()
        self._price = 0.0

    def _plan(self, view: View, budget: int) -> None:
        """Where the whole tour is too long, fly as much of it as pays best."""
        territory, tour = view.territory, _tour(view, self._settings)
        values = [self._truth(territory.points[point].id) for point in tour]
        travel = np.cumsum([territory.times_from(a)[b] for a, b in pairwise([view.here, *tour])], dtype=float)
        spare = budget - travel - territory.to_home[tour]
        options = [
            (*_relaxed_payoff(values[:count], spare[count - 1]), count)
            for count in range(1, len(tour) + 1)
            if spare[count - 1] >= 0
        ]
        payoff, price, count = max(options, key=lambda option: (option[0], -option[2]), default=(0.0, 0.0, 0))
        count *= payoff > 0
        chosen = (
            best_choice(
                [value.payoff for value in values[:count]],
                [value.cost for value in values[:count]],
                int(spare[count - 1]),
            )
            if count
            else []
        )
        self._onward, self._chosen = tour[:count], {values[index].point for index in chosen}
        self._price, self._planned_for = price * MILLI / BILLION, (territory, view.flight)

    def choose(self, view: View, revealed: Revealed | None) -> Choice:
        search = bool(revealed and revealed.point in self._chosen and view.affords(revealed.cost))
        if self._planned_for != (view.territory, view.flight):
            self._plan(view, view.budget - (revealed.cost if revealed and search else 0))
        self._onward = [point for point in self._onward if view.territory.states[point] == UNKNOWN]
        return Choice(search, self._price, self._onward)
