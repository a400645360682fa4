"""Zones as integer polygons, and the corners at which a detour turns."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import isqrt

from uav_planner.model.geometry import Ellipse, Point, Zone

Outline = tuple[Point, ...]

# A detour round a polygon of 32 sides is at most 0.4% longer than one round its ellipse.
ELLIPSE_SIDES = 32
_ONE = 1 << 40
_PI = 3454217652358  # in units of 1 / _ONE
_TURN = 360_000  # millidegrees


def _cos_sin(millidegrees: int, divisor: int = 1) -> tuple[int, int]:
    """By the power series, because libm's last bits differ between computers."""
    angle = 2 * _PI * (millidegrees % (_TURN * divisor)) // (_TURN * divisor)
    sums, term = [0, 0, 0, 0], _ONE
    for power in range(44):
        sums[power % 4] += term
        term = term * angle // (_ONE * (power + 1))
    return sums[0] - sums[2], sums[1] - sums[3]


def _circumscribe(ellipse: Ellipse, sides: int) -> Outline:
    shrink, _ = _cos_sin(_TURN, 2 * sides)
    cos, sin = _cos_sin(ellipse.angle)
    vertices = []
    for side in range(sides):
        unit_x, unit_y = _cos_sin(_TURN * (2 * side + 1), 2 * sides)
        # Two millimetres more cover the rounding of the vertices.
        x, y = (ellipse.along + 2) * unit_x, (ellipse.across + 2) * unit_y
        east, north = x * cos - y * sin, x * sin + y * cos
        scale = shrink * _ONE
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


def outline_of(zone: Zone, sides: int = ELLIPSE_SIDES) -> Outline:
    """A polygon that holds the zone. The barred side is to the left of each edge."""
    return anticlockwise(_circumscribe(zone.ellipse, sides) if zone.ellipse else zone.polygon)


def _unit(x: int, y: int) -> Point:
    length = isqrt((x * x + y * y) << 40)
    return Point((x * _ONE << 20) // length, (y * _ONE << 20) // length)


def _free_normal(start: Point, end: Point) -> Point:
    return _unit(end.y - start.y, start.x - end.x)


def _fan(first: Point, last: Point, least_cosine: int) -> list[Point]:
    """Unit vectors that turn anticlockwise from `first` to `last` in small enough steps."""
    if first.x * last.x + first.y * last.y >= least_cosine * _ONE:
        return [first, last]
    middle = _unit(last.y - first.y, first.x - last.x)
    return _fan(first, middle, least_cosine)[:-1] + _fan(middle, last, least_cosine)


def corners_of(outline: Outline, offset: int) -> list[Point]:
    """Points round each convex vertex, such that the legs between them keep `offset` from it."""
    # Cutting a corner finely only pays where the offset is wide.
    least_cosine = _ONE * 7 // 10 if offset > 500 else -_ONE // 10
    corners = []
    for index, vertex in enumerate(outline):
        before = _free_normal(outline[index - 1], vertex)
        after = _free_normal(vertex, outline[(index + 1) % len(outline)])
        if before.x * after.y < before.y * after.x or before == after:
            continue
        for a, b in pairwise(_fan(before, after, least_cosine)):
            mitre = _ONE + (a.x * b.x + a.y * b.y) // _ONE
            east, north = offset * (a.x + b.x) // mitre, offset * (a.y + b.y) // mitre
            corners.append(Point(vertex.x + east, vertex.y + north))
    return corners


def exits_from(point: Point, outline: Outline, offset: int) -> Iterator[Point]:
    """The nearest point of each edge, moved `offset` to its free side."""
    for start, end in edges_of(outline):
        dx, dy = end.x - start.x, end.y - start.y
        square = dx * dx + dy * dy
        along = min(max((point.x - start.x) * dx + (point.y - start.y) * dy, 0), square)
        normal = _free_normal(start, end)
        yield Point(
            start.x + dx * along // square + normal.x * offset // _ONE,
            start.y + dy * along // square + normal.y * offset // _ONE,
        )


def self_crossing(outline: Outline) -> Point | None:
    """The start of an edge that crosses another."""

    def straddles(a: Point, b: Point, c: Point, d: Point) -> bool:
        return twice_area((a, b, c)) * twice_area((a, b, d)) < 0

    edges = sorted((min(a.x, b.x), max(a.x, b.x), a, b) for a, b in edges_of(outline))
    for index, (_, east, a, b) in enumerate(edges):
        for west, _, c, d in edges[index + 1 :]:
            if west > east:
                break
            if straddles(a, b, c, d) and straddles(c, d, a, b):
                return a
    return None


def square_round(centre: Point, half: int) -> Zone:
    x, y = centre
    return Zone(
        (
            Point(x - half, y - half),
            Point(x + half, y - half),
            Point(x + half, y + half),
            Point(x - half, y + half),
        )
    )
