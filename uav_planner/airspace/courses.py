"""Kernels that choose the course between two places, and add up what it takes in both directions.

A vehicle keeps to its layer and goes round the zones that reach it. It takes another course where that is
quicker: over the zones that have a top, or staying at the height of two targets that are near each other.
The sums here are those of `fly_through`, to the millisecond.
"""

from typing import NamedTuple

from uav_planner.airspace.motion import (
    ALLOWANCE,
    GUST,
    HALT,
    HEADINGS,
    LAYER,
    WIND,
    climb_surcharge,
    ground_speed,
    heading_of,
    piece_surcharge,
    piece_time,
    turn_time,
    vertical_time,
)
from uav_planner.airspace.paths import NO_PATH, Paths, trace
from uav_planner.airspace.profile import AT_LAYER, Relief, floor_at, lay_leg, level_at
from uav_planner.airspace.walls import Walls, highest_touched
from uav_planner.model.units import UNLIMITED
from uav_planner.numerics.compiled import Ints, entry, inlined, kernel
from uav_planner.numerics.integers import length_of
from uav_planner.numerics.reference import held

# What is known of a place. Z is AT_LAYER where a vehicle's layer will do, and HEIGHT is a target's own. ROOF
# is the lowest layer that clears the zones there, and GROUND is NO_LANDING where nothing may land.
Z, HEIGHT, ROOF, GROUND, HALTS, LANDS = range(6)
NO_LANDING = UNLIMITED
# What is known of a course. Each of the last three is two values: from the earlier place, and from the later.
# A heading is that in which the course leaves the place, or HALT.
KEY, LENGTH, TIME, SURCHARGE, HEADING, COURSE_SIZE = 0, 1, 2, 4, 6, 8
_NEAR = 50_000  # mm between two targets
# Outweighs any time, for a vehicle that may leave its layer only as a last resort.
_LAST_RESORT = 1 << 40


class Courses(NamedTuple):
    low: Paths  # round all that reaches the lowest layer
    high: Paths  # round only what cannot be passed over
    roofs: Walls  # what can
    relief: Relief
    places: Ints
    performances: Ints  # by class of vehicle
    lowest: int  # the layer of `low`
    clearance: int
    is_alone: bool  # no other vehicle counts on its layer
    keeps_layer: bool  # as it cannot be timed round all the others
    way: Ints  # room for the points of a course
    trial: Ints  # and for its sums


@inlined
def _z_of(courses: Courses, performance: Ints, place: int) -> int:
    row, at = courses.places[place], courses.low.portals[place]
    if row[Z] != AT_LAYER:
        return int(row[Z])
    return floor_at(courses.relief, at[3], at[4], max(performance[LAYER], row[ROOF]))


@kernel
def _add_vertical(performance: Ints, rise: int, lands_there: bool, lands_back: bool, sums: Ints) -> None:
    sums[LENGTH] += abs(rise)
    sums[TIME] += vertical_time(performance, rise, lands_there)
    sums[TIME + 1] += vertical_time(performance, -rise, lands_back)
    sums[SURCHARGE] += climb_surcharge(performance, rise)
    sums[SURCHARGE + 1] += climb_surcharge(performance, -rise)


@kernel
def _add_leg(relief: Relief, performance: Ints, count: int, sums: Ints) -> None:
    """The leg whose knots have just been laid."""
    knots = relief.knots
    for back in range(2):
        sign = 1 - 2 * back
        dx, dy = sign * (knots[count - 1, 0] - knots[0, 0]), sign * (knots[count - 1, 1] - knots[0, 1])
        speed, gust_speed = ground_speed(performance, WIND, dx, dy), ground_speed(performance, GUST, dx, dy)
        for index in range(1, count):
            length = length_of(knots[index, 0] - knots[index - 1, 0], knots[index, 1] - knots[index - 1, 1])
            rise = sign * (knots[index, 2] - knots[index - 1, 2])
            time = piece_time(performance, speed, length, rise)
            sums[TIME + back] += time
            sums[SURCHARGE + back] += piece_surcharge(performance, time, gust_speed, length, rise)
            sums[LENGTH] += 0 if back else length_of(length, rise)


@kernel
def _add_up(
    courses: Courses, performance: Ints, low: int, high: int, count: int, layer: int, sums: Ints
) -> None:
    """The course through the first `count` points of the way."""
    relief, way, allowance = courses.relief, courses.way, performance[ALLOWANCE]
    one, other = courses.places[low], courses.places[high]
    start, end = _z_of(courses, performance, low), _z_of(courses, performance, high)
    for index in range(LENGTH, HEADING):
        sums[index] = 0
    sums[HEADING] = sums[HEADING + 1] = HALT
    if count == 1:
        _add_vertical(performance, end - start, other[LANDS] > 0, one[LANDS] > 0, sums)
        return
    z = level_at(relief, way[0, 0], way[0, 1], start, layer)
    _add_vertical(performance, z - start, False, one[LANDS] > 0, sums)
    halts_first, heading = one[HALTS] > 0 or z != start, HALT
    for index in range(1, count):
        ax, ay, bx, by = way[index - 1, 0], way[index - 1, 1], way[index, 0], way[index, 1]
        next_z = level_at(relief, bx, by, end if index == count - 1 else AT_LAYER, layer)
        _add_leg(relief, performance, lay_leg(relief, ax, ay, z, bx, by, next_z, layer), sums)
        before, heading, z = heading, heading_of(bx - ax, by - ay), next_z
        if index > 1:
            sums[TIME] += turn_time(allowance, before, heading)
            sums[TIME + 1] += turn_time(allowance, before, heading)
        elif not halts_first:
            sums[HEADING] = heading
    _add_vertical(performance, end - z, other[LANDS] > 0, False, sums)
    halts_last, slowing = other[HALTS] > 0 or z != end, allowance // 2
    sums[HEADING + 1] = HALT if halts_last else (heading + HEADINGS // 2) % HEADINGS
    sums[TIME] += halts_first * (allowance - slowing) + halts_last * slowing
    sums[TIME + 1] += halts_last * (allowance - slowing) + halts_first * slowing


@kernel
def _high_layer(courses: Courses, low: int, high: int, count: int, least: int) -> int:
    """The lowest layer in which the way clears every roof."""
    way, layer = courses.way, max(least, courses.places[low, ROOF], courses.places[high, ROOF])
    for index in range(1, count):
        layer = max(
            layer,
            highest_touched(
                courses.roofs, way[index - 1, 0], way[index - 1, 1], way[index, 0], way[index, 1]
            ),
        )
    return int(layer)


@kernel
def choose(courses: Courses, performance: Ints, low: int, high: int, sums: Ints) -> int:
    """Write the sums of the best course. Returns its layer if it takes the high way, and else 0."""
    one, other, own = courses.places[low], courses.places[high], performance[LAYER]
    sums[LENGTH], best, least = NO_PATH, 0, UNLIMITED
    count = trace(courses.low, low, high, courses.way) if max(one[ROOF], other[ROOF]) <= courses.lowest else 0
    if count:
        _add_up(courses, performance, low, high, count, own, sums)
        least = sums[TIME] + sums[TIME + 1]
    start, end = courses.low.portals[low], courses.low.portals[high]
    staying = max(one[HEIGHT], other[HEIGHT], courses.clearance)
    is_near = length_of(end[3] - start[3], end[4] - start[4]) <= _NEAR
    may_stay = min(one[HEIGHT], other[HEIGHT]) > 0 and (is_near or (courses.is_alone and staying >= own))
    if not (may_stay or len(courses.roofs.edges)):
        return best
    count, trial = trace(courses.high, low, high, courses.way), courses.trial[0]
    for stays in range(1 + may_stay if count else 0):
        layer = _high_layer(courses, low, high, count, staying if stays else own)
        _add_up(courses, performance, low, high, count, layer, trial)
        time = (
            trial[TIME]
            + trial[TIME + 1]
            + _LAST_RESORT * (courses.keeps_layer and layer != own and not courses.is_alone)
        )
        if time < least:
            best, least = layer, time
            for index in range(LENGTH, COURSE_SIZE):
                sums[index] = trial[index]
    return best


@kernel
def land_here(courses: Courses, performance: Ints, place: int, sums: Ints) -> None:
    """Write the sums of the way straight down."""
    ground = courses.places[place, GROUND]
    for index in range(LENGTH, COURSE_SIZE):
        sums[index] = 0 if index < HEADING else HALT
    if ground == NO_LANDING:
        sums[LENGTH] = NO_PATH
    elif ground != AT_LAYER:
        _add_vertical(performance, ground - _z_of(courses, performance, place), True, False, sums)


@entry
def layer_between(courses: Courses, performance: Ints, low: int, high: int, sums: Ints) -> int:
    return choose(held(courses), performance, low, high, sums)
