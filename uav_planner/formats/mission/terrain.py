"""Reads and writes a mission's `terrain`."""

import base64
import binascii
import math
import zlib
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from uav_planner.formats.mission.numbers import number_data, place_data
from uav_planner.formats.mission.places import Places
from uav_planner.formats.raster.height_models import HIGHEST_GROUND, LOWEST_GROUND, HeightModel, height_models
from uav_planner.formats.raster.placed_grid import GRID_KEYS, path_in, read_grid
from uav_planner.formats.raster.raster import MAX_CELLS
from uav_planner.formats.syntax.field import Field
from uav_planner.model.errors import InputError
from uav_planner.model.geometry import Origin, Point
from uav_planner.model.terrain import Terrain
from uav_planner.model.units import MILLI, from_milli, to_milli

if TYPE_CHECKING:
    from uav_planner.formats.raster.resampling import Cutting

KEYS = (*GRID_KEYS, "packed", "rows", "around", "error", "tolerance")
# In mm.
TOLERANCE = 5_000
_AROUND = 1_000_000  # the job, that is cut out of a height model for detours and for added targets
# Height models are good to about this. An origin that is further off has another datum, or another place.
_ORIGIN_OFF = 15_000
_VOID = -(2**31)
Grid = NDArray[np.int32]


def _in_millimetres(metres: NDArray[Any]) -> Grid:
    grid = np.full(metres.shape, _VOID, "<i4")
    for row, values in zip(grid, metres, strict=True):  # row by row, to need no second copy of a large grid
        np.copyto(row, np.rint(values.astype(float) * MILLI), "unsafe", ~np.isnan(values))
    return grid


def _terrain_of(grid: Grid, cell: int, corner: Point, source: object) -> Terrain:
    is_void = grid == _VOID
    if is_void.all():
        raise InputError(source, "the terrain has no heights at all")
    if is_void.any():
        from scipy import ndimage

        grid = grid[
            tuple(ndimage.distance_transform_cdt(is_void, return_distances=False, return_indices=True))
        ]
    voids = np.packbits(is_void).tobytes() if is_void.any() else b""
    return Terrain(len(grid), grid.shape[1], cell, corner, grid.tobytes(), voids)


def _unpacked(field: Field) -> Grid:
    try:
        data = zlib.decompressobj().decompress(
            base64.b64decode(field["packed"].text(), validate=True), 4 * MAX_CELLS
        )
        steps = np.frombuffer(data, "<i4").reshape(field["rows"].whole(least=1), -1)
    except (binascii.Error, zlib.error, ValueError) as error:
        if isinstance(error, InputError):
            raise
        field["packed"].fail("is damaged")
    grid: Grid = np.cumsum(steps, axis=1, dtype="<i4")
    if not grid.size or (abs(grid[grid != _VOID]) > 2 * HIGHEST_GROUND * MILLI).any():
        field["packed"].fail("is damaged")
    return grid


class TerrainReader:
    """The origin's height comes first, as other places depend on it. The piece to cut depends on those."""

    def __init__(self, field: Field, origin: Origin | None) -> None:
        self._field = field.only(*KEYS)
        if sum(bool(field[key]) for key in ("file", "values", "packed")) != 1:
            field.fail("a terrain has either a `file` or `values`")
        files = list(field["file"]) if field["file"].is_list else [field["file"]] * bool(field["file"])
        opened = [height_models(path_in(file)) for file in files]
        self._models = [model for models in opened for model in models]
        self._source = ", ".join(str(path_in(file)) for file in files) or field.source
        if field["file"].is_list and not (opened and all(opened)):
            field["file"].fail("only SRTM tiles and GeoTIFFs with a coordinate system can be listed together")
        for key in GRID_KEYS[2:] if self._models else ():
            if field[key]:
                field[key].fail("the file says this itself")
        if self._models and not origin:
            field["file"].fail("is georeferenced, so the mission needs an `origin`")
        self._grid = None if self._models else self._read_grid(Places(origin))

    def _read_grid(self, places: Places) -> Terrain:
        field = self._field
        if field["packed"]:
            cell, corner = field["cell"].scaled(least=0.01, most=100_000), places.point(field["corner"])
            return _terrain_of(_unpacked(field), cell, corner, field.source)
        grid = read_grid(field, places, least=-1e300)
        is_wrong = (grid.values < LOWEST_GROUND) | (grid.values > HIGHEST_GROUND)
        grid.refuse(
            is_wrong, "is no height on Earth; if it marks missing data, give it as the terrain's `nodata`"
        )
        return _terrain_of(
            _in_millimetres(grid.values[:: -1 if grid.north_first else 1]),
            grid.cell,
            grid.corner,
            grid.source,
        )

    def _height_at_origin(self, origin: Origin | None) -> int | None:
        if grid := self._grid:
            # With no origin the frame's zero is only a convention, so the nearest height will do.
            return grid.height_at(Point(0, 0)) if not origin or is_known(grid, Point(0, 0)) else None
        from uav_planner.formats.raster.resampling import height_at_origin  # SciPy is slow to load

        assert origin
        height = height_at_origin(self._models, origin, self._source)
        return None if math.isnan(height) else to_milli(height)

    def datum(self, field: Field, origin: Origin | None) -> int:
        """The height of the frame's zero above the sea. `field` is the origin's."""
        ground = self._height_at_origin(origin)
        if not (origin and field["alt"]):
            if ground is None:
                field.fail(
                    "the terrain has no height there; is it of the same place? If so, give the origin's `alt`"
                )
            return ground
        if ground is not None and abs(origin.altitude - ground) > _ORIGIN_OFF:
            field["alt"].fail(
                f"is {from_milli(origin.altitude):g} m, but the terrain there is "
                f"{from_milli(ground):.1f} m above the sea. Leave it out to take the terrain's; "
                "a GPS receiver's height above the ellipsoid will not do"
            )
        return origin.altitude

    def terrain(self, places: Places, origin: Origin | None, datum: int, job: Sequence[Point]) -> Terrain:
        field, error = self._field, 0
        if terrain := self._grid:
            terrain = replace(terrain, corner=places.point(field["corner"])) if field["corner"] else terrain
        else:
            assert origin
            cutting = cut_for(
                self._models, origin, job, field["around"].scaled(_AROUND, most=100_000), self._source
            )
            terrain = _terrain_of(
                _in_millimetres(cutting.heights), cutting.cell, cutting.corner, self._source
            )
            error = cutting.error
        self._grid = None
        for corner in (terrain.corner, terrain.far_corner):
            places.include(field, corner)
        return replace(
            terrain,
            heights=(terrain.grid - np.int32(datum)).tobytes(),
            error=error + field["error"].scaled(0, most=1000),
            tolerance=field["tolerance"].scaled(TOLERANCE, least=0.1, most=1000),
        )


def cut_for(
    models: Sequence[HeightModel],
    origin: Origin,
    job: Sequence[Point],
    around: int = _AROUND,
    source: object = "",
) -> "Cutting":
    from uav_planner.formats.raster.resampling import cut_out

    xs, ys = zip(*job, strict=True)
    return cut_out(
        models,
        origin,
        Point(min(xs) - around, min(ys) - around),
        Point(max(xs) + around, max(ys) + around),
        source,
    )


def is_known(terrain: Terrain, place: Point) -> bool:
    column, row = ((at - edge) // terrain.cell for at, edge in zip(place, terrain.corner, strict=True))
    return (
        terrain.covers(place)
        and not terrain.is_void[min(row, terrain.rows - 1), min(column, terrain.columns - 1)]
    )


def terrain_data(terrain: Terrain, datum: int) -> dict[str, object]:
    """Packed: base 64 of zlib of each row's steps from west to east, as 32-bit millimetres."""
    grid = np.where(terrain.is_void, np.int32(_VOID), terrain.grid + np.int32(datum))
    steps = np.diff(grid, axis=1, prepend=np.int32(0)).astype("<i4")
    return {
        "packed": base64.b64encode(zlib.compress(steps.tobytes(), 1)).decode(),
        "rows": terrain.rows,
        "corner": place_data(terrain.corner),
        **{key: number_data(getattr(terrain, key)) for key in ("cell", "error", "tolerance")},
    }
