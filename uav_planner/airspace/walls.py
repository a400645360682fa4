"""Kernels that ask whether a place or a straight leg keeps clear of the outlines' edges.

The edges are indexed by a binary tree of boxes, kept as a heap: node 1 is the root, and node n has the
children 2n and 2n + 1. Each leaf holds a short run of one outline's edges.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from uav_planner.airspace.outline import Outline, edges_of
from uav_planner.model.units import UNLIMITED
from uav_planner.numerics.compiled import Ints, entry, filled, inlined, ints, kernel
from uav_planner.numerics.integers import length_of
from uav_planner.numerics.reference import held

_RUN = 8  # edges
_FAR = 1 << 42  # a box from _FAR to -_FAR holds nothing


class Walls(NamedTuple):
    edges: Ints  # x, y, x, y, and the height above the ground that clears it. The barred side is to the left.
    boxes: Ints  # by node: west, south, east and north; for a leaf also its first edge and its last + 1
    fences: int  # how many of the outlines are to be stayed inside
    clearance: int


def edge_rows(outline: Outline, top: int = UNLIMITED) -> Ints:
    return ints([(*start, *end, top) for start, end in edges_of(outline)])


def _along_a_z_curve(xs: Ints, ys: Ints) -> Ints:
    """An order that keeps neighbours together. It goes by ranks, so a few far places do not spoil it."""
    columns, rows = (np.argsort(np.argsort(axis, kind="stable"), kind="stable") for axis in (xs, ys))
    bits = np.arange(len(xs).bit_length())[:, None]
    keys = ((columns >> bits & 1) << 2 * bits | (rows >> bits & 1) << 2 * bits + 1).sum(axis=0)
    return ints(np.argsort(keys, kind="stable"))


def build_walls(outlines: Sequence[Ints], fences: int, clearance: int) -> Walls:
    """Of the `edge_rows` of outlines, among which `fences` run clockwise."""
    edges = np.concatenate([filled((0, 5)), *outlines])
    ends = np.cumsum([0, *map(len, outlines)]).tolist()
    starts = ints([start for first, last in pairwise(ends) for start in range(first, last, _RUN)])
    leaves = 1 << max(len(starts) - 1, 0).bit_length()
    boxes = filled((2 * leaves, 6))
    boxes[:, :2], boxes[:, 2:4] = _FAR, -_FAR
    if len(starts):
        lows = np.minimum.reduceat(np.minimum(edges[:, :2], edges[:, 2:4]), starts)
        highs = np.maximum.reduceat(np.maximum(edges[:, :2], edges[:, 2:4]), starts)
        runs = np.column_stack([lows, highs, starts, np.append(starts[1:], len(edges))])
        boxes[leaves : leaves + len(runs)] = runs[_along_a_z_curve(*(lows + highs).T)]
    while leaves := leaves // 2:
        children = boxes[2 * leaves : 4 * leaves].reshape(-1, 2, 6)
        boxes[leaves : 2 * leaves, :2] = children[:, :, :2].min(axis=1)
        boxes[leaves : 2 * leaves, 2:4] = children[:, :, 2:4].max(axis=1)
    return Walls(edges, boxes, fences, clearance)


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
def _after(node: int) -> int:
    """The next node to look at once this one and all below it are done with; 0 after the last."""
    while node & 1:
        node >>= 1
    return node + 1 if node else 0


@inlined
def _may_touch(box: Ints, ax: int, ay: int, bx: int, by: int, reach: int, span: int) -> bool:
    if max(ax, bx) + reach < box[0] or min(ax, bx) - reach > box[2]:
        return False
    if max(ay, by) + reach < box[1] or min(ay, by) - reach > box[3]:
        return False
    # The box lies across the line if its middle is no further from that than its corners are from the middle.
    half_width, half_height = (box[2] - box[0]) // 2 + 1, (box[3] - box[1]) // 2 + 1
    off = abs(_side(ax, ay, bx, by, box[0] + half_width - 1, box[1] + half_height - 1))
    return bool(off - span <= abs(bx - ax) * half_height + abs(by - ay) * half_width)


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


@kernel
def highest_touched(walls: Walls, ax: int, ay: int, bx: int, by: int) -> int:
    """The height that clears every edge that the straight leg comes near; 0 if there is none."""
    reach, leaves, node, highest = walls.clearance, len(walls.boxes) // 2, 1, 0
    span = reach * length_of(bx - ax, by - ay)
    while node and highest < UNLIMITED:
        box = walls.boxes[node]
        if _may_touch(box, ax, ay, bx, by, reach, span):
            if node < leaves:
                node *= 2
                continue
            for index in range(box[4], box[5]):
                edge = walls.edges[index]
                if edge[4] > highest and _touches(edge, ax, ay, bx, by, reach, span):
                    highest = edge[4]
        node = _after(node)
    return int(highest)


@inlined
def in_sight(walls: Walls, ax: int, ay: int, bx: int, by: int) -> bool:
    return not highest_touched(walls, ax, ay, bx, by)


@kernel
def is_free(walls: Walls, x: int, y: int) -> bool:
    """Whether a place is on the free side of every outline, with its clearance.

    The edges east of it wind once round it for each zone that it is in, and once back for each fence.
    """
    reach, leaves, node, winding = walls.clearance, len(walls.boxes) // 2, 1, 0
    while node:
        box = walls.boxes[node]
        if box[1] - reach <= y <= box[3] + reach and x <= box[2] + reach:
            if node < leaves:
                node *= 2
                continue
            for index in range(box[4], box[5]):
                edge = walls.edges[index]
                px, py, qx, qy = edge[0], edge[1], edge[2], edge[3]
                if x >= box[0] - reach and _is_near(px, py, qx, qy, x, y, reach):
                    return False
                if (py > y) != (qy > y) and (_side(px, py, qx, qy, x, y) > 0) == (qy > py):
                    winding += 1 if qy > py else -1
        node = _after(node)
    return winding == -walls.fences


@entry
def sees(walls: Walls, ax: int, ay: int, bx: int, by: int) -> bool:
    return in_sight(held(walls), ax, ay, bx, by)


@entry
def admits(walls: Walls, x: int, y: int) -> bool:
    return is_free(held(walls), x, y)
