"""The eight moves between the squares of a grid."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from uav_planner.airspace.walls import Walls, in_sight, is_free
from uav_planner.model.geometry import Point
from uav_planner.numerics.compiled import Ints, entry, filled, ints
from uav_planner.numerics.reference import held

# Anticlockwise from east, so that the difference of two directions is the turn between them.
EAST = (1, 1, 0, -1, -1, -1, 0, 1)
NORTH = (0, 1, 1, 1, 0, -1, -1, -1)
FREE = 1 << 8  # in a square's mask, beside a bit for each direction in which it can be left
_NUDGES = 8  # steps from the centre of a square to its edge
_STRAIGHT_FIRST = (0, 2, 4, 6, 1, 3, 5, 7)


@entry
def _fill_free(walls: Walls, places: Ints, masks: Ints) -> None:
    walls = held(walls)
    for square in range(len(masks)):
        masks[square] = FREE if is_free(walls, places[square, 0], places[square, 1]) else 0


@entry
def _nudge(walls: Walls, squares: Ints, pitch: int, places: Ints, masks: Ints) -> None:
    """Move each of these barred places to the nearest free air found within its square."""
    walls = held(walls)
    for square in squares:
        for attempt in range(8 * _NUDGES):
            reach, direction = pitch * (attempt // 8 + 1) // (2 * _NUDGES), _STRAIGHT_FIRST[attempt % 8]
            x, y = places[square, 0] + EAST[direction] * reach, places[square, 1] + NORTH[direction] * reach
            if is_free(walls, x, y):
                places[square, 0], places[square, 1], masks[square] = x, y, FREE
                break


@entry
def _fill_moves(walls: Walls, columns: int, places: Ints, masks: Ints) -> None:
    walls = held(walls)
    for square in range(len(masks)):
        for direction in range(4 if masks[square] else 0):
            other = square + NORTH[direction] * columns + EAST[direction]
            if not (
                0 <= square % columns + EAST[direction] < columns and other < len(masks) and masks[other]
            ):
                continue
            if in_sight(walls, places[square, 0], places[square, 1], places[other, 0], places[other, 1]):
                masks[square] |= 1 << direction
                masks[other] |= 16 << direction


def _beside(free: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The squares that are free, or touch one that is."""
    return np.asarray(sliding_window_view(np.pad(free, 1), (3, 3)).any(axis=(2, 3)))


class Lattice:
    """Squares, numbered row by row from the south-west, and the moves that the airspace allows."""

    def __init__(self, corner: Point, pitch: int, values: Ints, walls: Walls, nudges: bool = False) -> None:
        """With `nudges`, a square of some value whose centre is barred is flown over at another place."""
        self.corner, self.pitch = corner, pitch
        self.rows, self.columns = map(int, values.shape)
        rows, columns = np.divmod(np.arange(values.size, dtype=np.int64), self.columns)
        self.places = ints(np.column_stack([columns, rows]) * pitch + corner + pitch // 2)
        self.masks = filled(values.size)
        _fill_free(walls, self.places, self.masks)
        free = self.masks.reshape(values.shape) > 0
        if nudges:
            _nudge(
                walls,
                ints(np.flatnonzero(~free & _beside(free) & (values > 0))),
                pitch,
                self.places,
                self.masks,
            )
        _fill_moves(walls, self.columns, self.places, self.masks)
        self.offsets = [north * self.columns + east for east, north in zip(EAST, NORTH, strict=True)]

    def centre(self, square: int) -> Point:
        return Point(*self.places[square].tolist())

    def nearest(self, place: Point) -> int:
        column = min(max((place.x - self.corner.x) // self.pitch, 0), self.columns - 1)
        row = min(max((place.y - self.corner.y) // self.pitch, 0), self.rows - 1)
        return row * self.columns + column

    def around(self, one: Point, other: Point) -> Ints:
        """The squares within one square of the box that holds the two places."""
        (low_row, low_column), (high_row, high_column) = (
            divmod(self.nearest(Point(pick(one.x, other.x) + by, pick(one.y, other.y) + by)), self.columns)
            for pick, by in ((min, -self.pitch), (max, self.pitch))
        )
        rows, columns = np.arange(low_row, high_row + 1), np.arange(low_column, high_column + 1)
        return ints((rows[:, None] * self.columns + columns).ravel())

    def neighbours(self, square: int) -> list[int]:
        mask = int(self.masks[square])
        return [square + offset for direction, offset in enumerate(self.offsets) if mask >> direction & 1]
