"""A point's payoff and cost, quantised where they enter."""

from uav_planner.model.facts import Revealed
from uav_planner.model.units import BILLION, to_milli

_LARGEST = 1e9


def quantised(point: str, payoff: float, cost: float) -> Revealed:
    """A payoff below zero is as good as none."""
    return Revealed(point, round(min(max(payoff, 0.0), _LARGEST) * BILLION), to_milli(min(cost, _LARGEST)))
