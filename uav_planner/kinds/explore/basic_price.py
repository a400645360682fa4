"""Duan, Xiao, Liu, Chen and Huang's dual-price policy, made safe: it never searches its way home away."""

import math

import numpy as np

from uav_planner.kinds.explore.territory import UNKNOWN, Choice, View
from uav_planner.model.facts import Revealed
from uav_planner.model.units import BILLION, MILLI, UNLIMITED

# The published step assumes payoffs and costs of order 1. This is its unit of time, in ms.
UNIT = 10_000


class BasicPrice:
    def __init__(self) -> None:
        self._flight = self._points = 0
        self._price = 0.0
        self._searched = 0  # ms on this flight

    def choose(self, view: View, revealed: Revealed | None) -> Choice:
        territory, budget, search = view.territory, view.budget, False
        if view.flight != self._flight or not revealed:
            self._points = max(int((territory.states == UNKNOWN).sum()), 1)
        if view.flight != self._flight:
            self._flight, self._price, self._searched = view.flight, 0.0, 0
        if revealed:
            cost = revealed.cost / UNIT
            search = revealed.payoff / BILLION > cost * self._price and view.affords(revealed.cost)
            # What is left and what was searched are together the budget less the travel so far.
            allowance = (budget + self._searched) / UNIT / self._points
            self._price = max(0.0, self._price + (cost * search - allowance) / math.sqrt(self._points))
            self._searched += revealed.cost * search
            budget -= revealed.cost * search
        times = np.where(
            territory.states == UNKNOWN, territory.times_from(view.here)[: territory.count], UNLIMITED
        )
        onward = [int(np.argmin(times))] if territory.count else []
        affordable = [
            point for point in onward if times[point] + territory.to_home[point] <= min(budget, UNLIMITED - 1)
        ]
        return Choice(search, self._price * MILLI / UNIT, affordable)
