"""Zones as integer polygons."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from math import isqrt

from shapely import geometry

from uav_planner.model.geometry import Ellipse, Point, Zone
from uav_planner.model.wind import FULL_TURN
from uav_planner.numerics.angles import ONE, cos_sin

Outline = tuple[Point, ...]

# A detour round a polygon of 32 sides is at most 0.4% longer than one round its ellipse.
ELLIPSE_SIDES = 32


def _circumscribe(ellipse: Ellipse, sides: int) -> Outline:
    shrink, _ = cos_sin(FULL_TURN, 2 * sides)
    cos, sin = cos_sin(ellipse.angle)
    vertices = []
    for side in range(sides):
        unit_x, unit_y = cos_sin(FULL_TURN * (2 * side + 1), 2 * sides)
        # Two millimetres more cover the rounding of the vertices.
        x, y = (ellipse.along + 2) * unit_x, (ellipse.across + 2) * unit_y
        east, north = x * cos - y * sin, x * sin + y * cos
        scale = shrink * ONE
        vertices.append(Point(ellipse.center.x + east // scale, ellipse.center.y + north // scale))
    return tuple(vertices)


def edges_of(outline: Sequence[Point]) -> Iterator[tuple[Point, Point]]:
    return pairwise([*outline, outline[0]])


def twice_area(outline: Sequence[Point]) -> int:
    """Positive where the vertices run anticlockwise."""
    return sum(a.x * b.y - a.y * b.x for a, b in edges_of(outline))


def anticlockwise(vertices: Sequence[Point]) -> Outline:
    distinct = tuple(a for a, b in edges_of(vertices) if a != b)
    return distinct if not distinct or twice_area(distinct) >= 0 else distinct[::-1]


@lru_cache(maxsize=1 << 14)
def outline_of(zone: Zone, sides: int = ELLIPSE_SIDES) -> Outline:
    """A polygon that holds the zone. The barred side is to the left of each edge."""
    return anticlockwise(_circumscribe(zone.ellipse, sides) if zone.ellipse else zone.polygon)


def _unit(x: int, y: int) -> Point:
    length = isqrt((x * x + y * y) << 40)
    return Point((x * ONE << 20) // length, (y * ONE << 20) // length)


def _free_normal(start: Point, end: Point) -> Point:
    return _unit(end.y - start.y, start.x - end.x)


def exits_from(point: Point, outline: Outline, offset: int) -> Iterator[Point]:
    """The nearest point of each edge, moved `offset` to its free side."""
    for start, end in edges_of(outline):
        dx, dy = end.x - start.x, end.y - start.y
        square = dx * dx + dy * dy
        along = min(max((point.x - start.x) * dx + (point.y - start.y) * dy, 0), square)
        normal = _free_normal(start, end)
        yield Point(
            start.x + dx * along // square + normal.x * offset // ONE,
            start.y + dy * along // square + normal.y * offset // ONE,
        )


def self_crossing(outline: Outline) -> Point | None:
    """The start of an edge that crosses another."""

    def straddles(a: Point, b: Point, c: Point, d: Point) -> bool:
        return twice_area((a, b, c)) * twice_area((a, b, d)) < 0

    # GEOS is exact for whole millimetres, and much quicker. It also objects to edges that only touch.
    if len(outline) < 4 or geometry.LinearRing(outline).is_simple:
        return None
    edges = sorted((min(a.x, b.x), max(a.x, b.x), a, b) for a, b in edges_of(outline))
    for index, (_, east, a, b) in enumerate(edges):
        for west, _, c, d in edges[index + 1 :]:
            if west > east:
                break
            if straddles(a, b, c, d) and straddles(c, d, a, b):
                return a
    return None


def box_zone(west: int, south: int, east: int, north: int) -> Zone:
    return Zone((Point(west, south), Point(east, south), Point(east, north), Point(west, north)))


def square_round(centre: Point, half: int) -> Zone:
    return box_zone(centre.x - half, centre.y - half, centre.x + half, centre.y + half)
