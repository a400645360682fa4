"""The shortest ways between places, round zones and inside the geofence."""

from collections.abc import Sequence
from functools import cached_property, lru_cache
from itertools import product
from math import isqrt
from threading import get_ident

import numpy as np

from uav_planner.airspace.corners import build_corners
from uav_planner.airspace.outline import ELLIPSE_SIDES, Outline, anticlockwise, exits_from, outline_of
from uav_planner.airspace.paths import (
    Graph,
    Paths,
    length_between,
    new_links,
    new_paths,
    trace_between,
)
from uav_planner.airspace.walls import Walls, admits, build_walls, edge_rows, sees
from uav_planner.model.geometry import Point, Zone
from uav_planner.numerics.compiled import Ints, ints

# Millimetres by which legs outdo the margin, and corners the legs, to absorb rounding.
_LEG_SLACK = 2
_CORNER_SLACK = 6
_FINE_ELLIPSE_SIDES = 256
_EXIT_CORNERS = 256  # the nearest, which are tried as ways out of a zone


def distance(first: Point, second: Point) -> int:
    """The straight length, rounded up."""
    square = (first.x - second.x) ** 2 + (first.y - second.y) ** 2
    return isqrt(square - 1) + 1 if square else 0


@lru_cache(maxsize=1 << 14)
def _edges(zone: Zone, sides: int = ELLIPSE_SIDES) -> Ints:
    return edge_rows(outline_of(zone, sides))


@lru_cache(maxsize=1 << 14)
def box_of(zone: Zone) -> tuple[int, int, int, int]:
    xs, ys = zip(*outline_of(zone), strict=True)
    return min(xs), min(ys), max(xs), max(ys)


@lru_cache(maxsize=1 << 10)
def walls_of(zone: Zone, clearance: int) -> Walls:
    return build_walls([_edges(zone)], 0, clearance)


class Airspace:
    """Where vehicles may fly. It learns its tangents as it is used, and so is for one thread."""

    def __init__(self, zones: Sequence[Zone], fences: Sequence[Outline], margin: int, bend: int) -> None:
        self.zones, self._margin, self.bend = zones, margin, bend
        self._fences = [anticlockwise(fence)[::-1] for fence in fences]
        self._boxes = ints([box_of(zone) for zone in zones]).reshape(-1, 4)
        self._outlines = [*map(_edges, zones), *map(edge_rows, self._fences)]
        self.walls = build_walls(self._outlines, len(fences), margin + _LEG_SLACK)
        self.is_open_air = not self._outlines

    @cached_property
    def graph(self) -> Graph:
        corners = build_corners(self.walls, [*map(len, self._outlines)], self._margin + _CORNER_SLACK)
        return Graph(self.walls, corners, new_links(len(corners.points), len(corners.points)), self.bend)

    def zones_near(self, place: Point, reach: int = 0) -> list[Zone]:
        """Those whose box, with the margin, comes this near."""
        gaps = np.maximum(self._boxes[:, :2] - place, place - self._boxes[:, 2:]).max(axis=1)
        return [
            self.zones[index]
            for index in np.flatnonzero(gaps <= reach + self._margin + _CORNER_SLACK).tolist()
        ]

    def _is_free(self, place: Point) -> bool:
        return self.is_open_air or admits(self.walls, *place)

    def allows(self, place: Point) -> bool:
        """Whether a place keeps the margin from every zone and fence. With none, it may lie on an edge."""
        if self._is_free(place):
            return True
        outlines = [_edges(zone, _FINE_ELLIPSE_SIDES) for zone in self.zones_near(place)]
        walls = build_walls([*outlines, *map(edge_rows, self._fences)], len(self._fences), self._margin)
        nudges = (0,) if self._margin else (0, -1, 1)
        return any(admits(walls, place.x + east, place.y + north) for east, north in product(nudges, nudges))

    def sees(self, first: Point, second: Point) -> bool:
        return self.is_open_air or sees(self.walls, *first, *second)

    def _exits(self, place: Point, reach: int) -> list[Point]:
        """The nearest first."""
        outlines = [*map(outline_of, self.zones_near(place, reach)), *self._fences]
        exits = {
            exit for outline in outlines for exit in exits_from(place, outline, self._margin + _CORNER_SLACK)
        }
        return sorted(exits, key=lambda exit: (distance(place, exit), exit))

    def portal(self, place: Point) -> Point:
        """The nearest free air: the way out for a vehicle that an obstacle has caught."""
        if self._is_free(place):
            return place
        # Zones can overlap, so the way out may be at the edge of another, up to as far as these are wide.
        boxes = [box_of(zone) for zone in self.zones_near(place)]
        exits = self._exits(place, max((max(box[2] - box[0], box[3] - box[1]) for box in boxes), default=0))
        # In a concave corner it takes a second step to be clear of both edges.
        nearest = exits[:4]
        for _ in range(8):
            nearest = [self._step_clear(exit) for exit in nearest]
        corners = self.graph.corners.points[:, :2]
        closest = corners[np.argsort(((corners - place) ** 2).sum(axis=1), kind="stable")[:_EXIT_CORNERS]]
        candidates = [*exits, *nearest, *map(Point._make, closest.tolist())]
        candidates.sort(key=lambda exit: (distance(place, exit), exit))
        others = self._walls_clear_of(place)
        # The way out of one zone must not lead through another, while there is any other way.
        for exit in filter(self._is_free, candidates):
            if sees(others, *place, *exit):
                return exit
        return next(filter(self._is_free, candidates), place)

    def _walls_clear_of(self, place: Point) -> Walls:
        reach = self._margin + _LEG_SLACK
        caught = {zone for zone in self.zones_near(place) if not admits(walls_of(zone, reach), *place)}
        fences = [
            rows for rows in map(edge_rows, self._fences) if admits(build_walls([rows], 1, reach), *place)
        ]
        return build_walls(
            [*(_edges(zone) for zone in self.zones if zone not in caught), *fences], len(fences), reach
        )

    def _step_clear(self, place: Point) -> Point:
        if self._is_free(place):
            return place
        return next((exit for exit in self._exits(place, 0) if distance(place, exit) > _LEG_SLACK), place)


@lru_cache(maxsize=32)
def _airspace(
    zones: tuple[Zone, ...], fences: tuple[Outline, ...], margin: int, bend: int, _thread: int
) -> Airspace:
    return Airspace(zones, fences, margin, bend)


def airspace_among(
    zones: tuple[Zone, ...], margin: int, fences: tuple[Outline, ...] = (), bend: int = 0
) -> Airspace:
    return _airspace(zones, fences, margin, bend, get_ident())


class Chart:
    """The shortest ways between a list of places, which are named by their index."""

    def __init__(self, airspace: Airspace, places: Sequence[Point]) -> None:
        self.airspace, self.places = airspace, places

    @cached_property
    def paths(self) -> Paths:
        airspace = self.airspace
        portals = [
            (*portal, 0 if portal == place else distance(place, portal) + airspace.bend, *place)
            for place, portal in zip(self.places, map(airspace.portal, self.places), strict=True)
        ]
        return new_paths(airspace.graph, ints(portals).reshape(-1, 5))

    @cached_property
    def room(self) -> Ints:
        """For the points of any way."""
        return np.zeros((len(self.airspace.graph.corners.points) + 4, 2), dtype=np.int64)

    def length(self, first: int, second: int) -> int:
        """The detoured length, or NO_PATH."""
        if self.airspace.is_open_air:
            return distance(self.places[first], self.places[second])
        return length_between(self.paths, first, second)

    def way(self, first: int, second: int) -> list[Point]:
        """The points flown after `first`, up to and including `second`."""
        if self.airspace.is_open_air:
            return [self.places[second]]
        count = trace_between(self.paths, min(first, second), max(first, second), self.room)
        points = [*map(Point._make, self.room[:count].tolist())]
        return points[:: 1 if first < second else -1][1:] or [self.places[second]]
