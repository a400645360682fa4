"""The legs between a list of places, as the solvers ask for them: their lengths, times and energy.

On flat ground in calm air a leg is only a length, from a table or in a large mission on demand, and its time
follows from the vehicle's pace. Otherwise legs are *directed*: each is the course of one class of vehicle,
and is remembered once it has been added up.
"""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from uav_planner.airspace.courses import (
    COURSE_SIZE,
    GROUND,
    HEADING,
    KEY,
    LENGTH,
    NO_LANDING,
    SURCHARGE,
    TIME,
    Courses,
    choose,
    land_here,
)
from uav_planner.airspace.motion import HALT, PACE, SPEED
from uav_planner.airspace.paths import NO_PATH, path_length
from uav_planner.model.units import MILLI
from uav_planner.numerics.compiled import Ints, entry, filled, inlined, ints, kernel
from uav_planner.numerics.integers import length_of, travel_time
from uav_planner.numerics.reference import address_of, call_at, held

# Above this many places a full table would make time and memory grow with the square.
MAX_TABLE = 1500
# Two places beyond the real ones: the end of an open route, and that of a vehicle with no site.
ANYWHERE, NOWHERE = 0, 1
_REMEMBERED_PER_PLACE = 128
_MOST_COURSES = 1 << 20


class Legs(NamedTuple):
    table: Ints  # of lengths; empty in a large mission, and where legs are directed
    places: int  # the real ones
    plain: bool  # no walls and no barred links
    directed: bool
    by_time: bool  # a length is that flown in the leg's mean time and surcharge, over both directions
    courses: Courses
    barred: Ints  # sorted keys
    barred_count: int
    remembered: Ints  # by key, or by its hash if there is no room for all: the key + 1, and the sums
    has_room: bool
    measure: int = 0  # the address of `_measure`, unless the legs are plain


class Row(NamedTuple):
    """Legs from or to one place. Where there is no way, the length is NO_PATH and the rest 0."""

    lengths: Ints
    times: Ints
    surcharges: Ints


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


def _measure(legs: Legs, fleet_class: int, low: int, high: int, row: int) -> int:
    courses, sums = legs.courses, legs.remembered[row]
    performance = courses.performances[fleet_class]
    if high == legs.places + NOWHERE or _is_barred(legs, low * (legs.places + 2) + high):
        sums[LENGTH] = NO_PATH
    elif high == legs.places + ANYWHERE:
        land_here(courses, performance, low, sums)
    elif legs.directed:
        choose(courses, performance, low, high, sums)
    else:
        sums[LENGTH] = path_length(courses.low, low, high)
    if legs.directed and sums[LENGTH] >= NO_PATH:
        for index in range(TIME, COURSE_SIZE):
            sums[index] = 0 if index < HEADING else HALT
    elif legs.by_time:
        both_ways = sums[TIME] + sums[TIME + 1] + sums[SURCHARGE] + sums[SURCHARGE + 1]
        sums[LENGTH] = both_ways * performance[SPEED] // (2 * MILLI)
    return row


@inlined
def course(legs: Legs, fleet_class: int, first: int, second: int) -> int:
    """The row of `remembered` that has a leg's sums, until the next is asked for."""
    low, high = min(first, second), max(first, second)
    key = (fleet_class * legs.places + low) * (legs.places + 2) + high
    row = key if legs.has_room else (key * 40503 + (key >> 9)) % len(legs.remembered)
    if legs.remembered[row, KEY] != key + 1:
        legs.remembered[row, KEY] = key + 1
        call_at(legs.measure, legs, (fleet_class, low, high, row))
    return row


@kernel
def _on_demand(legs: Legs, first: int, second: int) -> int:
    if second >= legs.places:
        is_open = second == legs.places + ANYWHERE and legs.courses.places[first, GROUND] != NO_LANDING
        return 0 if is_open else NO_PATH
    if not legs.plain:
        return int(legs.remembered[course(legs, 0, first, second), LENGTH])
    portals = legs.courses.low.portals
    return length_of(portals[first, 0] - portals[second, 0], portals[first, 1] - portals[second, 1])


@inlined
def leg(legs: Legs, fleet_class: int, first: int, second: int) -> int:
    """Millimetres, the same in both directions, or NO_PATH. Only `second` may be an unreal place."""
    if len(legs.table):
        return int(legs.table[first, second])
    if legs.directed:
        return int(legs.remembered[course(legs, fleet_class, first, second), LENGTH])
    return _on_demand(legs, first, second)


@entry
def _measure_all(legs: Legs, table: Ints) -> None:
    """Place by place, as a search from one finds the ways to all before it."""
    legs = held(legs)
    for high in range(legs.places + 2):
        for low in range(min(high + 1, legs.places)):
            for fleet_class in range(len(legs.courses.performances) if legs.directed else 1):
                length = leg(legs, fleet_class, low, high)
                if len(table):
                    table[low, high] = table[high, low] = length


@entry
def _fill_row(legs: Legs, fleet_class: int, place: int, inwards: bool, row: Row) -> None:
    legs = held(legs)
    for other in range(len(row.lengths)):
        length = row.lengths[other] = leg(legs, fleet_class, other, place)
        if legs.directed:
            sums, back = (
                legs.remembered[course(legs, fleet_class, other, place)],
                int((other > place) == inwards),
            )
            row.times[other], row.surcharges[other] = sums[TIME + back], sums[SURCHARGE + back]
        elif length < NO_PATH:
            row.times[other] = travel_time(length, legs.courses.performances[fleet_class, PACE])


@entry
def excess_of(legs: Legs, places: Ints) -> int:
    """Half of what directed legs through these places take more than they do the other way round."""
    legs, excess = held(legs), 0
    for index in range(1, len(places)):
        sums = legs.remembered[course(legs, 0, places[index - 1], places[index])]
        more = sums[TIME] + sums[SURCHARGE] - sums[TIME + 1] - sums[SURCHARGE + 1]
        excess += more if places[index - 1] < places[index] else -more
    return excess // 2


def _row(legs: Legs, fleet_class: int, place: int, count: int, inwards: bool) -> Row:
    row = Row(filled(count), filled(count), filled(count))
    _fill_row(legs, int(fleet_class), int(place), inwards, row)
    return row


def legs_from(legs: Legs, fleet_class: int, place: int, count: int) -> Row:
    """To each of the first `count` places."""
    return _row(legs, fleet_class, place, count, inwards=False)


def legs_to(legs: Legs, fleet_class: int, place: int, count: int) -> Row:
    return _row(legs, fleet_class, place, count, inwards=True)


def build_legs(
    courses: Courses, directed: bool, barred: Collection[tuple[int, int]] = (), by_time: bool = False
) -> Legs:
    places, has_walls = len(courses.places), len(courses.low.graph.corners.points) > 0
    keys = ints(sorted(min(pair) * (places + 2) + max(pair) for pair in barred))
    plain = not len(courses.low.graph.walls.edges) and not barred
    every = len(courses.performances) * places * (places + 2)
    if directed:
        slots, size = min(every, _MOST_COURSES - 1), COURSE_SIZE
    else:
        slots, size = 1 if plain or places <= MAX_TABLE else places * _REMEMBERED_PER_PLACE + 1, LENGTH + 1
    remembered, no_table = np.zeros((slots, size), dtype=np.int64), filled((0, 0))
    legs = Legs(
        no_table,
        places,
        plain,
        directed,
        by_time and directed,
        courses,
        keys,
        len(keys),
        remembered,
        slots == every,
    )
    if directed or not plain:
        legs = legs._replace(measure=address_of(_measure, legs))
    table = no_table if directed or places > MAX_TABLE else filled((places + 2, places + 2))
    if len(table) or (legs.has_room and has_walls):
        _measure_all(legs, table)
    return legs._replace(table=table)
