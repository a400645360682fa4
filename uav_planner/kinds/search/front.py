"""The trade between probability and flight time, over values of alpha."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from uav_planner.kinds.search.job import SearchJob
from uav_planner.model.mission import Mission
from uav_planner.model.plan import Settings
from uav_planner.model.units import BILLION, MILLION, from_milli
from uav_planner.planning.solve import solve


class Trade(NamedTuple):
    alpha: float
    probability: float
    flight_time: float  # seconds, over all vehicles
    vehicles: int
    time_share: float  # what the score weighs against the probability


def is_dominated(trade: Trade, others: Sequence[Trade]) -> bool:
    return any(
        other.probability >= trade.probability
        and other.flight_time <= trade.flight_time
        and other[1:3] != trade[1:3]
        for other in others
    )


def _trade_at(mission: Mission, settings: Settings, alpha: float) -> Trade:
    job, millionths = mission.job, round(alpha * MILLION)
    assert isinstance(job, SearchJob)
    plan = solve(replace(mission, job=replace(job, alpha=millionths)), settings)
    airborne = sum(route.airborne for route in plan.routes)
    if job.steps:
        away = sum(cell != route.cells[0] for route in plan.routes for cell in route.cells)
        share = away / (len(mission.vehicles) * job.steps)
    else:
        share = airborne / max(sum(min(vehicle.budget, mission.deadline) for vehicle in mission.vehicles), 1)
    return Trade(
        millionths / MILLION,
        plan.growth[-1].probability / BILLION,
        from_milli(airborne),
        len(plan.routes),
        round(share, 6),
    )


def _next_alpha(trades: Sequence[Trade]) -> float:
    """In the widest gap of the front, the alpha at which the plans on both sides of it score the same."""
    low, high = max(
        pairwise(sorted(trades)),
        key=lambda gap: (
            (abs(gap[1].time_share - gap[0].time_share) + 1e-3) * math.sqrt(gap[1].alpha - gap[0].alpha)
        ),
    )
    more_time, more_found = high.time_share - low.time_share, high.probability - low.probability
    tie = more_time / (more_time + more_found) if min(more_time, more_found) > 0 else 0.0
    return tie if low.alpha + 1e-4 < tie < high.alpha - 1e-4 else (low.alpha + high.alpha) / 2


def sweep_alpha(mission: Mission, settings: Settings, count: int) -> Iterator[Trade]:
    """Even steps of alpha would mostly give the same plan again, so each is chosen from those before."""
    trades: list[Trade] = []
    for number in range(count):
        trades.append(_trade_at(mission, settings, (1.0, 0.0)[number] if number < 2 else _next_alpha(trades)))
        yield trades[-1]
