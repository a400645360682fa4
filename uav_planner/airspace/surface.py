"""The one surface above which every vehicle flies its layer, so that layers keep vehicles apart on a slope.

It is the highest ground within a corridor, filled out wherever that is steeper than _STEEPEST. It is made
of whole numbers by maxima and sums alone, and so is the same on every computer.
"""

from functools import cached_property, lru_cache
from itertools import pairwise
from math import isqrt

import numpy as np
from numpy.typing import NDArray

from uav_planner.airspace.outline import Outline, box_zone
from uav_planner.model.geometry import Point, Zone
from uav_planner.model.mission import Mission
from uav_planner.model.terrain import Terrain
from uav_planner.model.units import MILLI, MILLION, ceil_div

Grid = NDArray[np.int32]
# In mm. The corridor reaches this far to each side, or as far as the margin. A coarser grid is split, so that
# the corridor does not grow to a whole cell.
_CORRIDOR, _COARSEST = 10_000, 15_000
_MOST_SPLIT_NODES = 4_500_000
_STEEPEST = 1_000  # thousandths, to the north and to the east
# Layers are this much further apart than they need to be, in mm, for errors in holding a height.
_HEIGHT_ERROR = 3_000
_ROUNDING = 20


def _split_rows(grid: Grid, split: int) -> Grid:
    fine = np.empty(((len(grid) - 1) * split + 1, grid.shape[1]), np.int32)
    fine[::split], steps = grid, np.diff(grid, axis=0).astype(np.int64) if split > 1 else grid
    for part in range(1, split):
        fine[part::split] = grid[:-1] + steps * part // split
    return fine


def _limit_slope(grid: Grid, rise: int) -> None:
    """Raise each node to no less than `rise` below its neighbours."""
    for view in (grid, grid[::-1], grid.T, grid.T[::-1]):
        for before, row in pairwise(view):
            np.maximum(row, before - rise, out=row)


class Surface:
    def __init__(self, terrain: Terrain, margin: int) -> None:
        from scipy import ndimage  # slow to load, and of no use on flat ground

        self._terrain, wanted = terrain, ceil_div(terrain.cell, _CORRIDOR) if terrain.cell > _COARSEST else 1
        self.split = max(min(wanted, isqrt(_MOST_SPLIT_NODES // terrain.grid.size)), 1)
        self._pitch = terrain.cell // self.split
        self.first_node = Point(*(edge + terrain.cell // 2 for edge in terrain.corner))
        ground = np.ascontiguousarray(_split_rows(_split_rows(terrain.grid, self.split).T, self.split).T)
        radius = max((max(_CORRIDOR, margin) + self._pitch // 2) // self._pitch, 1)
        # A leg is held to the surface at points this far apart, which then cover all the ground between them.
        self.step = max(radius * self._pitch // 2, 1)
        self._highest: Grid = ndimage.maximum_filter(ground, 2 * radius + 1, mode="nearest") + terrain.error
        self.lowest: Grid = ndimage.minimum_filter(ground, 2 * radius + 1, mode="nearest") - terrain.error
        self.heights = self._highest.copy()
        _limit_slope(self.heights, self._pitch * _STEEPEST // MILLI)

    def _slope(self, heights: Grid) -> int:
        """At least the steepest, in thousandths."""
        north, east = (int(abs(np.diff(heights, axis=axis)).max(initial=0)) for axis in (0, 1))
        return ceil_div(isqrt(north * north + east * east) * MILLI, self._pitch)

    @cached_property
    def _steepest(self) -> int:
        return self._slope(self.heights)

    @property
    def sag(self) -> int:
        """How far a straight piece can be off the surface's shape between two of the points that hold it."""
        return self.step * self._steepest // (2 * MILLI) + _ROUNDING

    def height_apart(self, separation: int) -> int:
        """Two copies of the surface this far above each other keep the separation on its steepest slope."""
        return ceil_div(separation * (isqrt(MILLION + self._steepest**2) + 1), MILLI)

    @cached_property
    def relief(self) -> int:
        """The most by which the surface stands above the ground."""
        return int((self.heights - self.lowest).max())

    def _node(self, place: Point) -> tuple[int, int]:
        row, column = (
            min(max((place[axis] - self.first_node[axis]) * self.split // self._terrain.cell, 0), size - 1)
            for axis, size in zip((1, 0), self.heights.shape, strict=True)
        )
        return row, column

    def roughness(self, low: Point, high: Point) -> int:
        """The greatest difference of height within one corridor, in this box."""
        (south, west), (north, east) = self._node(low), self._node(high)
        box = np.s_[south : north + 2, west : east + 2]
        return int((self._highest[box] - self.lowest[box]).max())

    def slope_within(self, place: Point, reach: int) -> int:
        (south, west), (north, east) = (
            self._node(Point(place.x + by, place.y + by)) for by in (-reach, reach)
        )
        return self._slope(self.heights[south : north + 2, west : east + 2])

    def zones_without_room(self, room: int, for_layer: bool = False) -> tuple[Zone, ...]:
        """Where the highest ground in the corridor, or the surface, is more than `room` above the lowest."""
        marked = (self.heights if for_layer else self._highest) - self.lowest > min(room, 1 << 30)
        return zones_round(marked, self.first_node, self._terrain.cell, self.split)


def zones_round(marked: NDArray[np.bool_], first: Point, cell: int, split: int = 1) -> tuple[Zone, ...]:
    """Boxes over all that lies between the marked nodes and their neighbours."""

    def edge(axis: int, node: int) -> int:
        return first[axis] + node * cell // split

    zones, begun = [], dict[tuple[int, int], int]()  # the row since which each run of columns is marked
    rows = np.flatnonzero(marked.any(axis=1)).tolist()
    for row in sorted({*rows, *(row + 1 for row in rows)}):
        flips = np.flatnonzero(
            np.diff(marked[row : row + 1].any(axis=0), prepend=False, append=False)
        ).tolist()
        runs = {run: begun.pop(run, row) for run in zip(flips[::2], flips[1::2], strict=True)}
        for (west, east), south in begun.items():
            zones.append(box_zone(edge(0, west - 1), edge(1, south - 1), edge(0, east) + 1, edge(1, row) + 1))
        begun = runs
    return tuple(zones)


@lru_cache(maxsize=2)
def _surface(heights: Terrain, margin: int) -> Surface:
    return Surface(heights, margin)


def surface_of(mission: Mission) -> Surface | None:
    return _surface(mission.terrain.bare, mission.margin) if mission.terrain else None


def void_zones(terrain: Terrain) -> tuple[Zone, ...]:
    first = Point(*(edge + terrain.cell // 2 for edge in terrain.corner))
    return zones_round(terrain.is_void, first, terrain.cell) if terrain.voids else ()


def layer_gap(mission: Mission) -> int:
    """Layers this far apart keep the separation by themselves."""
    if not (mission.terrain and mission.separation and (surface := surface_of(mission))):
        return mission.separation
    return surface.height_apart(mission.separation) + surface.sag + mission.terrain.tolerance


def layer_spacing(mission: Mission) -> int:
    return layer_gap(mission) + _HEIGHT_ERROR


def highest_layer(mission: Mission) -> int:
    """That fits under the ceiling on level ground."""
    terrain = mission.terrain
    return mission.ceiling - (terrain.tolerance + 2 * terrain.error if terrain else 0)


@lru_cache(maxsize=4)
def _barred_ground(terrain: Terrain, surface: Surface, room: int) -> tuple[Zone, ...]:
    return void_zones(terrain) + surface.zones_without_room(room - terrain.tolerance)


def ground_limits(mission: Mission) -> tuple[tuple[Zone, ...], tuple[Outline, ...]]:
    """The zones and the fences that the terrain makes. At a cliff no height keeps clearance and ceiling."""
    terrain, surface = mission.terrain, surface_of(mission)
    if not (terrain and surface):
        return (), ()
    zones = _barred_ground(terrain, surface, mission.ceiling - mission.clearance)
    return zones, (box_zone(*terrain.corner, *terrain.far_corner).polygon,)
