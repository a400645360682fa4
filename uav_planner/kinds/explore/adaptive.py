"""The default policy: plan the travel, and derive the price anew from what is seen and what is left."""

from math import isqrt

import numpy as np

from uav_planner.airspace.neighbours import nearest_neighbours
from uav_planner.kinds.explore.prospects import Prospects, Samples
from uav_planner.kinds.explore.territory import CLOSED, KNOWN, UNKNOWN, Choice, Territory, View
from uav_planner.kinds.explore.trail import (
    CURVE_STEPS,
    KNOWN_COST,
    LENGTH,
    LONGEST_CHAIN,
    SIZE,
    UNKNOWNS,
    Field,
    Trail,
    improve,
    measure,
)
from uav_planner.model.facts import Revealed
from uav_planner.model.plan import Settings
from uav_planner.model.units import BILLION, MILLI
from uav_planner.numerics.compiled import filled, ints
from uav_planner.numerics.rng import new_rng

_NEIGHBOURS = 10
# Moves for each point when a flight is planned, and in all at each decision.
_PLANNING_MOVES, _DECISION_MOVES = 8_000, 12_000
_STAGES = 24
# Temperatures, as shares of the distance between neighbouring points.
_HOT, _COOL = 0.9, 0.03
# With this few points ahead, the decision looks ahead exactly.
_ENDGAME = 16
# A point left for a later flight counts for this share of its worth then.
_LATER = 0.95
_LONGEST_BUDGET, _MOST_WORTH = 1 << 44, 1 << 38  # mm


class Adaptive:
    def __init__(self, settings: Settings) -> None:
        self._effort, self._rng = min(settings.effort, 10.0), new_rng(settings.seed)
        self._samples = Samples()
        self._planned_for: tuple[Territory, int] | None = None

    def _begin(self, view: View) -> None:
        territory = view.territory
        places = ints(territory.places)
        self._neighbours = nearest_neighbours(places, _NEIGHBOURS)
        gaps = np.sort(((places - places[self._neighbours[:, min(2, len(places) - 1)]]) ** 2).sum(axis=1))
        self._spacing = max(isqrt(int(gaps[len(gaps) // 2])), 1)
        self._travel_per_point = self._spacing * MILLI / territory.speed
        size = len(places) + 2
        self._trail = Trail(
            filled(size), filled(size), filled(5), filled(5), filled(LONGEST_CHAIN), self._rng
        )
        self._trail.places[:2], self._trail.totals[SIZE] = (view.here, territory.home), 2
        self._planned_for = territory, view.flight

    def _follow(self, view: View) -> None:
        """Drop from the trail the points that are done with, and start it where the vehicle is."""
        trail = self._trail
        ahead = trail.places[1 : trail.totals[SIZE] - 1]
        kept = [view.here, *ahead[view.territory.states[ahead] != CLOSED], view.territory.home]
        trail.places[: len(kept)], trail.totals[SIZE] = kept, len(kept)

    def _excess(self, view: View) -> int:
        return view.territory.excess(self._trail.places[: self._trail.totals[SIZE]])

    def _allowance(self, view: View, budget: int, unknowns: int = 0) -> float:
        """The ms of searching that the trail leaves for each of its unknown points."""
        totals = self._trail.totals
        moving = (totals[LENGTH] + totals[KNOWN_COST]) * MILLI / view.territory.speed
        committed = moving + self._excess(view) + (totals[SIZE] - 1) * view.territory.allowance
        return float(max(budget - committed, 0) / max(totals[UNKNOWNS] + unknowns, 1))

    def _field(self, view: View, prospects: Prospects, budget: int) -> Field:
        territory, travel = view.territory, self._travel_per_point
        to_length = territory.speed / MILLI
        price = max(
            prospects.price(self._allowance(view, budget)), 0.1 * prospects.mean_payoff / prospects.mean_cost
        )
        step = max(round(prospects.mean_cost * to_length / CURVE_STEPS), 1)
        curve = prospects.payoff(np.arange(CURVE_STEPS + 2) * step / to_length)
        known = np.flatnonzero(territory.states == KNOWN)
        values = [view.values[territory.points[point].id] for point in known]
        payoffs, times = (
            np.array([(self._samples.relative(value.payoff), value.cost) for value in values])
            .reshape(-1, 2)
            .T
        )
        # Where later flights could reach every point, one reached now is one fewer for them.
        overall = (budget + view.later) / max(int((territory.states == UNKNOWN).sum()), 1) - travel
        if view.later and overall > 0:
            later_price = prospects.price(overall)
            later_worth = float(prospects.payoff(np.array(overall))) - later_price * (overall + travel)
            curve = curve - _LATER * max(later_worth, 0.0)
            payoffs = payoffs - _LATER * np.maximum(payoffs - later_price * (times + travel), 0.0)
        costs, gains = filled(territory.count), filled(territory.count)
        costs[known] = np.minimum(np.ceil(times * to_length), _LONGEST_BUDGET)
        gains[known] = np.minimum(payoffs / price * to_length, _MOST_WORTH)
        # Each leg's time is rounded up, and has its allowance.
        length = min(
            int(
                (
                    budget
                    - self._excess(view)
                    - max(self._trail.totals[SIZE] - 1, 2) * (1 + territory.allowance)
                    - 2
                )
                * to_length
            ),
            _LONGEST_BUDGET,
        )
        worths = ints(np.clip(curve / price * to_length, -_MOST_WORTH, _MOST_WORTH))
        return Field(
            territory.legs,
            self._neighbours,
            territory.count,
            territory.states,
            costs,
            gains,
            worths,
            step,
            length,
        )

    def _plan_flight(self, view: View, prospects: Prospects, budget: int) -> None:
        moves = int(_PLANNING_MOVES * self._effort * min(view.territory.count + 50, 3000)) // _STAGES + 10
        for heat in np.geomspace(_HOT, _COOL, _STAGES):
            improve(self._field(view, prospects, budget), self._trail, moves, round(heat * self._spacing))
            if (size := self._trail.totals[SIZE]) > 2:
                self._travel_per_point = (
                    self._trail.totals[LENGTH] * MILLI / view.territory.speed / (size - 2)
                )

    def _is_worth_it(self, view: View, prospects: Prospects, revealed: Revealed, price: float) -> bool:
        payoff, trail, territory = self._samples.relative(revealed.payoff), self._trail, view.territory
        if not (payoff and view.affords(revealed.cost)):
            return False
        places = trail.places[: trail.totals[SIZE] - 1]
        if len(places) > _ENDGAME or view.later or trail.totals[KNOWN_COST]:
            return payoff > price * revealed.cost
        onward = filled(len(places) - 1)
        measure(territory.legs, trail.places, onward)
        spare = (
            view.budget
            - np.cumsum([0, *(onward * MILLI / territory.speed + territory.allowance)])
            - territory.to_home[places]
        )
        without, after = prospects.outlook(spare.astype(float), revealed.cost)
        return payoff + after > without

    def choose(self, view: View, revealed: Revealed | None) -> Choice:
        if not view.territory.count:
            return Choice(bool(revealed and revealed.payoff and view.affords(revealed.cost)), 0.0, [])
        is_new = self._planned_for != (view.territory, view.flight)
        if is_new:
            self._begin(view)
        samples = self._samples.update(list(view.values.values()))
        prospects = Prospects(samples, guessed_cost=2 * self._spacing * MILLI / view.territory.speed)
        self._follow(view)
        if is_new:
            self._plan_flight(view, prospects, view.budget)
        improve(self._field(view, prospects, view.budget), self._trail, 0, 0)
        price = prospects.price(self._allowance(view, view.budget, unknowns=revealed is not None))
        search = revealed is not None and self._is_worth_it(view, prospects, revealed, price)
        field = self._field(view, prospects, view.budget - (revealed.cost if revealed and search else 0))
        moves = int(min(_DECISION_MOVES, 200 * view.territory.count) * min(self._effort, 1.0)) + 50
        improve(field, self._trail, moves * 3 // 4, round(_COOL * self._spacing))
        improve(field, self._trail, moves // 4, 0)
        onward = self._trail.places[1 : self._trail.totals[SIZE] - 1]
        return Choice(search, price * self._samples.unit * MILLI / BILLION, onward.tolist())
