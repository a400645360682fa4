"""What wind and slopes make of a search's lengths. The lane kernels reckon in mm of calm, level flight."""

from uav_planner.airspace.flight_model import FlightModel
from uav_planner.airspace.motion import GUST, SPEED, WIND, ground_speed
from uav_planner.airspace.paths import NO_PATH
from uav_planner.airspace.profile import Relief, floor_at
from uav_planner.kinds.search.grid import EAST, NORTH
from uav_planner.model.units import MILLI
from uav_planner.numerics.compiled import Ints, entry, filled, inlined
from uav_planner.numerics.integers import length_of
from uav_planner.numerics.reference import held

EFFORT_BITS = 10
# In a vehicle's row of efforts: after one for a step in each direction, what a mm up, a mm down, and the
# surcharge for a mm up are worth, in fixed point.
UP, DOWN, UP_SURCHARGE = range(8, 11)
_POINTS = 24  # at which the way to a tile is held against the surface


def efforts_of(model: FlightModel, straight: int, diagonal: int) -> list[int]:
    vehicle, performance = model.vehicle, model.performance
    steps = [
        (diagonal if direction & 1 else straight) * vehicle.speed // slower_speed(performance, east, north)
        for direction, (east, north) in enumerate(zip(EAST, NORTH, strict=True))
    ]
    up, down = ((vehicle.speed << EFFORT_BITS) // rate for rate in (vehicle.climb, vehicle.descent))
    return [*steps, up, down, up * vehicle.climb_surcharge // MILLI]


@entry
def slower_speed(performance: Ints, dx: int, dy: int) -> int:
    """Over the ground, in the wind or in a gust."""
    return min(ground_speed(performance, WIND, dx, dy), ground_speed(performance, GUST, dx, dy))


@inlined
def effort(efforts: Ints, level: int, rise: int) -> int:
    """Of a piece whose level flight alone would take `level`."""
    if rise > 0:
        return int(
            max(level, rise * efforts[UP] >> EFFORT_BITS) + (rise * efforts[UP_SURCHARGE] >> EFFORT_BITS)
        )
    return int(max(level, -rise * efforts[DOWN] >> EFFORT_BITS))


@entry
def _fill_heights(relief: Relief, places: Ints, heights: Ints) -> None:
    relief = held(relief)
    for tile in range(len(places)):
        heights[tile] = floor_at(relief, places[tile, 0], places[tile, 1], 0)


def surface_heights(relief: Relief, places: Ints) -> Ints:
    heights = filled(len(places))
    _fill_heights(relief, places, heights)
    return heights


@entry
def weigh_distances(
    relief: Relief, performance: Ints, efforts: Ints, x: int, y: int, sign: int, places: Ints, distances: Ints
) -> None:
    """Scale the lengths from (x, y) to each tile, or with a sign of -1 back, by the straight way's effort."""
    relief = held(relief)
    pieces = _POINTS if len(relief.heights) else 1
    for tile in range(len(places)):
        dx, dy = places[tile, 0] - x, places[tile, 1] - y
        length = length_of(dx, dy)
        if not length or distances[tile] >= NO_PATH:
            continue
        level = length * performance[SPEED] // (slower_speed(performance, sign * dx, sign * dy) * pieces)
        total, z = 0, floor_at(relief, x, y, 0)
        for piece in range(1, pieces + 1):
            before, z = z, floor_at(relief, x + dx * piece // pieces, y + dy * piece // pieces, 0)
            total += effort(efforts, level, sign * (z - before))
        distances[tile] = distances[tile] * ((total << EFFORT_BITS) // length + 1) >> EFFORT_BITS
