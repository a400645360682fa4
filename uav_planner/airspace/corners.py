"""The corners at which a detour turns, and the lines from one to another that a shortest way can take.

Such a line is a tangent: it touches the outline at the corner, and would not enter it if it were drawn on.
"""

from typing import NamedTuple

import numpy as np

from uav_planner.airspace.walls import Walls, is_free
from uav_planner.numerics.compiled import Ints, entry, filled, inlined, ints, kernel
from uav_planner.numerics.integers import length_of
from uav_planner.numerics.reference import held

_BITS = 28
_UNIT = 1 << _BITS  # the length of a normal
_MOST_PER_VERTEX = 4
# Cutting a corner finely only pays where the offset is wider than this, in mm.
_WIDE = 500
_ROUNDING = 8  # mm


class Corners(NamedTuple):
    # By corner: x and y; and the outward normals of the two sides that meet there, each as x and y.
    points: Ints
    groups: Ints  # by outline: the middle and the half sides of its corners' box; its first and its last + 1
    # A place in free air can be this far behind a corner's sides, as the margin is round there.
    depth: int


@kernel
def _unit(x: int, y: int) -> tuple[int, int]:
    while max(abs(x), abs(y)) < _UNIT:
        x, y = 2 * x, 2 * y
    length = length_of(x, y)
    return x * _UNIT // length, y * _UNIT // length


@inlined
def _cosine(fan: Ints, first: int, second: int) -> int:
    return int(fan[first, 0] * fan[second, 0] + fan[first, 1] * fan[second, 1] >> _BITS)


@kernel
def _fill_fan(fan: Ints, least_cosine: int) -> int:
    """Halve the turn from the first normal to the last until each part is small. Returns a part's stride."""
    stride = _MOST_PER_VERTEX
    while stride > 1 and _cosine(fan, 0, stride) < least_cosine:
        for first in range(0, _MOST_PER_VERTEX, stride):
            last, middle = first + stride, first + stride // 2
            fan[middle, 0], fan[middle, 1] = _unit(fan[last, 1] - fan[first, 1], fan[first, 0] - fan[last, 0])
        stride //= 2
    return stride


@entry
def _fill_corners(walls: Walls, ends: Ints, offset: int, fan: Ints, points: Ints) -> None:
    """Points in free air round each convex vertex, such that the legs between them keep `offset` from it.

    `ends` has each outline's last edge + 1, and is given its last corner + 1 in place of that.
    """
    walls, least_cosine = held(walls), _UNIT * 7 // 10 if offset > _WIDE else -_UNIT // 10
    first = count = 0
    for outline in range(len(ends)):
        for index in range(first, ends[outline]):
            before, after = walls.edges[index - 1 if index > first else ends[outline] - 1], walls.edges[index]
            dx, dy, ex, ey = (
                before[2] - before[0],
                before[3] - before[1],
                after[2] - after[0],
                after[3] - after[1],
            )
            if dx * ey < dy * ex or (dx * ey == dy * ex and dx * ex + dy * ey > 0):
                continue
            fan[0, 0], fan[0, 1] = _unit(dy, -dx)
            fan[_MOST_PER_VERTEX, 0], fan[_MOST_PER_VERTEX, 1] = _unit(ey, -ex)
            stride = _fill_fan(fan, least_cosine)
            for side in range(0, _MOST_PER_VERTEX, stride):
                mitre, point = _UNIT + _cosine(fan, side, side + stride), points[count]
                for axis in range(2):
                    point[2 + axis], point[4 + axis] = fan[side, axis], fan[side + stride, axis]
                    point[axis] = after[axis] + offset * (point[2 + axis] + point[4 + axis]) // mitre
                count += is_free(walls, point[0], point[1])
        first, ends[outline] = ends[outline], count


def build_corners(walls: Walls, sizes: list[int], offset: int) -> Corners:
    """`sizes` has the number of edges of each of the walls' outlines."""
    ends, points = ints(np.cumsum([0, *sizes])), filled((_MOST_PER_VERTEX * len(walls.edges) + 1, 6))
    _fill_corners(walls, ends, offset, filled((_MOST_PER_VERTEX + 1, 2)), points)
    points, ends = points[: ends[-1]].copy(), np.unique(ends)
    groups = filled((len(ends) - 1, 6))
    if len(points):
        lows, highs = (pick.reduceat(points[:, :2], ends[:-1]) for pick in (np.minimum, np.maximum))
        groups = ints(np.column_stack([(lows + highs) // 2, (highs - lows) // 2 + 1, ends[:-1], ends[1:]]))
    return Corners(points, groups, offset // (8 if offset > _WIDE else 2) + _ROUNDING)


@inlined
def may_be_tangent(corners: Corners, corner: int, x: int, y: int, half_width: int, half_height: int) -> bool:
    """Whether a tangent at this corner can meet a box round (x, y), or with no sides that place itself."""
    point = corners.points[corner]
    dx, dy = x - point[0], y - point[1]
    leeway = (corners.depth << _BITS) + 4 * (abs(dx) + abs(dy))
    # How far the middle stands out of each of the corner's sides, and how far the box can be off that.
    first, second = dx * point[2] + dy * point[3], dx * point[4] + dy * point[5]
    first_off = leeway + half_width * abs(point[2]) + half_height * abs(point[3])
    second_off = leeway + half_width * abs(point[4]) + half_height * abs(point[5])
    is_outside_both = first > first_off and second > second_off
    return not (is_outside_both or (first < -first_off and second < -second_off))
