"""Cuts one long way over the lanes into flights, so that the last lands as early as it can."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import accumulate, groupby, pairwise

from uav_planner.airspace.detours import distance
from uav_planner.kinds.search.flights import Flights
from uav_planner.kinds.search.lane_problem import flying_time
from uav_planner.kinds.search.patterns import Pattern
from uav_planner.model.geometry import Point
from uav_planner.model.units import UNLIMITED, ceil_div

_PIECES = 400  # of the whole way, at whose ends it may be cut
_SECOND = 1000


class _Way:
    def __init__(self, flights: Flights, points: Sequence[Point], vehicles: Sequence[int]) -> None:
        self._flights, self._vehicles = flights, vehicles
        piece = max(sum(distance(a, b) for a, b in pairwise(points)) // _PIECES, flights.job.swath)
        self._points, self._corners, pieces = [points[0]], {0}, []
        for a, b in pairwise(points):
            count = ceil_div(distance(a, b), piece)
            self._points += [
                Point(a.x + (b.x - a.x) * one // count, a.y + (b.y - a.y) * one // count)
                for one in range(1, count + 1)
            ]
            self._corners.add(len(self._points) - 1)
            pieces.append((a, b, count))
        self._times: dict[str, list[int]] = {}
        for model in {flights.vehicles[index].id: flights.models[index] for index in vehicles}.values():
            allowance = model.vehicle.allowance
            legs = ((model.level_time(a, b) - allowance * 3 // 10, count) for a, b, count in pieces if count)
            self._times[model.vehicle.id] = [
                *accumulate((time // count + 1 for time, count in legs for _ in range(count)), initial=0)
            ]

    def _flight_time(self, index: int, first: int, last: int) -> int:
        """Near enough: a zone in the way is not reckoned with."""
        flights = self._flights
        model, anchor, home = (
            flights.models[index],
            flights.snapshot.anchors[index],
            flights.situation.homes[index].place,
        )
        times, end = self._times[anchor.vehicle], self._points[last]
        there = model.climb_time(anchor.place, anchor.height) + model.level_time(
            anchor.place, self._points[first]
        )
        return (
            there
            + times[last]
            - times[first]
            + model.level_time(end, home or end)
            + model.descent_time(home or end)
        )

    def _stretch(self, first: int, last: int) -> list[Point]:
        return [
            self._points[index]
            for index in range(first, last + 1)
            if index in self._corners or index in (first, last)
        ]

    def cut(self, landing: int, exactly: bool) -> tuple[Pattern, bool]:
        """Each takes as much as lets it land by then. Returns the flights, and whether nothing is left."""
        flights, pattern, first = self._flights, Pattern(), 0
        for _, own in groupby(self._vehicles, key=lambda index: flights.of_vehicle[index].start):
            time = 0
            for index in own:
                time = max(time, flights.snapshot.anchors[index].time)
                ends, limit = (
                    range(first + 1, len(self._points)),
                    min(flying_time(flights, index), landing - time),
                )
                last = first + bisect_right(ends, limit, key=lambda end: self._flight_time(index, first, end))
                if exactly and last > first and not flights.fits(index, self._stretch(first, last)):
                    last = first + bisect_left(
                        ends,
                        True,
                        0,
                        last - first,
                        key=lambda end: not flights.fits(index, self._stretch(first, end)),
                    )
                if last > first:
                    pattern[index] = self._stretch(first, last)
                    time, first = time + self._flight_time(index, first, last) + flights.job.turnaround, last
        return pattern, first == len(self._points) - 1


def shared_out(flights: Flights, points: Sequence[Point], vehicles: Sequence[int]) -> Pattern:
    """Among these flights, in their order."""
    if len(set(points)) < 2:
        return {vehicles[0]: list(points)}
    way, late = _Way(flights, points, vehicles), _SECOND
    if len(vehicles) > 1 and way.cut(UNLIMITED, exactly=False)[1]:
        while not way.cut(late, exactly=False)[1]:
            late *= 2
        landings = range(late // 2, late + 1, late // 256 + 1)
        least = bisect_left(landings, True, key=lambda landing: way.cut(landing, exactly=False)[1])
        for landing in (*landings[least : least + 1], late):
            pattern, is_whole = way.cut(landing, exactly=True)
            if is_whole:
                return pattern
    return way.cut(UNLIMITED, exactly=True)[0]
