"""Cuts the piece that a mission needs out of height models, as a square grid in the mission frame."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from uav_planner.airspace.frame import Frame
from uav_planner.formats.raster.height_models import HeightModel
from uav_planner.formats.raster.raster import Floats
from uav_planner.model.errors import InputError
from uav_planner.model.geometry import Origin, Point
from uav_planner.model.units import MILLI

Heights = NDArray[np.float32]
# In mm: the cells of the grid, unless the models are finer or the piece too large for them; and the least.
_CELL, _FINEST = 10_000, 2_000
_MOST_NODES, _MOST_SAMPLES = 7_000_000, 100_000_000
# The projection is worked out at knots this many cells apart, between which it is straight to a few mm.
_KNOT_EVERY = 50
_ROWS_AT_ONCE = 200


class Cutting(NamedTuple):
    heights: Heights  # metres above the sea, the southern row first, with NaN where there are none
    cell: int
    corner: Point
    error: int  # mm by which a summit or a pit of the models lies beyond the heights round it


def _located(model: HeightModel, frame: Frame, xs: Sequence[int], ys: Sequence[int]) -> Floats:
    """The model's row and column of each place, by y and then x."""
    latitudes, longitudes = np.array([frame.to_degrees(x, y) for y in ys for x in xs]).T
    # Rounded, so that the last bits of another computer's projection seldom change the mission.
    with np.errstate(invalid="ignore"):
        located = np.array(model.locate(latitudes, longitudes), float).round(5)
    return located.reshape(2, len(ys), len(xs))


def _step_of(model: HeightModel, frame: Frame, place: Point) -> float:
    """The mm between its samples, in the direction in which they are closest."""
    located = _located(model, frame, (place.x, place.x + _CELL), (place.y, place.y + _CELL))
    steps = np.hypot(*(located[:, [0, 1], [1, 0]] - located[:, :1, 0]))
    return float(_CELL / steps.max()) if np.isfinite(steps).all() and steps.max() else math.inf


def _window(model: HeightModel, knots: Floats, source: object) -> tuple[slice, slice] | None:
    if not np.isfinite(knots).all():
        return None
    rows, columns = (
        slice(max(math.floor(axis.min()) - 1, 0), min(math.ceil(axis.max()) + 2, size))
        for axis, size in zip(knots, model.shape, strict=True)
    )
    if min(rows.stop - rows.start, columns.stop - columns.start) <= 0:
        return None
    if (rows.stop - rows.start) * (columns.stop - columns.start) > _MOST_SAMPLES:
        raise InputError(
            source, f"has more than the limit of {_MOST_SAMPLES} heights round the mission; coarsen it"
        )
    return rows, columns


def _sample(
    model: HeightModel, knots: Floats, ratio: float, heights: Heights, nearest: Heights, source: object
) -> None:
    """Fill the gaps in `heights`, and in `nearest` write the model's nearest sample as it is."""
    if (window := _window(model, knots, source)) is None:
        return
    samples = model.read(*window)
    if ratio > 1.2:  # a mast or a tree must not fall between two cells
        is_void = np.isnan(samples)
        samples = ndimage.maximum_filter(np.where(is_void, -np.inf, samples), 2 * math.ceil(ratio / 2) + 1)
        samples[is_void] = np.nan
    for first in range(0, len(heights), _ROWS_AT_ONCE):
        block, nearest_block = heights[first : first + _ROWS_AT_ONCE], nearest[first : first + _ROWS_AT_ONCE]
        nodes = np.mgrid[first : first + len(block), : block.shape[1]] / _KNOT_EVERY
        at = np.array([ndimage.map_coordinates(axis, nodes, order=1, mode="nearest") for axis in knots])
        is_gap = np.isnan(block)
        for axis, size in zip(at, model.shape, strict=True):
            is_gap &= (axis >= -model.overhang) & (axis <= size - 1 + model.overhang)
        at = at[:, is_gap] - [[window[0].start], [window[1].start]]
        block[is_gap] = ndimage.map_coordinates(samples, at, order=1, mode="nearest")
        nearest_block[is_gap] = ndimage.map_coordinates(samples, at, order=0, mode="nearest")
        # Only the node that is nearest to a sample speaks for it.
        is_far = (abs(at - np.rint(at)) > 0.71 * min(ratio, 1)).any(axis=0)
        nearest_block[is_gap] = np.where(is_far, np.nan, nearest_block[is_gap])


def _error(heights: Heights, nearest: Heights) -> int:
    worst = 0.0
    for sign in (1, -1):
        around = ndimage.maximum_filter(np.nan_to_num(sign * heights, nan=np.inf), 3)
        worst = max(worst, float(np.nanmax(sign * nearest - around, initial=0)))
    return math.ceil(worst * 10) * 100


def height_at_origin(models: Sequence[HeightModel], origin: Origin, source: object) -> float:
    """NaN where there is none."""
    heights = np.full((1, 1), np.nan, np.float32)
    for model in models:
        _sample(model, _located(model, Frame(origin), [0], [0]), 1, heights, heights.copy(), source)
    return round(float(heights[0, 0]), 1)


def cut_out(
    models: Sequence[HeightModel], origin: Origin, low: Point, high: Point, source: object
) -> Cutting:
    """A node of the grid stands on the origin. Rows and columns with no heights at all are left out."""
    frame, middle = Frame(origin), Point((low.x + high.x) // 2, (low.y + high.y) // 2)
    steps = [_step_of(model, frame, middle) for model in models]
    cell = max(round(min(*steps, _CELL) / MILLI) * MILLI, _FINEST)
    while (high.x - low.x) * (high.y - low.y) > _MOST_NODES * cell * cell:
        cell += MILLI
    xs, ys = (range(first // cell * cell, last + cell, cell) for first, last in zip(low, high, strict=True))
    heights, nearest = np.full((2, len(ys), len(xs)), np.nan, np.float32)
    knot_xs, knot_ys = (
        range(axis[0], axis[-1] + _KNOT_EVERY * cell, _KNOT_EVERY * cell) for axis in (xs, ys)
    )
    for model, step in zip(models, steps, strict=True):
        _sample(model, _located(model, frame, knot_xs, knot_ys), cell / step, heights, nearest, source)
    rows, columns = (np.flatnonzero(~np.isnan(heights).all(axis=axis)) for axis in (1, 0))
    if not len(rows):
        latitude, longitude = frame.to_degrees(*middle)
        raise InputError(
            source, f"has no heights near the mission, which is at {latitude:.4f}, {longitude:.4f}"
        )
    kept = np.s_[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    corner = Point(xs[columns[0]] - cell // 2, ys[rows[0]] - cell // 2)
    return Cutting(np.round(heights[kept], 1), cell, corner, _error(heights[kept], nearest[kept]))
