"""The shortest ways between places, round zones and inside the geofence."""

from collections.abc import Sequence
from functools import cached_property, lru_cache
from math import isqrt

import numpy as np

from uav_planner.airspace.outline import anticlockwise, corners_of, exits_from, outline_of
from uav_planner.airspace.paths import NO_PATH, Paths, close_paths, fill_reach, fill_sight, path_length
from uav_planner.airspace.walls import Walls, build_walls, in_sight, is_free
from uav_planner.model.geometry import Point, Zone
from uav_planner.model.mission import Mission
from uav_planner.model.units import MILLI, ceil_div
from uav_planner.numerics.compiled import Ints, filled, ints

# Millimetres by which legs outdo the margin, and corners the legs, to absorb rounding.
_LEG_SLACK = 2
_CORNER_SLACK = 6
_FINE_ELLIPSE_SIDES = 256


def distance(first: Point, second: Point) -> int:
    """The straight length, rounded up."""
    square = (first.x - second.x) ** 2 + (first.y - second.y) ** 2
    return isqrt(square - 1) + 1 if square else 0


class Airspace:
    """Where vehicles may fly."""

    def __init__(self, zones: Sequence[Zone], geofence: Sequence[Point], margin: int, bend: int) -> None:
        self._zones, self._margin = zones, margin
        self._fence = anticlockwise(geofence)[::-1] if geofence else ()
        outlines = [outline_of(zone) for zone in zones]
        self._outlines = [*outlines, self._fence] if geofence else outlines
        self.walls = build_walls(outlines, self._fence, margin + _LEG_SLACK)
        self.bend = bend  # added to a path for each turn, which costs its allowance and some rounding

    @cached_property
    def _fine_walls(self) -> Walls:
        outlines = [outline_of(zone, _FINE_ELLIPSE_SIDES) for zone in self._zones]
        return build_walls(outlines, self._fence, self._margin)

    @cached_property
    def corners(self) -> list[Point]:
        offset = self._margin + _CORNER_SLACK
        around = {corner for outline in self._outlines for corner in corners_of(outline, offset)}
        return [corner for corner in sorted(around) if self._is_free(corner)]

    @cached_property
    def hops(self) -> Ints:
        """Corner by corner: the straight length and one bend, or NO_PATH."""
        hops = np.minimum(self.sight_from(ints(self.corners).reshape(-1, 2)) + self.bend, NO_PATH)
        np.fill_diagonal(hops, 0)
        return hops

    @cached_property
    def between(self) -> Ints:
        """Corner by corner: the shortest length."""
        between = self.hops.copy()
        if len(between):
            close_paths(between)
        return between

    def sight_from(self, places: Ints) -> Ints:
        sight = filled((len(places), len(self.corners)), NO_PATH)
        if sight.size:
            fill_sight(self.walls, places, ints(self.corners), sight)
        return sight

    def _is_free(self, place: Point) -> bool:
        return not self._outlines or is_free(self.walls, *place)

    def allows(self, place: Point) -> bool:
        """Whether a place keeps the margin from every zone and from the geofence."""
        return self._is_free(place) or is_free(self._fine_walls, *place)

    def sees(self, first: Point, second: Point) -> bool:
        return not self._outlines or in_sight(self.walls, *first, *second)

    def portal(self, place: Point) -> Point:
        """The nearest free air: the way out for a vehicle that an obstacle has caught."""
        if self._is_free(place):
            return place
        offset = self._margin + _CORNER_SLACK
        exits = [exit for outline in self._outlines for exit in exits_from(place, outline, offset)]
        # In a concave corner it takes a second step to be clear of both edges.
        nearest = sorted(exits, key=lambda exit: (distance(place, exit), exit))[:4]
        for _ in range(8):
            nearest = [self._step_clear(exit, offset) for exit in nearest]
        candidates = [*exits, *nearest, *self.corners]
        candidates.sort(key=lambda exit: (distance(place, exit), exit))
        others = self._walls_clear_of(place)
        # The way out of one zone must not lead through another, while there is any other way.
        for exit in filter(self._is_free, candidates):
            if in_sight(others, *place, *exit):
                return exit
        return next(filter(self._is_free, candidates), place)

    def _walls_clear_of(self, place: Point) -> Walls:
        reach = self._margin + _LEG_SLACK
        zones = [outline_of(zone) for zone in self._zones]
        zones = [outline for outline in zones if is_free(build_walls([outline], (), reach), *place)]
        is_fenced = self._fence and is_free(build_walls([], self._fence, reach), *place)
        return build_walls(zones, self._fence if is_fenced else (), reach)

    def _step_clear(self, place: Point, offset: int) -> Point:
        if self._is_free(place):
            return place
        exits = {exit for outline in self._outlines for exit in exits_from(place, outline, offset)}
        moves = [(distance(place, exit), exit) for exit in sorted(exits)]
        return min((move for move in moves if move[0] > _LEG_SLACK), default=(0, place))[1]


_cached_airspace = lru_cache(maxsize=32)(Airspace)


def airspace_of(mission: Mission, sensed: tuple[Zone, ...] = ()) -> Airspace:
    bend = ceil_div(max(vehicle.speed * (1 + vehicle.allowance) for vehicle in mission.vehicles), MILLI)
    return _cached_airspace(mission.no_fly + sensed, mission.geofence, mission.margin, bend)


def is_covered(mission: Mission, sensed: tuple[Zone, ...], pad: Point) -> bool:
    """Whether an obstacle has closed a pad. The mission's own zones were held against it on loading."""
    return bool(sensed) and not _cached_airspace(sensed, (), mission.margin, 0).allows(pad)


class Chart:
    """The shortest ways between a list of places, which are named by their index."""

    def __init__(self, airspace: Airspace, places: Sequence[Point]) -> None:
        self._airspace, self._places = airspace, places
        self._portals = [airspace.portal(place) for place in places]
        portals = ints(
            [
                (*portal, 0 if portal == place else distance(place, portal) + airspace.bend)
                for place, portal in zip(places, self._portals, strict=True)
            ]
        ).reshape(-1, 3)
        sight = airspace.sight_from(portals)
        reach = filled(sight.shape, NO_PATH)
        if sight.size:
            fill_reach(sight, airspace.between, airspace.bend, reach)
        self.paths = Paths(airspace.walls, portals, sight, reach)

    def length(self, first: int, second: int) -> int:
        """The detoured length, or NO_PATH."""
        if not len(self._airspace.walls.edges):
            return distance(self._places[first], self._places[second])
        return int(path_length(self.paths, first, second))

    def way(self, first: int, second: int) -> list[Point]:
        """The points flown after `first`, up to and including `second`."""
        start, end = self._places[first], self._places[second]
        points = [start]
        if start != end:
            turns = self._turns(first, second)
            for point in (self._portals[first], *turns, self._portals[second], end):
                if point != points[-1]:
                    points.append(point)
        return points[1:] or [end]

    def _turns(self, first: int, second: int) -> list[Point]:
        airspace, sight, reach = self._airspace, self.paths.sight, self.paths.reach[first]
        if airspace.sees(self._portals[first], self._portals[second]) or not len(reach):
            return []
        corner = int(np.argmin(reach + sight[second]))
        if reach[corner] + sight[second, corner] >= NO_PATH:
            return []
        turns = [corner]
        while reach[corner] != sight[first, corner] + airspace.bend:
            through = reach + airspace.hops[corner]
            through[corner] = NO_PATH
            corner = int(np.argmin(through))
            turns.append(corner)
        return [airspace.corners[corner] for corner in reversed(turns)]
