"""How well an explore mission went."""

from collections import defaultdict
from collections.abc import Sequence

from uav_planner.airspace.flight_model import FlightModel
from uav_planner.kinds.explore.knapsack import best_choice
from uav_planner.model.mission import Mission
from uav_planner.model.outcome import Outcome
from uav_planner.model.units import BILLION, from_milli


def hindsight(payoffs: Sequence[float], costs: Sequence[int], budget: int) -> float:
    """The most that the points reached could have paid, with the time not spent on travel."""
    return sum(payoffs[index] for index in best_choice(payoffs, costs, budget))


def dominates(first: Sequence[float], second: Sequence[float], share: float) -> bool:
    """First-mover dominance: `first` earns more in each of the first `share` of the rounds."""
    count = max(round(share * len(first)), 1)
    return all(one > other for one, other in zip(first[:count], second[:count], strict=True))


def measures_of(mission: Mission, outcome: Outcome) -> dict[str, object]:
    values = {value.point: value for value in outcome.facts.revealed}
    by_flight: dict[int, float] = defaultdict(float)
    flights: dict[str, int] = defaultdict(int)
    searched: set[str] = set()
    best = 0.0
    for flight in outcome.flights:
        vehicle = mission.fleet[flight.vehicle]
        flights[vehicle.id] += 1
        # What an earlier flight or another vehicle has searched pays nothing a second time.
        reached = [
            values[point]
            for point in dict.fromkeys(item.revealed for item in flight.track)
            if point in values and point not in searched
        ]
        tasks = {waypoint.task for waypoint in flight.waypoints}
        paid = [value for value in reached if value.point in tasks]
        searched.update(value.point for value in paid)
        by_flight[flights[vehicle.id]] += sum(value.payoff for value in paid) / BILLION
        first, last = flight.waypoints[0], flight.waypoints[-1]
        allowed = min(vehicle.budget, mission.deadline - first.depart) - FlightModel(
            mission, vehicle
        ).descent_time(last.place, last.z)
        spare = 0 if flight.lost else max(allowed - flight.airborne, 0)
        best += hindsight(
            [value.payoff / BILLION for value in reached],
            [value.cost for value in reached],
            spare + sum(value.cost for value in paid),
        )
    total = sum(by_flight.values())
    return {
        "payoff": total,
        "payoff_by_round": [by_flight[number] for number in sorted(by_flight)],
        "hindsight_payoff": best,
        "competitive_ratio": min(total / best, 1.0) if best else 1.0,
        "searched": sorted(searched),
        "skipped": sorted(values.keys() - searched),
        "not_reached": sorted({target.id for target in mission.job.targets} - values.keys()),
        "prices": [
            {
                "vehicle": vehicle,
                "time": from_milli(time),
                "point": decision.point,
                "search": decision.search,
                "price": decision.price,
            }
            for vehicle, time, decision in outcome.decisions
        ],
    }
