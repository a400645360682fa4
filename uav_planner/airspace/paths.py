"""Kernels for shortest paths round the walls, over the graph of corners that see each other."""

from typing import NamedTuple

from uav_planner.airspace.walls import Walls, in_sight
from uav_planner.numerics.compiled import Ints, entry, kernel
from uav_planner.numerics.integers import length_of

NO_PATH = 1 << 45


class Paths(NamedTuple):
    """All that is needed to measure the way between any two of a list of places."""

    walls: Walls
    # For each place: x and y of its portal, which is the place itself where that is free air,
    # and the length flown to get there.
    portals: Ints
    sight: Ints  # place by corner: the straight length, or NO_PATH
    reach: Ints  # place by corner: the shortest length, with every bend's allowance


@entry
def fill_sight(walls: Walls, places: Ints, corners: Ints, sight: Ints) -> None:
    for place in range(len(places)):
        x, y = places[place, 0], places[place, 1]
        for corner in range(len(corners)):
            corner_x, corner_y = corners[corner, 0], corners[corner, 1]
            if in_sight(walls, x, y, corner_x, corner_y):
                sight[place, corner] = length_of(corner_x - x, corner_y - y)


@kernel
def _relax(row: Ints, through: Ints, length: int) -> None:
    for corner in range(len(row)):
        row[corner] = min(row[corner], length + through[corner])


@entry
def close_paths(between: Ints) -> None:
    """Floyd and Warshall's algorithm."""
    for via in range(len(between)):
        for corner in range(len(between)):
            if corner != via and between[corner, via] < NO_PATH:
                _relax(between[corner], between[via], between[corner, via])


@entry
def fill_reach(sight: Ints, between: Ints, bend: int, reach: Ints) -> None:
    for place in range(len(sight)):
        for corner in range(len(between)):
            # Skip a corner that another gets to at no more cost: it can improve nothing.
            if sight[place, corner] + bend < reach[place, corner]:
                _relax(reach[place], between[corner], sight[place, corner] + bend)


@entry
def path_length(paths: Paths, first: int, second: int) -> int:
    """The length of the shortest way between two places, or NO_PATH."""
    one, other = paths.portals[first], paths.portals[second]
    if first == second:
        return 0
    if in_sight(paths.walls, one[0], one[1], other[0], other[1]):
        length = length_of(other[0] - one[0], other[1] - one[1])
    else:
        length = NO_PATH
        for corner in range(paths.sight.shape[1]):
            length = min(length, paths.reach[first, corner] + paths.sight[second, corner])
    return int(min(NO_PATH, length + one[2] + other[2]))
