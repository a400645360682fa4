"""The length of the leg between two places: from a table, or on demand in a large mission."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from uav_planner.airspace.paths import NO_PATH, Paths, path_length
from uav_planner.numerics.compiled import Ints, entry, filled, inlined, ints, kernel
from uav_planner.numerics.integers import length_of

# Above this many places a full table would make time and memory grow with the square.
MAX_TABLE = 1500
# Two places beyond the real ones: the end of an open route, and that of a vehicle with no site.
ANYWHERE, NOWHERE = 0, 1
_REMEMBERED_PER_PLACE = 128


class Legs(NamedTuple):
    table: Ints  # empty in a large mission
    places: int  # the real ones
    plain: bool  # no walls and no barred links
    paths: Paths
    barred: Ints  # sorted keys
    barred_count: int
    remembered: Ints  # key and length, by the hash of the key


@kernel
def _is_barred(legs: Legs, key: int) -> bool:
    barred, low, high = legs.barred, 0, legs.barred_count
    while low < high:
        middle = (low + high) >> 1
        if barred[middle] < key:
            low = middle + 1
        else:
            high = middle
    return bool(low < legs.barred_count and barred[low] == key)


@kernel
def _measure(legs: Legs, first: int, second: int) -> int:
    key = min(first, second) * legs.places + max(first, second)
    slot = legs.remembered[(key * 40503 + (key >> 9)) % len(legs.remembered)]
    if slot[0] != key:
        slot[0] = key
        slot[1] = NO_PATH if _is_barred(legs, key) else path_length(legs.paths, first, second)
    return int(slot[1])


@kernel
def _on_demand(legs: Legs, first: int, second: int) -> int:
    if second >= legs.places:
        return 0 if second == legs.places + ANYWHERE else NO_PATH
    if not legs.plain:
        return _measure(legs, first, second)
    portals = legs.paths.portals
    return length_of(portals[first, 0] - portals[second, 0], portals[first, 1] - portals[second, 1])


@inlined
def leg(legs: Legs, first: int, second: int) -> int:
    """Millimetres, or NO_PATH. Only `second` may be one of the two unreal places."""
    if len(legs.table):
        return int(legs.table[first, second])
    return _on_demand(legs, first, second)


@entry
def _fill_table(legs: Legs, table: Ints) -> None:
    for first in range(legs.places):
        for second in range(first, legs.places + 2):
            table[first, second] = _on_demand(legs, first, second)
            table[second, first] = table[first, second]


@entry
def lengths_from(legs: Legs, place: int, lengths: Ints) -> None:
    """Fill in the legs between `place` and the first places."""
    for other in range(len(lengths)):
        lengths[other] = leg(legs, other, place)


@entry
def fill_neighbours(places: Ints, by_x: Ints, neighbours: Ints, squares: Ints) -> None:
    """Each place's nearest places, itself first. Sweeps outwards in x until none can be nearer."""
    count = neighbours.shape[1]
    for rank in range(len(by_x)):
        place, found = by_x[rank], 1
        row = neighbours[place]
        row[0], squares[0] = place, -1
        for step in range(1, len(by_x)):
            in_reach = False
            for other_rank in (rank - step, rank + step):
                if other_rank < 0 or other_rank >= len(by_x):
                    continue
                other = by_x[other_rank]
                dx, dy = places[other, 0] - places[place, 0], places[other, 1] - places[place, 1]
                in_reach = in_reach or found < count or dx * dx < squares[count - 1]
                if found < count or dx * dx + dy * dy < squares[count - 1]:
                    found = min(found + 1, count)
                    slot = found - 1
                    while squares[slot - 1] > dx * dx + dy * dy:
                        row[slot], squares[slot] = row[slot - 1], squares[slot - 1]
                        slot -= 1
                    row[slot], squares[slot] = other, dx * dx + dy * dy
            if not in_reach:
                break


def nearest_neighbours(places: Ints, most: int) -> Ints:
    neighbours = filled((len(places), min(most, len(places))))
    if len(places) > 1:
        by_x = ints(np.argsort(places[:, 0], kind="stable"))
        fill_neighbours(places, by_x, neighbours, filled(most))
    return neighbours


def build_legs(paths: Paths, barred: Collection[tuple[int, int]]) -> Legs:
    places = len(paths.portals)
    keys = ints(sorted(min(pair) * places + max(pair) for pair in barred))
    plain = not len(paths.walls.edges) and not barred
    slots = 1 if plain or places <= MAX_TABLE else places * _REMEMBERED_PER_PLACE + 1
    legs = Legs(filled((0, 0)), places, plain, paths, keys, len(keys), filled((slots, 2), -1))
    if places > MAX_TABLE:
        return legs
    table = filled((places + 2, places + 2))
    _fill_table(legs, table)
    return legs._replace(table=table)
