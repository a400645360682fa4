"""The ground under a mission, as a grid of whole millimetres in the mission frame."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from uav_planner.model.geometry import Point


@dataclass(frozen=True)
class Terrain:
    """Each height stands at the middle of its cell, and the ground between them is bilinear."""

    rows: int
    columns: int
    cell: int
    corner: Point  # the south-west one
    heights: bytes  # little-endian 32-bit integers, above the origin's ground, the southern row first
    voids: bytes = b""  # a bit for each cell that has no height, and holds that of the nearest instead
    error: int = 0  # by which the real ground may be higher or lower
    tolerance: int = 0  # by which a leg may fly above its layer, to do with fewer waypoints

    @cached_property
    def grid(self) -> NDArray[np.int32]:
        return np.frombuffer(self.heights, dtype="<i4").reshape(self.rows, self.columns)

    @cached_property
    def is_void(self) -> NDArray[np.bool_]:
        bits = np.frombuffer(self.voids or bytes(1), np.uint8)
        return np.unpackbits(bits, count=self.rows * self.columns).view(bool).reshape(self.rows, self.columns)

    @cached_property
    def bare(self) -> "Terrain":
        """The ground alone, without what says how to fly over it."""
        return replace(self, tolerance=0)

    @property
    def far_corner(self) -> Point:
        return Point(self.corner.x + self.columns * self.cell, self.corner.y + self.rows * self.cell)

    def covers(self, place: Point) -> bool:
        return all(
            low <= at <= high for low, at, high in zip(self.corner, place, self.far_corner, strict=True)
        )

    def height_at(self, place: Point) -> int:
        """Beyond the edge it is the edge's."""
        cell = self.cell
        (column, east), (row, north) = (
            divmod(min(max(at - edge - cell // 2, 0), (size - 1) * cell), cell)
            for at, edge, size in zip(place, self.corner, (self.columns, self.rows), strict=True)
        )
        square = self.grid[row : row + 2, column : column + 2].tolist()
        south_side, north_side = (one[0] * (cell - east) + one[-1] * east for one in (square[0], square[-1]))
        return int((south_side * (cell - north) + north_side * north + cell * cell // 2) // (cell * cell))
