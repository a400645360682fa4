"""From the points that a search passes through to a path that a vehicle can fly."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence

from uav_planner.airspace.detours import Chart
from uav_planner.airspace.itinerary import Itinerary, Stop, fly_through
from uav_planner.airspace.paths import NO_PATH
from uav_planner.airspace.separation import Blocked
from uav_planner.kinds.search.job import SearchJob
from uav_planner.model.facts import is_called_off
from uav_planner.model.geometry import Point
from uav_planner.model.mission import Mission
from uav_planner.model.plan import Waypoint
from uav_planner.model.snapshot import Snapshot
from uav_planner.planning.situation import Situation
from uav_planner.planning.timetable import Timetable, draw_up

_PARTS_OF_A_LEG = 256


def _goes_straight_on(a: Point, b: Point, c: Point) -> bool:
    (east, north), (next_east, next_north) = (b.x - a.x, b.y - a.y), (c.x - b.x, c.y - b.y)
    return east * next_north == north * next_east and east * next_east + north * next_north > 0


def _straightened(points: Sequence[Point]) -> list[Point]:
    """Without the points that lie on the way between their neighbours."""
    kept: list[Point] = []
    for point in points:
        if len(kept) > 1 and _goes_straight_on(kept[-2], kept[-1], point):
            kept.pop()
        if not kept or point != kept[-1]:
            kept.append(point)
    return kept


class Flights:
    def __init__(self, mission: Mission, snapshot: Snapshot) -> None:
        assert isinstance(mission.job, SearchJob)
        self.mission, self.job, self.snapshot = mission, mission.job, snapshot
        self.situation = Situation(mission, snapshot, ())
        self.vehicles = [mission.fleet[anchor.vehicle] for anchor in snapshot.anchors]

    def may_search(self, index: int) -> bool:
        return self.situation.homes[index].usable and not is_called_off(self.mission, self.snapshot.facts)

    def stops(self, index: int, points: Sequence[Point]) -> list[Point]:
        """The points that can be reached, in order, with the detours between them and the way home."""
        home = self.situation.homes[index].place
        places = [
            self.snapshot.anchors[index].place,
            *(point for point in points if self.situation.is_open(point)),
            *([home] if home else []),
        ]
        chart, here, way = Chart(self.situation.airspace, places), 0, [places[0]]
        for place in range(1, len(places)):
            if chart.length(here, place) < NO_PATH or (home and place == len(places) - 1):
                way += chart.way(here, place)
                here = place
        return way

    def path(self, index: int, points: Sequence[Point], height: int) -> Itinerary | None:
        anchor = self.snapshot.anchors[index]
        if not points and not anchor.airborne:
            return None
        stops = [Stop(point) for point in _straightened(self.stops(index, _straightened(points)))]
        return fly_through(self.vehicles[index], anchor, stops, self.mission.deadline, height)

    def _fits(self, index: int, points: Sequence[Point]) -> bool:
        path = self.path(index, points, self.vehicles[index].altitude)
        return path is None or path.fits(path.thrifty_departures())

    def affordable(self, index: int, points: Sequence[Point]) -> Sequence[Point]:
        """As much of the way through the points as the vehicle can afford."""
        if self._fits(index, points):
            return points
        fitting = bisect_left(range(1, len(points)), True, key=lambda n: not self._fits(index, points[:n]))
        kept = points[:fitting]
        if not kept:
            return kept
        (x, y), beyond = kept[-1], points[len(kept)]
        east, north, parts = beyond.x - x, beyond.y - y, _PARTS_OF_A_LEG
        further = [Point(x + east * part // parts, y + north * part // parts) for part in range(1, parts)]
        reach = bisect_left(further, True, key=lambda point: not self._fits(index, [*kept, point]))
        return [*kept, *further[max(reach - 1, 0) : reach]]

    def timetable(self, laid: Mapping[int, Sequence[Point]]) -> Timetable:
        """For the points that each vehicle is to pass. Where one has to give way, it leaves out its last."""
        points = [self.affordable(index, laid.get(index, ())) for index in range(len(self.vehicles))]
        cuts = [1] * len(points)

        def shorten(index: int, _: Blocked) -> bool:
            had_any, points[index] = bool(points[index]), points[index][: -cuts[index]]
            cuts[index] += cuts[index] // 2 + 1
            return had_any

        return draw_up(
            self.mission,
            self.snapshot,
            lambda index, height: self.path(index, points[index], height),
            shorten,
        )


def salvage(mission: Mission, snapshot: Snapshot, waypoints: Sequence[Waypoint]) -> tuple[Waypoint, ...]:
    flights = Flights(mission, snapshot)
    points = [waypoint.place for waypoint in waypoints if waypoint.place != flights.situation.homes[0].place]
    return flights.timetable({0: points} if flights.may_search(0) else {}).only_route
