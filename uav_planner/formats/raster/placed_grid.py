"""A grid in the mission frame, as the `map` and `terrain` keys give one."""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from uav_planner.formats.mission.places import Places
from uav_planner.formats.raster.grid_files import read_raster
from uav_planner.formats.raster.raster import Floats, Raster, check_size
from uav_planner.formats.syntax.field import LARGEST, Field
from uav_planner.model.errors import InputError
from uav_planner.model.geometry import Point
from uav_planner.model.units import to_milli

GRID_KEYS = ("file", "values", "cell", "corner", "first_row", "nodata")


class PlacedGrid(NamedTuple):
    values: Floats  # as the file lists them, with NaN for no data
    cell: int
    corner: Point
    north_first: bool
    source: object

    def refuse(self, is_wrong: NDArray[np.bool_], cause: str) -> None:
        if len(wrong := np.argwhere(is_wrong)):
            row, column = wrong[0]
            raise InputError(
                self.source, f"{self.values[row, column]:g} {cause}", f"row {row + 1}, column {column + 1}"
            )


def path_in(field: Field) -> Path:
    """A file's name counts from the folder of the mission."""
    return Path(str(field.source)).parent / field.text()


def _inline(field: Field, least: float) -> Raster:
    rows = [[float(value.number(least, 1e300)) if value else math.nan for value in row] for row in field]
    for row, item in zip(rows, field, strict=True):
        if len(row) != len(rows[0]):
            item.fail(f"has {len(row)} values, and the first row {len(rows[0])}")
    check_size(len(rows), len(rows[0]) if rows else 0, field.source)
    return Raster(np.array(rows))


def read_grid(field: Field, places: Places, least: float) -> PlacedGrid:
    """`least` bounds the values that stand in the mission itself."""
    source = path_in(field["file"]) if field["file"] else None
    raster = read_raster(source, places.frame) if source else _inline(field["values"], least)
    if field["nodata"]:
        raster.values[raster.values == float(field["nodata"].number(-1e308, 1e308))] = np.nan
    if not field["cell"] and raster.cell is not None and not 0.01 <= raster.cell <= 100_000:
        field["file"].fail(
            f"its cells are {raster.cell:g} wide, which cannot be metres; save a grid in degrees as GeoTIFF"
        )
    cell = field["cell"].scaled(
        to_milli(raster.cell) if raster.cell and not field["cell"] else None, least=0.01, most=100_000
    )
    west, south = raster.corner or (0, 0)
    if not field["corner"] and not max(abs(west), abs(south)) < LARGEST:
        field["file"].fail("its corner is not a place")
    corner = places.point(field["corner"]) if field["corner"] else Point(to_milli(west), to_milli(south))
    north_first = raster.north_first is not False
    if field["first_row"]:
        north_first = field["first_row"].choice("north", "south") == "north"
    return PlacedGrid(raster.values, cell, corner, north_first, source or field.source)
