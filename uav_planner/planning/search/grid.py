"""The eight moves between the squares of a grid."""

from collections.abc import Sequence

from uav_planner.airspace.walls import Walls, in_sight, is_free
from uav_planner.model.geometry import Point
from uav_planner.numerics.compiled import Ints, entry, filled

# Anticlockwise from east, so that the difference of two directions is the turn between them.
EAST = (1, 1, 0, -1, -1, -1, 0, 1)
NORTH = (0, 1, 1, 1, 0, -1, -1, -1)
FREE = 1 << 8  # in a square's mask, beside a bit for each direction in which it can be left


@entry
def _fill_masks(walls: Walls, west: int, south: int, pitch: int, masks: Ints) -> None:
    rows, columns = masks.shape
    for row in range(rows):
        for column in range(columns):
            masks[row, column] = FREE if is_free(walls, west + column * pitch, south + row * pitch) else 0
    for row in range(rows):
        for column in range(columns):
            x, y = west + column * pitch, south + row * pitch
            for direction in range(4 if masks[row, column] else 0):
                other_row, other_column = row + NORTH[direction], column + EAST[direction]
                is_free_too = (
                    other_row < rows and 0 <= other_column < columns and masks[other_row, other_column] > 0
                )
                if is_free_too and in_sight(
                    walls, x, y, x + EAST[direction] * pitch, y + NORTH[direction] * pitch
                ):
                    masks[row, column] |= 1 << direction
                    masks[other_row, other_column] |= 16 << direction


class Lattice:
    """Squares, numbered row by row from the south-west, and the moves that the airspace allows."""

    def __init__(self, corner: Point, pitch: int, shape: Sequence[int], walls: Walls) -> None:
        self.corner, self.pitch = corner, pitch
        self.rows, self.columns = int(shape[0]), int(shape[1])
        masks = filled((self.rows, self.columns))
        _fill_masks(walls, *self.centre(0), pitch, masks)
        self.masks = masks.ravel()
        self.offsets = [north * self.columns + east for east, north in zip(EAST, NORTH, strict=True)]

    def centre(self, square: int) -> Point:
        row, column = divmod(square, self.columns)
        return Point(
            self.corner.x + column * self.pitch + self.pitch // 2,
            self.corner.y + row * self.pitch + self.pitch // 2,
        )

    def nearest(self, place: Point) -> int:
        column = min(max((place.x - self.corner.x) // self.pitch, 0), self.columns - 1)
        row = min(max((place.y - self.corner.y) // self.pitch, 0), self.rows - 1)
        return row * self.columns + column

    def neighbours(self, square: int) -> list[int]:
        mask = int(self.masks[square])
        return [square + offset for direction, offset in enumerate(self.offsets) if mask >> direction & 1]
