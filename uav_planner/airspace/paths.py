"""Kernels for shortest paths round the walls, by Dijkstra's algorithm over the tangents between corners.

A corner's tangents are found when a search first gets to it, so zones that no route comes near cost next to
nothing. A search from one place is kept, and goes on where it stopped if that place is asked for again.
"""

from typing import NamedTuple

import numpy as np

from uav_planner.airspace.corners import Corners, may_be_tangent
from uav_planner.airspace.walls import Walls, in_sight
from uav_planner.numerics.compiled import Ints, entry, inlined, ints, kernel
from uav_planner.numerics.integers import length_of
from uav_planner.numerics.reference import held

NO_PATH = 1 << 45
_NONE = -1
_CORNER_BITS = 24
_MOST_LINKS = 6_000_000
# What `Frontier.state` holds: the place searched from, a number for that search, and the size of the heap.
_SOURCE, _SEARCH, _SIZE = range(3)
# What `Frontier.corners` holds of each. _SEEN_IN is the search that the first three belong to.
_LENGTH, _BEFORE, _SLOT, _SEEN_IN, _TO_GOAL = range(5)
_SETTLED = -1  # in place of a slot in the heap


class Links(NamedTuple):
    """The tangents in sight from each of some places, as far as they have been needed."""

    spans: Ints  # by place: its first link + 1, or 0 until they are known; and its last + 1
    pool: Ints  # each link's length, above the bits of its corner
    room: int
    used: Ints


class Graph(NamedTuple):
    walls: Walls
    corners: Corners
    links: Links  # by corner
    bend: int  # mm added to a path for each turn, so that it prefers few


class Frontier(NamedTuple):
    corners: Ints
    heap: Ints
    state: Ints


class Paths(NamedTuple):
    """All that is needed to find the way between any two of a list of places."""

    graph: Graph
    # For each place: x and y of its portal, which is the place itself where that is free air; the length
    # flown to get there; and its own x and y.
    portals: Ints
    links: Links  # by place
    frontier: Frontier


def _untouched(*shape: int) -> Ints:
    """Zeros, which take no memory until they are written to."""
    return np.zeros(shape, dtype=np.int64)


def new_links(places: int, corners: int) -> Links:
    room = max(min(places * corners, _MOST_LINKS), corners)
    return Links(_untouched(places, 2), _untouched(room), room, _untouched(1))


def new_paths(graph: Graph, portals: Ints) -> Paths:
    corners = len(graph.corners.points)
    frontier = Frontier(_untouched(corners, _TO_GOAL + 1), _untouched(corners), ints([_NONE, 0, 0]))
    return Paths(graph, portals, new_links(len(portals), corners), frontier)


@kernel
def _find_links(graph: Graph, links: Links, index: int, x: int, y: int, own: int) -> None:
    """From (x, y), which is the corner `own` unless that is _NONE."""
    corners = graph.corners
    if links.used[0] + len(corners.points) > links.room:  # forget them all, to be found again
        links.used[0] = 0
        for place in range(len(links.spans)):
            links.spans[place, 0] = 0
    count = links.used[0]
    links.spans[index, 0] = count + 1
    for outline in range(len(corners.groups)):
        group = corners.groups[outline]
        if own != _NONE and not may_be_tangent(corners, own, group[0], group[1], group[2], group[3]):
            continue
        for corner in range(group[4], group[5]):
            if corner == own or not may_be_tangent(corners, corner, x, y, 0, 0):
                continue
            other_x, other_y = corners.points[corner, 0], corners.points[corner, 1]
            if own != _NONE and not may_be_tangent(corners, own, other_x, other_y, 0, 0):
                continue
            if in_sight(graph.walls, x, y, other_x, other_y):
                links.pool[count] = length_of(other_x - x, other_y - y) << _CORNER_BITS | corner
                count += 1
    links.spans[index, 1] = links.used[0] = count


@inlined
def _span(graph: Graph, links: Links, index: int, x: int, y: int, own: int) -> tuple[int, int]:
    if not links.spans[index, 0]:
        _find_links(graph, links, index, x, y, own)
    return int(links.spans[index, 0] - 1), int(links.spans[index, 1])


@inlined
def _unpack(link: int) -> tuple[int, int]:
    return link & (1 << _CORNER_BITS) - 1, link >> _CORNER_BITS


@inlined
def _put(frontier: Frontier, corner: int, slot: int) -> None:
    frontier.heap[slot], frontier.corners[corner, _SLOT] = corner, slot


@kernel
def _offer(frontier: Frontier, links: Links, first: int, last: int, before: int, so_far: int) -> None:
    """Shorten the way to each corner that these links improve."""
    rows, state = frontier.corners, frontier.state
    for index in range(first, last):
        corner, length = _unpack(links.pool[index])
        length += so_far
        if rows[corner, _SEEN_IN] != state[_SEARCH]:
            rows[corner, _SEEN_IN], rows[corner, _SLOT] = state[_SEARCH], state[_SIZE]
            state[_SIZE] += 1
        elif length >= rows[corner, _LENGTH]:
            continue
        rows[corner, _LENGTH], rows[corner, _BEFORE], slot = length, before, rows[corner, _SLOT]
        while slot and rows[frontier.heap[(slot - 1) // 2], _LENGTH] > length:
            _put(frontier, frontier.heap[(slot - 1) // 2], slot)
            slot = (slot - 1) // 2
        _put(frontier, corner, slot)


@kernel
def _settle_nearest(paths: Paths) -> int:
    frontier, graph = paths.frontier, paths.graph
    rows, heap = frontier.corners, frontier.heap
    frontier.state[_SIZE] -= 1
    size = frontier.state[_SIZE]
    nearest, last, slot = heap[0], heap[size], 0
    while 2 * slot + 1 < size:
        child = 2 * slot + 1
        child += child + 1 < size and rows[heap[child + 1], _LENGTH] < rows[heap[child], _LENGTH]
        if rows[heap[child], _LENGTH] >= rows[last, _LENGTH]:
            break
        _put(frontier, heap[child], slot)
        slot = child
    _put(frontier, last, slot)
    rows[nearest, _SLOT], point = _SETTLED, graph.corners.points[nearest]
    first, end = _span(graph, graph.links, nearest, point[0], point[1], nearest)
    _offer(frontier, graph.links, first, end, nearest, rows[nearest, _LENGTH] + graph.bend)
    return int(nearest)


@kernel
def _search_from(paths: Paths, place: int) -> None:
    state, portal = paths.frontier.state, paths.portals[place]
    if state[_SOURCE] != place:
        state[_SOURCE], state[_SEARCH], state[_SIZE] = place, state[_SEARCH] + 1, 0
        first, last = _span(paths.graph, paths.links, place, portal[0], portal[1], _NONE)
        _offer(paths.frontier, paths.links, first, last, _NONE, paths.graph.bend)


@inlined
def _better(rows: Ints, corner: int, best: int, least: int) -> tuple[int, int]:
    """Ties go by the corner, so that the answer does not depend on how far the search had got."""
    length = rows[corner, _LENGTH] + rows[corner, _TO_GOAL] - 1
    is_better = rows[corner, _TO_GOAL] > 0 and (length < least or (length == least and corner < best))
    return (corner, int(length)) if is_better else (best, least)


@kernel
def _last_corner(paths: Paths, source: int, goal: int) -> tuple[int, int]:
    """The last corner of the shortest way between two portals, or _NONE; and the length."""
    frontier, one, other = paths.frontier, paths.portals[source], paths.portals[goal]
    if in_sight(paths.graph.walls, one[0], one[1], other[0], other[1]):
        return _NONE, length_of(other[0] - one[0], other[1] - one[1])
    _search_from(paths, source)
    first, last = _span(paths.graph, paths.links, goal, other[0], other[1], _NONE)
    rows, best, least = frontier.corners, _NONE, NO_PATH
    for index in range(first, last):
        corner, length = _unpack(paths.links.pool[index])
        rows[corner, _TO_GOAL] = length + 1
        if rows[corner, _SEEN_IN] == frontier.state[_SEARCH] and rows[corner, _SLOT] == _SETTLED:
            best, least = _better(rows, corner, best, least)
    while first < last and frontier.state[_SIZE] and rows[frontier.heap[0], _LENGTH] <= least:
        best, least = _better(rows, _settle_nearest(paths), best, least)
    for index in range(first, last):
        rows[_unpack(paths.links.pool[index])[0], _TO_GOAL] = 0
    return best, least


@kernel
def path_length(paths: Paths, first: int, second: int) -> int:
    """The length of the shortest way between two places, with its bends; or NO_PATH."""
    if first == second:
        return 0
    length = _last_corner(paths, max(first, second), min(first, second))[1]
    return int(min(NO_PATH, length + paths.portals[first, 2] + paths.portals[second, 2]))


@inlined
def _append(way: Ints, count: int, x: int, y: int) -> int:
    if count and way[count - 1, 0] == x and way[count - 1, 1] == y:
        return count
    way[count, 0], way[count, 1] = x, y
    return count + 1


@kernel
def trace(paths: Paths, low: int, high: int, way: Ints) -> int:
    """Write the points from the place `low` to the later place `high`. Returns how many; 0 for no way."""
    one, other, points = paths.portals[low], paths.portals[high], paths.graph.corners.points
    count = _append(way, 0, one[3], one[4])
    if one[3] == other[3] and one[4] == other[4]:
        return count
    corner, length = _last_corner(paths, high, low)
    if length >= NO_PATH:
        return 0
    count = _append(way, count, one[0], one[1])
    while corner != _NONE:
        count = _append(way, count, points[corner, 0], points[corner, 1])
        corner = paths.frontier.corners[corner, _BEFORE]
    return _append(way, _append(way, count, other[0], other[1]), other[3], other[4])


@entry
def length_between(paths: Paths, first: int, second: int) -> int:
    return path_length(held(paths), first, second)


@entry
def trace_between(paths: Paths, low: int, high: int, way: Ints) -> int:
    return trace(held(paths), low, high, way)


@entry
def fill_reach(paths: Paths, place: int, limit: int, lengths: Ints) -> None:
    """Write the length from a place's portal to each corner that is no further than `limit`."""
    paths = held(paths)
    frontier = paths.frontier
    frontier.state[_SOURCE] = _NONE
    _search_from(paths, place)
    while frontier.state[_SIZE] and frontier.corners[frontier.heap[0], _LENGTH] <= limit:
        corner = _settle_nearest(paths)
        lengths[corner] = frontier.corners[corner, _LENGTH]
