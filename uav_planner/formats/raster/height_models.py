"""Opens models of the ground's height that know their place on Earth: SRTM tiles and GeoTIFF."""

import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from math import isqrt
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from uav_planner.formats.raster.geotiff import opened
from uav_planner.formats.raster.raster import Floats
from uav_planner.formats.syntax.text import read_bytes
from uav_planner.model.errors import InputError

# Metres above the sea. What lies outside marks a void, as -9999 and -32768 do.
LOWEST_GROUND, HIGHEST_GROUND = -500, 9_000
_LARGEST_TILE, _LARGEST_GEOTIFF = 2 * 3601**2, 512 << 20  # bytes
_MOST_TILES = 64
_TILE_NAME = re.compile(r"([NS])(\d\d)_?([EW])(\d\d\d)", re.I)
_METRES_IN = {
    "ft": 0.3048,
    "foot": 0.3048,
    "feet": 0.3048,
    "us survey foot": 1200 / 3937,
    "us-ft": 1200 / 3937,
    "ftus": 1200 / 3937,
}


class HeightModel(NamedTuple):
    shape: tuple[int, int]
    # From latitudes and longitudes to rows and columns, which are whole at the samples.
    locate: Callable[[Floats, Floats], tuple[Floats, Floats]]
    read: Callable[[slice, slice], NDArray[np.float32]]  # metres above the sea, with NaN for voids
    overhang: float  # the share of a step that its samples cover beyond the outermost


def _without_voids(heights: NDArray[Any]) -> NDArray[np.float32]:
    is_ground = (heights >= LOWEST_GROUND) & (heights <= HIGHEST_GROUND)
    return np.where(is_ground, heights, np.nan).astype(np.float32)


def _srtm_tile(name: str, load: Callable[[], bytes], size: int, path: Path) -> HeightModel:
    """Its samples are big-endian, from the north-west, and those at its edges are its neighbours' too."""
    place, side = _TILE_NAME.search(Path(name).name), isqrt(size // 2)
    if not place or int(place[2]) > 90 or int(place[4]) > 180:
        raise InputError(
            path,
            f"an SRTM tile's name gives its place, as in N46E007.hgt, and {Path(name).name[:60]!r} does not",
        )
    if side < 2 or size != 2 * side * side or size > _LARGEST_TILE:
        raise InputError(
            path, f"is not an SRTM tile: {size} bytes are no square of up to 3601 heights a side"
        )
    south = int(place[2]) * (1 if place[1] in "Nn" else -1)
    west = int(place[4]) * (1 if place[3] in "Ee" else -1)

    def locate(latitudes: Floats, longitudes: Floats) -> tuple[Floats, Floats]:
        return (south + 1 - latitudes) * (side - 1), ((longitudes - west + 180) % 360 - 180) * (side - 1)

    def read(rows: slice, columns: slice) -> NDArray[np.float32]:
        return _without_voids(np.frombuffer(load(), ">i2").reshape(side, side)[rows, columns])

    return HeightModel((side, side), locate, read, 1e-3)


@contextmanager
def _unzipping(path: Path) -> Iterator[None]:
    try:
        yield
    except (
        zipfile.BadZipFile,
        zlib.error,
        NotImplementedError,
        RuntimeError,
        EOFError,
        ValueError,
        OSError,
    ) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(path, f"is not a readable zip file: {error}") from None


def _zipped_tiles(path: Path) -> list[HeightModel]:
    with _unzipping(path):
        archive = zipfile.ZipFile(io.BytesIO(read_bytes(path, _LARGEST_GEOTIFF)))
    # macOS adds a file of its own for each that it zips.
    members = [
        one
        for one in archive.infolist()
        if one.filename.lower().endswith(".hgt") and "__MACOSX" not in one.filename
    ]
    if not 0 < len(members) <= _MOST_TILES:
        raise InputError(path, f"holds {len(members)} SRTM tiles (.hgt); expected from 1 to {_MOST_TILES}")

    def load(member: zipfile.ZipInfo) -> bytes:
        with _unzipping(path):
            data = archive.read(member)
        if len(data) != member.file_size:
            raise InputError(path, f"is damaged: {member.filename[:60]!r} is cut short")
        return data

    return [_srtm_tile(one.filename, partial(load, one), one.file_size, path) for one in members]


def _metres_per_unit(source: Any) -> float:
    vertical = re.search(r'VERT_CS\[.*?UNIT\["([^"]*)"', source.crs.to_wkt())
    return _METRES_IN.get((source.units[0] or (vertical[1] if vertical else "")).lower(), 1.0)


def _geotiff(path: Path) -> list[HeightModel]:
    with opened(path, _LARGEST_GEOTIFF) as source:
        if not source.crs:
            return []
        if source.count >= 3 and source.dtypes[0] == "uint8":
            raise InputError(path, "is a picture, and holds no heights")
        shape, system, to_pixels = source.shape, source.crs, ~source.transform

    def locate(latitudes: Floats, longitudes: Floats) -> tuple[Floats, Floats]:
        from rasterio.warp import transform

        try:
            xs, ys = map(np.array, transform("EPSG:4326", system, longitudes.tolist(), latitudes.tolist()))
        except Exception:  # the place is beyond the projection, and GDAL's errors have no common class
            xs = ys = np.full(len(latitudes), np.nan)
        if system.is_geographic:  # its longitudes may run past 180
            middle = _transformed(~to_pixels, shape[1] / 2, shape[0] / 2)[0]
            xs = (xs - middle + 180) % 360 - 180 + middle
        columns, rows = _transformed(to_pixels, xs, ys)
        return rows - 0.5, columns - 0.5

    def read(rows: slice, columns: slice) -> NDArray[np.float32]:
        with opened(path, _LARGEST_GEOTIFF) as source:
            window = (rows.start, rows.stop), (columns.start, columns.stop)
            heights = source.read(1, window=window, masked=True).astype(np.float32).filled(np.nan)
            return _without_voids((heights * source.scales[0] + source.offsets[0]) * _metres_per_unit(source))

    return [HeightModel(shape, locate, read, 0.5)]


def height_models(path: Path) -> list[HeightModel]:
    """None for a file that has no place on Earth, and so is a grid in the mission frame."""
    suffix = path.suffix.lower()
    if suffix == ".hgt":
        data = read_bytes(path, _LARGEST_TILE)
        return [_srtm_tile(path.name, lambda: data, len(data), path)]
    return _zipped_tiles(path) if suffix == ".zip" else _geotiff(path) if suffix in (".tif", ".tiff") else []


def _transformed(affine: Any, xs: Any, ys: Any) -> tuple[Any, Any]:
    """Versions of `affine` disagree on the operator for this."""
    return xs * affine.a + ys * affine.b + affine.c, xs * affine.d + ys * affine.e + affine.f
