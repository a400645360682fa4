"""Makes a probability map from rings round a last known position, or from areas, in whole numbers."""

from collections.abc import Sequence
from math import isqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from uav_planner.airspace.outline import edges_of
from uav_planner.formats.mission.places import Places
from uav_planner.formats.raster.raster import MAX_CELLS
from uav_planner.formats.syntax.field import Field
from uav_planner.model.geometry import Point
from uav_planner.model.units import CERTAIN, ceil_div

Ints = NDArray[np.int64]
# With no `cell`, the longer side has about this many.
_CELLS_ACROSS = 200


class Canvas(NamedTuple):
    corner: Point
    cell: int
    xs: Ints  # of the cells' middles, as a row
    ys: Ints  # as a column
    values: Ints

    def spread(self, inside: NDArray[np.bool_], probability: int, near: Point) -> None:
        """Share a probability evenly among cells; a shape too small to hold one gets the nearest."""
        if not inside.any():
            inside = np.zeros_like(inside)
            inside[np.argmin(abs(self.ys - near.y)), np.argmin(abs(self.xs - near.x))] = True
        self.values[inside] += probability // int(inside.sum())


def _canvas(field: Field, points: Sequence[Point]) -> Canvas:
    xs, ys = zip(*points, strict=True)
    width, height = max(xs) - min(xs), max(ys) - min(ys)
    cell = field["cell"].scaled(max(ceil_div(max(width, height), _CELLS_ACROSS), 10), least=0.01)
    columns, rows = ceil_div(width, cell), ceil_div(height, cell)
    if rows * columns > MAX_CELLS:
        field["cell"].fail(
            f"gives more than the limit of {MAX_CELLS} cells; use at least "
            f"{isqrt(width * height // MAX_CELLS) / 1000 + 0.01:.2f}"
        )
    middles = [
        low + cell // 2 + cell * np.arange(count, dtype=np.int64)
        for low, count in ((min(xs), columns), (min(ys), rows))
    ]
    return Canvas(
        Point(min(xs), min(ys)),
        cell,
        middles[0][None, :],
        middles[1][:, None],
        np.zeros((rows, columns), dtype=np.int64),
    )


def _probabilities(items: Sequence[Field]) -> list[int]:
    amounts = [item["probability"].scaled(unit=CERTAIN) for item in items]
    return [amount * CERTAIN // max(sum(amounts), CERTAIN) for amount in amounts]


def from_rings(field: Field, places: Places) -> Canvas:
    field.only("last_known", "rings", "cell")
    centre = places.point(field["last_known"])
    rings = [ring.only("radius", "probability") for ring in field["rings"]]
    if not rings:
        field["rings"].fail("expected a list of {radius: .., probability: ..}")
    rings.sort(key=lambda ring: ring["radius"].scaled(least=0.01))
    outer = rings[-1]["radius"].scaled()
    places.include(field["rings"], centre, outer)
    canvas = _canvas(
        field, [Point(centre.x - outer, centre.y - outer), Point(centre.x + outer, centre.y + outer)]
    )
    squares, inner = (canvas.xs - centre.x) ** 2 + (canvas.ys - centre.y) ** 2, -1
    for ring, probability in zip(rings, _probabilities(rings), strict=True):
        radius = ring["radius"].scaled()
        if radius**2 == inner:
            ring["radius"].fail("two rings have this radius")
        canvas.spread(
            (squares > inner) & (squares <= radius**2), probability, Point(centre.x + radius, centre.y)
        )
        inner = radius**2
    return canvas


def _cells_in(canvas: Canvas, polygon: Sequence[Point]) -> NDArray[np.bool_]:
    inside = np.zeros(canvas.values.shape, dtype=bool)
    for a, b in edges_of(polygon):
        rows = np.flatnonzero((canvas.ys[:, 0] < a.y) != (canvas.ys[:, 0] < b.y))
        is_left = (b.x - a.x) * (canvas.ys[rows] - a.y) > (b.y - a.y) * (canvas.xs - a.x)
        inside[rows] ^= is_left == (b.y > a.y)
    return inside


def from_areas(field: Field, places: Places) -> Canvas:
    field.only("areas", "cell")
    areas = [area.only("polygon", "probability", "name", "holes") for area in field["areas"]]
    if not areas:
        field["areas"].fail("expected a list of {polygon: .., probability: ..}")
    polygons = [places.polygon(area["polygon"]) for area in areas]
    canvas = _canvas(field, [vertex for polygon in polygons for vertex in polygon])
    for area, polygon, probability in zip(areas, polygons, _probabilities(areas), strict=True):
        inside = _cells_in(canvas, polygon)
        for hole in area["holes"]:
            inside &= ~_cells_in(canvas, places.polygon(hole))
        canvas.spread(inside, probability, polygon[0])
    return canvas
