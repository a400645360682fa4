"""A vehicle's share of the points, with the travel between them and what is known of each."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from uav_planner.airspace.course_chart import CourseChart, Station
from uav_planner.airspace.legs import ANYWHERE, Row, excess_of, legs_from, legs_to
from uav_planner.airspace.paths import NO_PATH
from uav_planner.kinds.explore.airways import Airways
from uav_planner.model.facts import Revealed
from uav_planner.model.geometry import Point
from uav_planner.model.mission import Target
from uav_planner.model.units import UNLIMITED
from uav_planner.numerics.compiled import Ints, filled, ints

# A point that has been revealed but not searched is KNOWN from the next flight on.
UNKNOWN, KNOWN, CLOSED = range(3)


class Territory:
    """Places number the points, then the place where the vehicle was when this was made, then home."""

    def __init__(self, airways: Airways, points: Sequence[Target], origin: Point) -> None:
        self.points = [point for point in points if airways.airspace.allows(point.at)]
        self.index_of = {point.id: index for index, point in enumerate(self.points)}
        self.count = self.origin = len(self.points)
        self.places = [*(point.at for point in self.points), origin, airways.home or origin]
        # Its climb, its descent and its halts are reckoned apart from these legs.
        stations = [Station(place, halts=False) for place in self.places]
        chart = CourseChart(
            [airways.model], stations, airways.zones, keeps_layer=True, layer=airways.model.layer
        )
        self.legs = chart.legs(by_time=True)
        self.home = self.origin + 1 if airways.home else len(self.places) + ANYWHERE
        self.speed, self.allowance = airways.vehicle.speed, airways.vehicle.allowance
        self.states = filled(self.count, UNKNOWN)
        self.to_home = self._energies(legs_to(self.legs, 0, self.home, len(self.places)))

    def _energies(self, row: Row) -> Ints:
        spent = row.times + row.surcharges + self.allowance * (row.lengths > 0)
        return ints(np.where(row.lengths < NO_PATH, spent, UNLIMITED))

    def times_from(self, place: int) -> Ints:
        """In ms of cruise, to every place; UNLIMITED where there is no way."""
        return self._energies(legs_from(self.legs, 0, place, len(self.places)))

    def excess(self, places: Ints) -> int:
        """By how many ms a way through these places takes more than the way back, halved.

        The lengths of the legs are the mean of both. Wind and slopes make it much the same for any way
        between the same two ends.
        """
        return excess_of(self.legs, places) if self.legs.directed else 0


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
