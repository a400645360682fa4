"""Kernels for the time and the energy of straight flight, of climbs and of turns.

A vehicle in a wind is a row of numbers, its *performance*. Energy is in ms of cruise: a flight costs its
time, and a *surcharge* for its climbs and for what a gust would add.
"""

from uav_planner.model.mission import Vehicle
from uav_planner.model.units import MILLI, UNLIMITED
from uav_planner.model.wind import FULL_TURN, Wind
from uav_planner.numerics.angles import ONE, cos_sin
from uav_planner.numerics.compiled import Ints, entry, inlined, ints
from uav_planner.numerics.integers import length_of, pace_of, root_of

SPEED, TOP_SPEED, CLIMB, DESCENT, ALLOWANCE, CLIMB_SURCHARGE, LAYER, PACE = range(8)
# The air's velocity, as east and then north: in the steady wind, and in a gust.
WIND, GUST = 8, 10
HEADINGS = 256  # in a full turn
HALT = HEADINGS  # in place of a heading: the vehicle stops there
# An autopilot takes the last metres of a landing slowly, and then waits to be sure of the ground.
_LANDING_ALLOWANCES = 3
# Against a wind that it cannot beat, a vehicle is reckoned to make its speed divided by this.
_CRAWL = 20
# A turn costs the share of a stop's time that it changes the velocity by: sin(angle / 2), in 1024ths. The
# smallest angle is only the headings' rounding.
_TURN_SHARES = ints(
    [
        0,
        0,
        *((cos_sin(FULL_TURN * turn, 2 * HEADINGS)[1] << 10) // ONE for turn in range(2, HEADINGS // 2)),
        1024,
    ]
)


def performance_of(vehicle: Vehicle, wind: Wind) -> Ints:
    cos, sin = cos_sin(wind.bearing)
    air = [
        (ONE // 2 - speed * part) // ONE
        for speed in (wind.speed, wind.speed + wind.gust)
        for part in (sin, cos)
    ]
    own = vehicle.speed, vehicle.top_speed or vehicle.speed, vehicle.climb, vehicle.descent, vehicle.allowance
    return ints([*own, vehicle.climb_surcharge, vehicle.altitude, pace_of(vehicle.speed), *air])


@entry
def ground_speed(performance: Ints, air: int, dx: int, dy: int) -> int:
    """By the wind triangle. `air` is WIND or GUST."""
    speed, east, north = performance[SPEED], performance[air], performance[air + 1]
    if (east or north) and (dx or dy):
        while max(abs(dx), abs(dy)) < 1 << 20:  # or the length's rounding would show
            dx, dy = 16 * dx, 16 * dy
        length = length_of(dx, dy)
        along, across = (east * dx + north * dy) // length, abs(east * dy - north * dx) // length + 1
        forward = root_of(speed * speed - across * across) - 1 if across < speed else -UNLIMITED
        speed = max(along + forward, speed // _CRAWL, 1)
    return int(min(speed, performance[TOP_SPEED]))


@inlined
def _time(length: int, speed: int) -> int:
    return (length * MILLI + speed - 1) // speed


@entry
def piece_time(performance: Ints, speed: int, length: int, rise: int) -> int:
    """At this speed over the ground. A slope that is too steep for its rate of climb slows it down."""
    return max(_time(length, speed), _time(abs(rise), performance[CLIMB if rise > 0 else DESCENT]))


@entry
def climb_surcharge(performance: Ints, rise: int) -> int:
    return int((max(rise, 0) * performance[CLIMB_SURCHARGE] + performance[CLIMB] - 1) // performance[CLIMB])


@entry
def piece_surcharge(performance: Ints, time: int, gust_speed: int, length: int, rise: int) -> int:
    """Of a piece that takes `time`. A gust that would help counts for nothing."""
    return climb_surcharge(performance, rise) + max(_time(length, gust_speed) - time, 0)


@entry
def vertical_time(performance: Ints, rise: int, lands: bool) -> int:
    allowance = performance[ALLOWANCE] * (_LANDING_ALLOWANCES if lands else 1)
    return int(piece_time(performance, 1, 0, rise) + allowance) if rise else 0


@entry
def heading_of(dx: int, dy: int) -> int:
    """Anticlockwise from east. The opposite way is always just half of HEADINGS further."""
    # Up to 45 degrees, atan(t) is t * (1 + 0.35 * (1 - t)) eighths of a turn, to a quarter of a degree.
    ratio = (min(abs(dx), abs(dy)) << 10) // max(abs(dx), abs(dy), 1)
    angle = (ratio * (1024 + (356 * (1024 - ratio) >> 10)) * (HEADINGS // 8) + (1 << 19)) >> 20
    if abs(dy) > abs(dx):
        angle = HEADINGS // 4 - angle
    if dx < 0:
        angle = HEADINGS // 2 - angle
    return (-angle if dy < 0 else angle) % HEADINGS


@entry
def turn_time(allowance: int, arriving: int, leaving: int) -> int:
    """What it costs to pass a waypoint between two headings."""
    turn = (arriving - leaving) % HEADINGS
    return int(allowance * _TURN_SHARES[min(turn, HEADINGS - turn)] >> 10)
