"""Kernels that ask whether a place or a straight leg keeps clear of the outlines' edges."""

from collections.abc import Sequence
from typing import NamedTuple

from uav_planner.airspace.outline import Outline, edges_of
from uav_planner.numerics.compiled import Ints, entry, inlined, ints, kernel
from uav_planner.numerics.integers import length_of


class Walls(NamedTuple):
    edges: Ints  # x, y, x, y
    # For each outline: first edge, last edge + 1, whether the inside is the free side, and the
    # west, south, east and north of its box.
    outlines: Ints
    clearance: int


def build_walls(zones: Sequence[Outline], fence: Outline, clearance: int) -> Walls:
    edges: list[tuple[int, ...]] = []
    outlines = []
    for index, outline in enumerate([*zones, fence] if fence else zones):
        first = len(edges)
        edges.extend((*start, *end) for start, end in edges_of(outline))
        xs, ys = zip(*outline, strict=True)
        outlines.append((first, len(edges), index == len(zones), *map(min, (xs, ys)), max(xs), max(ys)))
    return Walls(ints(edges).reshape(-1, 4), ints(outlines).reshape(-1, 7), clearance)


@inlined
def _side(ax: int, ay: int, bx: int, by: int, x: int, y: int) -> int:
    """Positive where (x, y) is to the left of the line from a to b."""
    return (bx - ax) * (y - ay) - (by - ay) * (x - ax)


@kernel
def _is_near(ax: int, ay: int, bx: int, by: int, x: int, y: int, reach: int) -> bool:
    """Whether (x, y) is less than `reach` from the segment between a and b."""
    if (x - ax) * (bx - ax) + (y - ay) * (by - ay) <= 0:
        return (x - ax) * (x - ax) + (y - ay) * (y - ay) < reach * reach
    if (x - bx) * (ax - bx) + (y - by) * (ay - by) <= 0:
        return (x - bx) * (x - bx) + (y - by) * (y - by) < reach * reach
    return abs(_side(ax, ay, bx, by, x, y)) < reach * length_of(bx - ax, by - ay)


@inlined
def _boxes_apart(ax: int, ay: int, bx: int, by: int, box: Ints, reach: int) -> bool:
    return bool(
        max(ax, bx) + reach < min(box[0], box[2])
        or min(ax, bx) - reach > max(box[0], box[2])
        or max(ay, by) + reach < min(box[1], box[3])
        or min(ay, by) - reach > max(box[1], box[3])
    )


@inlined
def _touches(edge: Ints, ax: int, ay: int, bx: int, by: int, reach: int, span: int) -> bool:
    px, py, qx, qy = edge[0], edge[1], edge[2], edge[3]
    first, second = _side(ax, ay, bx, by, px, py), _side(ax, ay, bx, by, qx, qy)
    if min(first, second) > span or max(first, second) < -span:
        return False
    if (first > 0) != (second > 0) and (
        (_side(px, py, qx, qy, ax, ay) > 0) != (_side(px, py, qx, qy, bx, by) > 0)
    ):
        return True
    return (
        _is_near(ax, ay, bx, by, px, py, reach)
        or _is_near(ax, ay, bx, by, qx, qy, reach)
        or _is_near(px, py, qx, qy, ax, ay, reach)
        or _is_near(px, py, qx, qy, bx, by, reach)
    )


@entry
def in_sight(walls: Walls, ax: int, ay: int, bx: int, by: int) -> bool:
    """Whether the straight leg keeps its clearance from every edge."""
    reach = walls.clearance
    span = reach * length_of(bx - ax, by - ay)
    for outline in range(len(walls.outlines)):
        row = walls.outlines[outline]
        if _boxes_apart(ax, ay, bx, by, row[3:], reach):
            continue
        for index in range(row[0], row[1]):
            edge = walls.edges[index]
            if not _boxes_apart(ax, ay, bx, by, edge, reach) and _touches(edge, ax, ay, bx, by, reach, span):
                return False
    return True


@entry
def is_free(walls: Walls, x: int, y: int) -> bool:
    """Whether a place is on the free side of every outline, with its clearance."""
    for outline in range(len(walls.outlines)):
        row = walls.outlines[outline]
        inside, on_edge = False, False
        for index in range(row[0], row[1]):
            edge = walls.edges[index]
            px, py, qx, qy = edge[0], edge[1], edge[2], edge[3]
            if _is_near(px, py, qx, qy, x, y, walls.clearance):
                return False
            on_edge = on_edge or _is_near(px, py, qx, qy, x, y, 1)
            if (py > y) != (qy > y) and (_side(px, py, qx, qy, x, y) > 0) == (qy > py):
                inside = not inside
        if inside != (row[2] == 1) and not on_edge:
            return False
    return True
