"""The trade between probability and flight time, over values of alpha."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from uav_planner.model.mission import Mission, SearchJob
from uav_planner.model.plan import Settings
from uav_planner.model.units import BILLION, MILLION, from_milli
from uav_planner.planning.solve import solve


class Trade(NamedTuple):
    alpha: float
    probability: float
    flight_time: float  # seconds, over all vehicles
    vehicles: int


def is_dominated(trade: Trade, others: Sequence[Trade]) -> bool:
    return any(
        other.probability >= trade.probability
        and other.flight_time <= trade.flight_time
        and other[1:3] != trade[1:3]
        for other in others
    )


def sweep_alpha(mission: Mission, settings: Settings, count: int) -> Iterator[Trade]:
    """Each new alpha halves the widest gap in the front, as even steps would mostly give the same plan."""
    job, trades = mission.job, list[Trade]()
    assert isinstance(job, SearchJob)
    for number in range(count):
        alpha = (MILLION, 0)[number] if number < 2 else _in_widest_gap(sorted(trades))
        plan = solve(replace(mission, job=replace(job, alpha=alpha)), settings)
        airborne = from_milli(sum(route.airborne for route in plan.routes))
        trades.append(
            Trade(alpha / MILLION, plan.growth[-1].probability / BILLION, airborne, len(plan.routes))
        )
        yield trades[-1]


def _in_widest_gap(trades: Sequence[Trade]) -> int:
    def width(gap: tuple[Trade, Trade]) -> float:
        low, high = gap
        return (abs(high.flight_time - low.flight_time) + 1e-6) * math.sqrt(high.alpha - low.alpha)

    low, high = max(pairwise(trades), key=width)
    return round((low.alpha + high.alpha) / 2 * MILLION)
