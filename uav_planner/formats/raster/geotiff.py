"""Reads a GeoTIFF into the mission frame."""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from uav_planner.airspace.frame import MAX_RANGE, Frame
from uav_planner.formats.raster.raster import Floats, Raster, check_size
from uav_planner.formats.syntax.text import read_bytes
from uav_planner.model.errors import InputError

_SUBSAMPLES = 3


def _pixel_side(source: Any, plane: str) -> float:
    """The side of a square with the area of the middle pixel, in metres, to three figures."""
    from rasterio.warp import transform

    x, y = source.width / 2, source.height / 2
    corners = [source.transform * corner for corner in ((x, y), (x + 1, y), (x, y + 1))]
    xs, ys = transform(source.crs, plane, *zip(*corners, strict=True))
    area = abs((xs[1] - xs[0]) * (ys[2] - ys[0]) - (xs[2] - xs[0]) * (ys[1] - ys[0]))
    return float(f"{math.sqrt(area):.3g}")


def _reprojected(source: Any, values: Floats, frame: Frame, path: Path) -> Raster:
    """Square cells of about the pixels' area, with the same total."""
    from rasterio.warp import Resampling, reproject, transform, transform_bounds

    latitude, longitude = frame.to_degrees(0, 0)
    middle = source.transform * (source.width / 2, source.height / 2)
    (east,), (north,) = transform(source.crs, "EPSG:4326", [middle[0]], [middle[1]])
    if not frame.range_to(north, east) <= MAX_RANGE:
        raise InputError(
            path,
            f"lies at {north:.4f}, {east:.4f}, more than {MAX_RANGE / 1000:g} km from the mission's origin",
        )
    plane = f"+proj=ortho +lat_0={latitude:.9f} +lon_0={longitude:.9f} +datum=WGS84 +units=m"
    cell = _pixel_side(source, plane)
    west, south, east, north = (
        round(edge, 1) for edge in transform_bounds(source.crs, plane, *source.bounds)
    )
    rows, columns = (max(math.ceil(span / cell - 0.05), 1) for span in (north - south, east - west))
    check_size(rows, columns, path)
    split = _SUBSAMPLES if rows * columns < 4_000_000 else 1
    fine, pitch = np.zeros((rows * split, columns * split)), cell / split
    target = type(source.transform)(pitch, 0, west, 0, -pitch, south + rows * cell)
    reproject(
        values,
        fine,
        src_transform=source.transform,
        src_crs=source.crs,
        dst_transform=target,
        dst_crs=plane,
        resampling=Resampling.nearest,
    )
    sums = fine.reshape(rows, split, columns, split).sum(axis=(1, 3))
    # Rounded, so that the last bits of another computer's projection seldom change the mission.
    scaled = (sums * (values.sum() / (sums.sum() or 1.0))).astype(np.float32).astype(float)
    return Raster(scaled, cell, (west, south), north_first=True)


@contextmanager
def opened(path: Path, most: int) -> Iterator[Any]:
    """From memory, so that GDAL follows no link to another file or to a server."""
    try:
        import rasterio
    except ImportError:
        raise InputError(path, "reading GeoTIFF needs rasterio: pip install rasterio") from None
    data = read_bytes(path, most)
    try:
        with warnings.catch_warnings(), rasterio.MemoryFile(data) as memory:
            warnings.simplefilter("ignore")
            with memory.open(driver="GTiff") as source:
                yield source
    except InputError:
        raise
    except Exception as error:  # GDAL's errors have no common class
        raise InputError(path, f"is not a readable GeoTIFF: {error}") from None


def read_geotiff(path: Path, frame: Frame | None) -> Raster:
    with opened(path, 256 << 20) as source:
        check_size(source.height, source.width, path)
        values, grid = source.read(1, masked=True).astype(float).filled(np.nan), source.transform
        if not source.crs or np.isinf(values).any() or (values < 0).any():
            is_placed = not grid.is_identity and grid.a == abs(grid.e) and not (grid.b or grid.d)
            corner = (grid.c, min(grid.f, grid.f + grid.e * source.height))
            return Raster(values, grid.a, corner, grid.e < 0) if is_placed else Raster(values)
        if frame is None:
            raise InputError(path, "is georeferenced, so the mission needs an `origin`")
        return _reprojected(source, np.nan_to_num(values), frame, path)
