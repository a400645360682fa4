"""The tiles of a search, each vehicle's walk over them, and kernels that measure and lay a walk.

A walk is a list of tiles, each beside the one before. A *draft* is a new stretch of tiles for it.
"""

from typing import NamedTuple

from uav_planner.kinds.search.efforts import effort
from uav_planner.kinds.search.grid import EAST, NORTH
from uav_planner.numerics.compiled import Ints, entry, inlined, kernel
from uav_planner.numerics.reference import held

LONGEST_DRAFT = 4096  # tiles
FAILED = -1
# What a turn of 0, 45, 90, 135 and 180 degrees takes of the time for a stop, as the flight model charges it.
_TURN_SHARES, _SHARE_BITS = (0, 392, 725, 947, 1024), 10
_DIRECTIONS = (5, 6, 7, 4, -1, 0, 3, 2, 1)  # by 3 * north + east + 4
# The orders in which a line makes up its two distances.
EAST_FIRST, NORTH_FIRST, DIAGONAL_FIRST, DIAGONAL_LAST = range(4)


class Tiles(NamedTuple):
    """The map and the vehicles. Tiles are numbered row by row from the south-west."""

    values: Ints  # by tile: the probability still in it
    masks: Ints  # by tile: a bit for each direction in which it can be left
    xs: Ints  # by tile: its column
    ys: Ints
    columns: int
    rows: int
    factors: Ints  # by earlier passes: the share of a tile's value that the next finds
    straight: int  # mm between the centres of two tiles side by side
    is_level: bool
    heights: Ints  # by tile: of the surface
    efforts: Ints  # by vehicle: what wind and slopes make of a step, see `efforts_of`
    distances: Ints  # by place and tile: the length flown to or from off the lattice
    entries: Ints  # by vehicle: its row in that
    exits: Ints
    budgets: Ints  # by vehicle, mm
    corners: Ints  # by vehicle: the mm that it could fly in the time allowed for a stop


class Walks(NamedTuple):
    """A solution, with room to work in."""

    tiles: Ints  # by vehicle and position
    sizes: Ints  # by vehicle: the positions in use
    lengths: Ints  # by vehicle: mm, with what the corners take
    prices: Ints  # by vehicle: the probability that a straight step must find to pay
    passes: Ints  # by tile, of all walks
    visitor: Ints  # by tile: the position at which some walk last passed it
    ahead: Ints  # what the walk being annealed finds from each of its PARTS on
    draft: Ints
    rng: Ints
    work: Ints  # one counter, in about the time that it takes to visit a tile


@inlined
def direction_between(tiles: Tiles, start: int, end: int) -> int:
    return _DIRECTIONS[3 * (tiles.ys[end] - tiles.ys[start]) + tiles.xs[end] - tiles.xs[start] + 4]


@inlined
def corner_length(tiles: Tiles, vehicle: int, first: int, second: int) -> int:
    share = _TURN_SHARES[min((first - second) & 7, (second - first) & 7)] if min(first, second) >= 0 else 0
    return int(tiles.corners[vehicle] * share >> _SHARE_BITS)


@inlined
def step_length(tiles: Tiles, vehicle: int, tile: int, direction: int) -> int:
    level = tiles.efforts[vehicle, direction]
    if tiles.is_level:
        return int(level)
    rise = tiles.heights[tile + NORTH[direction] * tiles.columns + EAST[direction]] - tiles.heights[tile]
    return effort(tiles.efforts[vehicle], level, rise)


@inlined
def draw_line(tiles: Tiles, draft: Ints, count: int, x: int, y: int, style: int) -> int:
    """Extend a draft of `count` tiles to (x, y). Returns its new count, or FAILED."""
    if count == FAILED or not (0 <= x < tiles.columns and 0 <= y < tiles.rows):
        return FAILED
    tile = draft[count - 1]
    dx, dy = x - tiles.xs[tile], y - tiles.ys[tile]
    if count + abs(dx) + abs(dy) >= LONGEST_DRAFT:
        return FAILED
    while dx or dy:
        east, north = min(max(dx, -1), 1), min(max(dy, -1), 1)
        if east and north and (style == EAST_FIRST or (style == DIAGONAL_LAST and abs(dx) > abs(dy))):
            north = 0
        elif east and north and (style == NORTH_FIRST or (style == DIAGONAL_LAST and abs(dy) > abs(dx))):
            east = 0
        if not tiles.masks[tile] >> _DIRECTIONS[3 * north + east + 4] & 1:
            return FAILED
        tile, dx, dy = tile + north * tiles.columns + east, dx - east, dy - north
        draft[count] = tile
        count += 1
    return count


@inlined
def ends_length(tiles: Tiles, vehicle: int, head: int, tail: int) -> int:
    """The length flown to a first tile and from a last one, where these are not -1."""
    entering = tiles.distances[tiles.entries[vehicle], head] if head >= 0 else 0
    return int(entering + (tiles.distances[tiles.exits[vehicle], tail] if tail >= 0 else 0))


@kernel
def _flood(tiles: Tiles, start: int, goal: int, towards: Ints, queue: Ints) -> bool:
    """Breadth first from `goal`; each tile reached points towards it."""
    for tile in range(len(towards)):
        towards[tile] = FAILED
    towards[goal], queue[0], taken, count = goal, goal, 0, 1
    while taken < count and towards[start] == FAILED:
        tile, taken = queue[taken], taken + 1
        for direction in (0, 2, 4, 6, 1, 3, 5, 7):
            other = tile + NORTH[direction] * tiles.columns + EAST[direction]
            if tiles.masks[tile] >> direction & 1 and towards[other] == FAILED:
                towards[other], queue[count], count = tile, other, count + 1
    return bool(towards[start] != FAILED)


@entry
def lay(tiles: Tiles, walks: Walks, vehicle: int, goals: Ints, towards: Ints, queue: Ints) -> None:
    """Begin a walk through these tiles, for as long as its budget lasts."""
    tiles, walks = held(tiles), held(walks)
    here, size, heading = goals[0], 1, -1
    flown = ends_length(tiles, vehicle, here, -1)
    walks.tiles[vehicle, 0] = here
    for goal in goals[1:]:
        walks.draft[0] = here
        count = draw_line(tiles, walks.draft, 1, tiles.xs[goal], tiles.ys[goal], DIAGONAL_LAST)
        if count == FAILED and not _flood(tiles, here, goal, towards, queue):
            continue
        index = 1
        while here != goal and size < walks.tiles.shape[1]:
            tile = towards[here] if count == FAILED else walks.draft[index]
            direction = direction_between(tiles, here, tile)
            step = step_length(tiles, vehicle, here, direction) + corner_length(
                tiles, vehicle, heading, direction
            )
            if flown + step + ends_length(tiles, vehicle, -1, tile) > tiles.budgets[vehicle]:
                break
            walks.tiles[vehicle, size] = here = tile
            flown, size, index, heading = flown + step, size + 1, index + 1, direction
        if here != goal:
            break
    for position in range(size):
        walks.passes[walks.tiles[vehicle, position]] += 1
    walks.sizes[vehicle], walks.lengths[vehicle] = size, flown + ends_length(tiles, vehicle, -1, here)
