"""Whether the ground stands between two radios."""

from uav_planner.airspace.profile import GRID_BITS, bilinear
from uav_planner.airspace.surface import Grid
from uav_planner.model.geometry import Point, Position
from uav_planner.model.mission import Mission
from uav_planner.model.terrain import Terrain
from uav_planner.numerics.compiled import entry
from uav_planner.numerics.integers import length_of

_OFF_ITS_ROUTE, _LOWEST_ANTENNA = 3_000, 1_000  # mm


@entry
def _is_blocked(grid: Grid, cell: int, ax: int, ay: int, az: int, bx: int, by: int, bz: int) -> bool:
    """The places count from the first node."""
    count = 2 * length_of(bx - ax, by - ay) // cell + 1
    for point in range(1, count):
        east, north = (
            ((ax + (bx - ax) * point // count) << GRID_BITS) // cell,
            ((ay + (by - ay) * point // count) << GRID_BITS) // cell,
        )
        if bilinear(grid, east, north) > az + (bz - az) * point // count:
            return True
    return False


def is_hidden(terrain: Terrain | None, one: Position, other: Position) -> bool:
    if terrain is None:
        return False
    west, south = (edge + terrain.cell // 2 for edge in terrain.corner)
    (ax, ay, az), (bx, by, bz) = sorted((one, other))
    return _is_blocked(terrain.grid, terrain.cell, ax - west, ay - south, az, bx - west, by - south, bz)


def may_be_hidden(mission: Mission, one: Position, other: Position) -> bool:
    """For vehicles whose places are known only from their routes, and which may be a little lower."""

    def lowered(x: int, y: int, z: int) -> Position:
        return x, y, max(z - _OFF_ITS_ROUTE, mission.ground(Point(x, y)) + _LOWEST_ANTENNA)

    return bool(mission.terrain) and is_hidden(mission.terrain, lowered(*one), lowered(*other))
