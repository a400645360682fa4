"""Kernels that lay a straight leg over the surface, in as few pieces as its tolerance allows."""

from typing import NamedTuple

import numpy as np

from uav_planner.airspace.surface import Grid, surface_of
from uav_planner.model.mission import Mission
from uav_planner.model.units import UNLIMITED
from uav_planner.numerics.compiled import Ints, entry, filled, inlined, kernel
from uav_planner.numerics.integers import length_of
from uav_planner.numerics.reference import held

GRID_BITS = 16
_ONE = 1 << GRID_BITS
AT_LAYER = -UNLIMITED  # in place of a z: wherever the layer is


class Relief(NamedTuple):
    """The surface, with room to work in."""

    heights: Grid  # empty on flat ground
    lowest: Grid  # the lowest ground in the corridor, which the ceiling stands on
    west: int  # of the first node
    south: int
    cell: int  # mm between `split` nodes
    split: int
    step: int
    tolerance: int
    sag: int
    ceiling: int
    ducks_above: int  # a higher layer meets the ceiling somewhere
    floors: Ints  # by point of a leg
    room: int  # for that many
    pending: Ints  # points that will end a piece, each with its z
    knots: Ints  # the ends of the leg's pieces: x, y and z


def relief_of(mission: Mission) -> Relief:
    surface, terrain = surface_of(mission), mission.terrain
    if not (surface and terrain):
        flat = np.zeros((0, 0), np.int32)
        return Relief(
            flat,
            flat,
            0,
            0,
            1,
            1,
            1,
            0,
            0,
            UNLIMITED,
            UNLIMITED,
            filled(2),
            2,
            filled((2, 2)),
            filled((2, 3)),
        )
    room = (terrain.rows + terrain.columns) * terrain.cell // surface.step + 4
    return Relief(
        surface.heights,
        surface.lowest,
        *surface.first_node,
        terrain.cell,
        surface.split,
        surface.step,
        terrain.tolerance,
        surface.sag,
        mission.ceiling,
        mission.ceiling - terrain.tolerance - surface.relief,
        filled(room),
        room,
        filled((room, 2)),
        filled((room, 3)),
    )


@inlined
def bilinear(grid: Grid, east: int, north: int) -> int:
    """At a node's column and row in fixed point. Beyond the edge it is the edge's."""
    rows, columns = grid.shape
    east, north = min(max(east, 0), (columns - 1) * _ONE), min(max(north, 0), (rows - 1) * _ONE)
    column, row, right, up = east >> GRID_BITS, north >> GRID_BITS, east & _ONE - 1, north & _ONE - 1
    next_column, next_row = min(column + 1, columns - 1), min(row + 1, rows - 1)
    near = np.int64(grid[row, column]) * (_ONE - right) + np.int64(grid[row, next_column]) * right
    far = np.int64(grid[next_row, column]) * (_ONE - right) + np.int64(grid[next_row, next_column]) * right
    return int(near * (_ONE - up) + far * up >> 2 * GRID_BITS)


@inlined
def _in_nodes(relief: Relief, length: int) -> int:
    return (length * relief.split << GRID_BITS) // relief.cell


@inlined
def _floor(relief: Relief, east: int, north: int, layer: int) -> int:
    floor = bilinear(relief.heights, east, north) + layer
    if layer > relief.ducks_above:
        floor = min(floor, bilinear(relief.lowest, east, north) + relief.ceiling - relief.tolerance)
    return floor


@kernel
def floor_at(relief: Relief, x: int, y: int, layer: int) -> int:
    """The z of a layer: above the surface, but no higher than the ceiling allows."""
    if not len(relief.heights):
        return layer
    return _floor(relief, _in_nodes(relief, x - relief.west), _in_nodes(relief, y - relief.south), layer)


@kernel
def level_at(relief: Relief, x: int, y: int, z: int, layer: int) -> int:
    """The z at which a leg in this layer leaves a place or gets to it: `z` itself, if that will do."""
    floor = floor_at(relief, x, y, layer)
    if floor - relief.sag <= z < floor:
        # A leg can sag so far between two of its points. But z may as well be on a climb from a summit, and
        # then it is below the floor all round.
        for side in range(9):
            if (
                floor_at(relief, x + (side % 3 - 1) * relief.step, y + (side // 3 - 1) * relief.step, layer)
                <= z
            ):
                return z
    return z if floor <= z <= floor + relief.tolerance + relief.sag else floor


@kernel
def _worst_point(relief: Relief, first: int, start: int, last: int, end: int) -> int:
    """The point at which a straight piece is furthest below the floor or above the tolerance; or 0."""
    worst, most, count = 0, 0, last - first
    for point in range(first + 1, last):
        above = (start - relief.floors[point]) * count + (end - start) * (point - first)
        off = max(-above, above - relief.tolerance * count)
        if off > most:
            worst, most = point, off
    return worst


@kernel
def _lay(relief: Relief, ax: int, ay: int, az: int, bx: int, by: int, bz: int, layer: int) -> int:
    """Douglas and Peucker's method: split each piece at its worst point, until none is off."""
    last = min((length_of(bx - ax, by - ay) + relief.step - 1) // relief.step, relief.room - 1)
    east, north = _in_nodes(relief, ax - relief.west), _in_nodes(relief, ay - relief.south)
    east_step, north_step = (
        (_in_nodes(relief, bx - ax) << GRID_BITS) // last,
        (_in_nodes(relief, by - ay) << GRID_BITS) // last,
    )
    for point in range(1, last):
        relief.floors[point] = _floor(
            relief, east + (east_step * point >> GRID_BITS), north + (north_step * point >> GRID_BITS), layer
        )
    pending, knots = relief.pending, relief.knots
    pending[0, 0], pending[0, 1], depth, count, first, z = last, bz, 1, 1, 0, az
    while depth:
        worst = _worst_point(relief, first, z, pending[depth - 1, 0], pending[depth - 1, 1])
        if worst:
            pending[depth, 0], pending[depth, 1] = worst, relief.floors[worst] + relief.tolerance // 2
            depth += 1
            continue
        depth -= 1
        first, z = pending[depth, 0], pending[depth, 1]
        knots[count, 0], knots[count, 1] = ax + (bx - ax) * first // last, ay + (by - ay) * first // last
        knots[count, 2] = z
        count += 1
    return count


@kernel
def lay_leg(relief: Relief, ax: int, ay: int, az: int, bx: int, by: int, bz: int, layer: int) -> int:
    """Write the knots from a to b, and return how many. They are the same knots in either direction."""
    knots, is_turned = relief.knots, bx < ax or (bx == ax and by < ay)
    if is_turned:
        ax, ay, az, bx, by, bz = bx, by, bz, ax, ay, az
    knots[0, 0], knots[0, 1], knots[0, 2] = ax, ay, az
    knots[1, 0], knots[1, 1], knots[1, 2] = bx, by, bz
    count = _lay(relief, ax, ay, az, bx, by, bz, layer) if len(relief.heights) else 2
    for index in range(count // 2 if is_turned else 0):
        for axis in range(3):
            other = count - 1 - index
            knots[index, axis], knots[other, axis] = knots[other, axis], knots[index, axis]
    return count


@entry
def layer_z(relief: Relief, x: int, y: int, z: int, layer: int) -> int:
    return level_at(held(relief), x, y, z, layer)


@entry
def knots_between(relief: Relief, ax: int, ay: int, az: int, bx: int, by: int, bz: int, layer: int) -> int:
    return lay_leg(held(relief), ax, ay, az, bx, by, bz, layer)
