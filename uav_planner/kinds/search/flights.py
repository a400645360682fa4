"""From the points that a search passes through to a path that a vehicle can fly."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence

from uav_planner.airspace.detours import Chart
from uav_planner.airspace.itinerary import Itinerary, Stop, fly_through
from uav_planner.airspace.paths import NO_PATH
from uav_planner.airspace.separation import Blocked
from uav_planner.kinds.search.camera import is_on_leg
from uav_planner.kinds.search.job import SearchJob
from uav_planner.model.facts import is_called_off
from uav_planner.model.geometry import Point
from uav_planner.model.mission import Mission
from uav_planner.model.plan import Waypoint
from uav_planner.model.snapshot import Snapshot
from uav_planner.planning.later_flights import flights_among, with_later_flights
from uav_planner.planning.situation import Situation
from uav_planner.planning.timetable import Timetable, draw_up

_PARTS_OF_A_LEG = 256
_ASIDE = 20  # mm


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


def _without_knots(points: Sequence[Point]) -> list[Point]:
    """Without the points that only followed the ground along a leg, which lie on it but for rounding."""
    kept = [*points[:1]]
    for point, onward in zip(points[1:], [*points[2:], None], strict=False):
        if onward is None or not is_on_leg(kept[-1], point, onward):
            kept.append(point)
    return kept


def _set_off(pad: Point, point: Point, onward: Point) -> Point:
    """A little to the side, if it lies straight between the others: a camera tells its lanes by the turn."""
    if not is_on_leg(pad, point, onward):
        return point
    is_eastwards = abs(onward.x - pad.x) > abs(onward.y - pad.y)
    return Point(point.x + _ASIDE * (not is_eastwards), point.y + _ASIDE * is_eastwards)


class Flights:
    def __init__(self, mission: Mission, snapshot: Snapshot) -> None:
        assert isinstance(mission.job, SearchJob)
        snapshot = with_later_flights(mission, snapshot)
        self.mission, self.job, self.snapshot = mission, mission.job, snapshot
        self.of_vehicle = flights_among(snapshot.anchors)
        self.situation = Situation(mission, snapshot, ())
        self.models = self.situation.models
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
        # With no end of its own it lands where it stops, which must not be on a zone that it can fly over.
        return way if home or self.situation.may_land(way[-1]) else [*way, self.situation.beside(way[-1])]

    def path(self, index: int, points: Sequence[Point], layer: int | None = None) -> Itinerary | None:
        anchor = self.snapshot.anchors[index]
        if not points and not anchor.airborne:
            return None
        points, home = _straightened(points), self.situation.homes[index].place
        if self.job.camera and len(points) > 1:
            points[0] = points[0] if anchor.airborne else _set_off(anchor.place, *points[:2])
            points[-1] = _set_off(home, points[-1], points[-2]) if home else points[-1]
        stops = [Stop(point) for point in _straightened(self.stops(index, points))]
        return fly_through(self.models[index], anchor, stops, self.mission.deadline, layer)

    def fits(self, index: int, points: Sequence[Point]) -> bool:
        path = self.path(index, points)
        return path is None or path.fits(path.thrifty_departures())

    def affordable(self, index: int, points: Sequence[Point]) -> Sequence[Point]:
        """As much of the way through the points as the vehicle can afford."""
        if self.fits(index, points):
            return points
        fitting = bisect_left(range(1, len(points)), True, key=lambda n: not self.fits(index, points[:n]))
        kept = points[:fitting]
        if not kept:
            return kept
        (x, y), beyond = kept[-1], points[len(kept)]
        east, north, parts = beyond.x - x, beyond.y - y, _PARTS_OF_A_LEG
        further = [Point(x + east * part // parts, y + north * part // parts) for part in range(1, parts)]
        reach = bisect_left(further, True, key=lambda point: not self.fits(index, [*kept, point]))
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
            lambda index, layer: self.path(index, points[index], layer),
            shorten,
        )


def salvage(mission: Mission, snapshot: Snapshot, waypoints: Sequence[Waypoint]) -> tuple[Waypoint, ...]:
    flights = Flights(mission, snapshot)
    points = [waypoint.place for waypoint in waypoints if waypoint.place != flights.situation.homes[0].place]
    if mission.terrain:
        points = _without_knots([snapshot.anchors[0].place, *points])[1:]
    return flights.timetable({0: points} if flights.may_search(0) else {}).only_route
