"""Reads rasters of probability: NumPy arrays, CSV, ESRI ASCII grids and GeoTIFF."""

import io
import math
import re
from pathlib import Path

import numpy as np

from uav_planner.airspace.frame import Frame
from uav_planner.formats.raster.geotiff import read_geotiff
from uav_planner.formats.raster.raster import MAX_CELLS, Raster, check_size
from uav_planner.formats.syntax.field import parse_number
from uav_planner.formats.syntax.table import (
    THOUSANDS_POINT,
    cell_number,
    has_decimal_commas,
    point_may_mark_thousands,
    rows_of,
)
from uav_planner.formats.syntax.text import read_bytes, read_text
from uav_planner.model.errors import InputError

_NO_DATA = ("", "nan", "na", "n/a", "null", "none", "nodata", "-")


def _read_npy(path: Path) -> Raster:
    stream = io.BytesIO(read_bytes(path, 8 * MAX_CELLS + (1 << 20)))
    try:
        version = np.lib.format.read_magic(stream)
        read_header = (
            np.lib.format.read_array_header_1_0 if version == (1, 0) else np.lib.format.read_array_header_2_0
        )
        shape, _, kind = read_header(stream)
        if len(shape) != 2 or kind.kind not in "fiub":
            raise InputError(
                path, f"expected a two-dimensional array of numbers, found {kind} of shape {shape}"
            )
        check_size(*shape, path)
        stream.seek(0)
        with np.errstate(invalid="ignore", over="ignore"):
            return Raster(np.load(stream, allow_pickle=False).astype(float))
    except InputError:
        raise
    except Exception as error:  # NumPy's header parser raises several kinds
        raise InputError(path, f"is not a NumPy array file: {error}") from None


def _read_csv(text: str, path: Path) -> Raster:
    rows, grid = rows_of(text, path), list[tuple[int, list[float]]]()
    has_commas = has_decimal_commas(rows)
    for line, cells in rows:
        numbers = [math.nan if cell.lower() in _NO_DATA else cell_number(cell) for cell in cells]
        if (
            not grid
            and not any(number is not None and number == number for number in numbers)
            and None in numbers
        ):
            continue  # a title or a header
        if None in numbers:
            raise InputError(
                path,
                f"expected a number, found {cells[numbers.index(None)][:40]!r}",
                f"line {line}, column {numbers.index(None) + 1}",
            )
        if has_commas and (cell := next(filter(point_may_mark_thousands, cells), "")):
            raise InputError(
                path, f"{cell!r} {THOUSANDS_POINT}", f"line {line}, column {cells.index(cell) + 1}"
            )
        grid.append((line, [float(number) for number in numbers if number is not None]))
    for line, row in grid:
        if len(row) != len(grid[0][1]):
            raise InputError(
                path, f"has {len(row)} values, and the first row {len(grid[0][1])}", f"line {line}"
            )
    check_size(len(grid), len(grid[0][1]) if grid else 0, path)
    # A delimiter at the end of every line is no column of the map.
    width = max(
        (index + 1 for _, cells in rows[-len(grid) :] for index, cell in enumerate(cells) if cell),
        default=1,
    )
    return Raster(np.array([row[:width] for _, row in grid]))


def _read_esri(text: str, path: Path) -> Raster:
    header: dict[str, float] = {}
    values: list[float] = []
    for line, row in enumerate(text.split("\n"), 1):
        words = row.replace(",", ".").split()
        is_header = bool(words) and not values and bool(re.match("(?!nan)[a-z]", words[0], re.I))
        numbers = [math.nan if word.lower() == "nan" else parse_number(word) for word in words[is_header:]]
        if None in numbers or (is_header and len(numbers) != 1):
            raise InputError(path, f"expected numbers, found {row.strip()[:60]!r}", f"line {line}")
        found = [float(number) for number in numbers if number is not None]
        if is_header:
            header[words[0].lower()] = found[0]
        else:
            values += found
    for key in ("ncols", "nrows", "cellsize"):
        if not 0 < header.get(key, 0) < math.inf:
            raise InputError(path, f"an ESRI ASCII grid needs a positive {key} in its header")
    check_size(header["nrows"], header["ncols"], path)
    rows, columns, cell = int(header["nrows"]), int(header["ncols"]), header["cellsize"]
    if len(values) != rows * columns:
        raise InputError(path, f"has {len(values)} values, and its header says {rows} by {columns}")
    grid = np.array(values).reshape(rows, columns)
    grid[grid == header.get("nodata_value", -9999)] = np.nan
    west, south = (
        header.get(f"{axis}llcorner", header.get(f"{axis}llcenter", cell / 2) - cell / 2) for axis in "xy"
    )
    return Raster(grid, cell, (west, south), north_first=True)


def read_raster(path: Path, frame: Frame | None) -> Raster:
    suffix = path.suffix.lower()
    if suffix in (".tif", ".tiff"):
        return read_geotiff(path, frame)
    if suffix == ".npy":
        return _read_npy(path)
    if suffix not in (".csv", ".tsv", ".txt", ".asc"):
        raise InputError(path, "a map's name must end in .npy, .csv, .tsv, .txt, .asc, .tif or .tiff")
    text = read_text(path)
    # ArcGIS saves its ASCII grids as .txt too.
    is_esri = suffix == ".asc" or re.match(r"\s*n(cols|rows)\s", text, re.I)
    return _read_esri(text, path) if is_esri else _read_csv(text, path)
