"""A vehicle's share of the points, with the travel between them and what is known of each."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from uav_planner.airspace.detours import Chart
from uav_planner.airspace.paths import NO_PATH
from uav_planner.kinds.explore.airways import Airways
from uav_planner.kinds.route.arrays import row_of, times_of
from uav_planner.kinds.route.legs import ANYWHERE, build_legs
from uav_planner.model.facts import Revealed
from uav_planner.model.geometry import Point
from uav_planner.model.mission import Target
from uav_planner.model.units import UNLIMITED
from uav_planner.numerics.compiled import Ints, filled, ints
from uav_planner.numerics.integers import pace_of

# A point that has been revealed but not searched is KNOWN from the next flight on.
UNKNOWN, KNOWN, CLOSED = range(3)


class Territory:
    """Places number the points, then the place where the vehicle was when this was made, then home."""

    def __init__(self, airways: Airways, points: Sequence[Target], origin: Point) -> None:
        self.points = [point for point in points if airways.airspace.allows(point.at)]
        self.index_of = {point.id: index for index, point in enumerate(self.points)}
        self.count = self.origin = len(self.points)
        self.places = [*(point.at for point in self.points), origin, airways.home or origin]
        self.legs = build_legs(Chart(airways.airspace, self.places).paths, ())
        self.home = self.origin + 1 if airways.home else len(self.places) + ANYWHERE
        self.speed, self.allowance = airways.vehicle.speed, airways.vehicle.allowance
        self.states = filled(self.count, UNKNOWN)
        self.to_home = self.times_from(self.home)

    def times_from(self, place: int) -> Ints:
        """In ms, to every place; UNLIMITED where there is no way."""
        lengths = row_of(self.legs, place, len(self.places))
        return ints(
            np.where(
                lengths < NO_PATH,
                times_of(lengths, pace_of(self.speed)) + self.allowance * (lengths > 0),
                UNLIMITED,
            )
        )


class View(NamedTuple):
    territory: Territory
    here: int
    budget: int  # ms, the way home included
    later: int  # the same, over its later flights
    flight: int
    values: dict[str, Revealed]  # all that the team has seen

    def affords(self, cost: int) -> bool:
        return bool(cost + self.territory.to_home[self.here] <= self.budget)


class Choice(NamedTuple):
    search: bool
    price: float  # payoff per second
    onward: Sequence[int]


class Policy(Protocol):
    def choose(self, view: View, revealed: Revealed | None) -> Choice:
        """At a point, `revealed` has its values, and the point is already CLOSED."""
