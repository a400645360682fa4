"""What a vehicle's sensors would make of the hidden world."""

import hashlib
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from uav_planner.model.facts import Facts, Revealed
from uav_planner.model.geometry import Point
from uav_planner.model.messages import Question, RevealedPoint, Sensed, TaskBegun, TaskResult, Telemetry
from uav_planner.model.mission import Mission
from uav_planner.model.units import BILLION, MILLION, from_milli
from uav_planner.model.world import Event, World
from uav_planner.planning.check.zones import Boundary, boundary_of, least_gap
from uav_planner.team.commands import BESIDE


class Truth:
    """The values of points. Those not listed come from the seed: payoff 0 to 10, cost 2 to 38 s."""

    def __init__(self, world: World) -> None:
        self._seed, self._listed = world.seed, {point.point: point for point in world.points}

    def __call__(self, name: str) -> Revealed:
        bits = hashlib.sha256(f"{self._seed}/{name}".encode()).digest()
        payoff, cost = int.from_bytes(bits[:8], "big"), int.from_bytes(bits[8:16], "big")
        return self._listed.get(name) or Revealed(name, payoff % 10_001 * MILLION, 2_000 + cost % 36_001)


class Senses:
    def __init__(self, mission: Mission, world: World) -> None:
        self._mission, self._truth = mission, Truth(world)
        self._obstacles: list[tuple[Event, Boundary, set[str]]] = []  # with who has sensed each
        self._failures, self._attempts = dict(world.failures), Counter[str]()
        self._last: dict[str, tuple[Point, int]] = {}
        self._target = world.target if mission.job.swath else None

    def add_obstacle(self, event: Event) -> None:
        self._obstacles.append((event, boundary_of(event.facts.obstacles[0], ""), set()))

    def remove_obstacles(self, place: Point) -> None:
        """An operator who withdraws an obstacle is taken to be right."""
        at = complex(*place)
        self._obstacles = [one for one in self._obstacles if one[1].clearance(at, at, BESIDE) >= BESIDE]

    @property
    def is_watching(self) -> bool:
        """Whether a vehicle may sense something new at any moment."""
        return (
            self._target is not None
            or bool(self._failures)
            or any(not sensed for _, _, sensed in self._obstacles)
        )

    def sense(self, vehicle: str, telemetry: Telemetry) -> Iterator[Sensed]:
        here = complex(*telemetry.place)
        for event, boundary, sensed in self._obstacles:
            if (
                vehicle not in sensed
                and telemetry.airborne
                and boundary.clearance(here, here, event.amount + 1) <= event.amount
            ):
                sensed.add(vehicle)
                yield Sensed(event.facts)
        if self._target and self._has_passed_over(vehicle, telemetry, self._target):
            target, self._target = self._target, None
            yield Sensed(Facts(found=(target,)))

    def _has_passed_over(self, vehicle: str, telemetry: Telemetry, target: Point) -> bool:
        now = telemetry.place, telemetry.height
        track = [
            self._last.get(vehicle, now),
            *((one.waypoint.place, one.waypoint.z) for one in telemetry.flown),
            now,
        ]
        self._last[vehicle] = now
        legs = np.array(
            [(complex(*a[0]), complex(*b[0])) for a, b in pairwise(track) if a[0] != b[0]]
        ).reshape(-1, 2)
        return bool(len(legs)) and 2 * least_gap(
            complex(*target), legs[:, 0], legs[:, 1]
        ) <= self._mission.job.swath_of(vehicle)

    def result(self, begun: TaskBegun) -> TaskResult | None:
        """None where silence says the same."""
        self._attempts[begun.task] += 1  # its own count, as two vehicles can be at one target
        is_done = self._attempts[begun.task] > self._failures.get(begun.task, 0)
        if is_done and not self._mission.job.confirm:
            return None
        return TaskResult(begun.task, is_done, "the simulated payload has failed" * (not is_done))

    def reveal(self, question: Question) -> RevealedPoint:
        values = self._truth(question.point)
        return RevealedPoint(question.point, values.payoff / BILLION, from_milli(values.cost))
