"""Makes a probability map from rings round a last known position, or from shapes, in whole numbers."""

from collections.abc import Sequence
from itertools import groupby, pairwise
from math import isqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from uav_planner.airspace.outline import edges_of
from uav_planner.formats.mission.places import Places
from uav_planner.formats.raster.raster import MAX_CELLS
from uav_planner.formats.syntax.field import Field
from uav_planner.kinds.search.job import Area, Corridor
from uav_planner.model.geometry import MAX_VERTICES, Point
from uav_planner.model.units import CERTAIN, UNLIMITED, ceil_div

Ints = NDArray[np.int64]
# With no `cell`, the longer side has about this many.
_CELLS_ACROSS = 200
# A corridor gets this many across it, as far as the whole map then has no more than so many.
_CELLS_IN_A_CORRIDOR, _MOST_UNASKED = 5, 1_000_000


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


def _canvas(field: Field, points: Sequence[Point], finest: int = UNLIMITED) -> Canvas:
    xs, ys = zip(*points, strict=True)
    width, height = max(xs) - min(xs), max(ys) - min(ys)
    usual = min(
        ceil_div(max(width, height), _CELLS_ACROSS), max(finest, isqrt(width * height // _MOST_UNASKED))
    )
    cell = field["cell"].scaled(max(usual, 10), least=0.01)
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


def is_within(corridor: Corridor, places: Ints, more: int = 0) -> NDArray[np.bool_]:
    inside, reach = np.zeros(len(places), bool), corridor.width // 2 + more
    for a, b in pairwise(corridor.line):
        (x, y), east, north, length = (
            (places - a).T,
            b.x - a.x,
            b.y - a.y,
            isqrt((b.x - a.x) ** 2 + (b.y - a.y) ** 2) + 1,
        )
        along = x * east + y * north
        inside |= (along >= 0) & (along <= length * length) & (abs(x * north - y * east) <= reach * length)
    for bend in corridor.line[1:-1] if not more else corridor.line:
        inside |= ((places - bend) ** 2).sum(axis=1) <= reach * reach
    return inside


def read_areas(field: Field, places: Places) -> tuple[Area, ...]:
    items = [item.only("polygon", "probability", "name", "holes") for item in field["areas"]]
    return tuple(
        Area(places.polygon(item["polygon"]), tuple(map(places.polygon, item["holes"]))) for item in items
    )


def read_corridors(field: Field, places: Places) -> tuple[Corridor, ...]:
    corridors = []
    for item in field["corridors"]:
        item.only("line", "width", "probability", "name")
        line = tuple(point for point, _ in groupby(map(places.point, item["line"])))
        if not 1 < len(line) <= MAX_VERTICES:
            item["line"].fail(f"expected a line of 2 to {MAX_VERTICES} different positions")
        corridors.append(Corridor(line, item["width"].scaled(least=0.1, most=100_000)))
    return tuple(corridors)


def from_shapes(field: Field, places: Places) -> Canvas:
    field.only("areas", "corridors", "cell")
    areas, corridors = read_areas(field, places), read_corridors(field, places)
    if not (areas or corridors):
        field.fail("expected `areas` of {polygon, probability}, or `corridors` of {line, width, probability}")
    sides = [
        Point(x + by * width // 2, y + by * width // 2)
        for line, width in corridors
        for x, y in line
        for by in (-1, 1)
    ]
    finest = min((corridor.width // _CELLS_IN_A_CORRIDOR for corridor in corridors), default=UNLIMITED)
    canvas = _canvas(field, [*(vertex for area in areas for vertex in area.outline), *sides], finest)
    probabilities = _probabilities([*field["areas"], *field["corridors"]])
    for (outline, holes), probability in zip(areas, probabilities, strict=False):
        inside = _cells_in(canvas, outline)
        for hole in holes:
            inside &= ~_cells_in(canvas, hole)
        canvas.spread(inside, probability, outline[0])
    for corridor, probability in zip(corridors, probabilities[len(areas) :], strict=True):
        canvas.spread(_cells_along(canvas, corridor), probability, corridor.line[0])
    return canvas


def _cells_along(canvas: Canvas, corridor: Corridor) -> NDArray[np.bool_]:
    inside = np.zeros(canvas.values.shape, dtype=bool)
    for index in range(len(corridor.line) - 1):
        line = corridor.line[index : index + 3]
        rows, columns = (
            np.flatnonzero((axis >= min(ends) - corridor.width) & (axis <= max(ends) + corridor.width))
            for axis, ends in zip((canvas.ys, canvas.xs), list(zip(*line, strict=True))[::-1], strict=True)
        )
        middles = np.stack(np.meshgrid(canvas.xs[0, columns], canvas.ys[rows, 0]), axis=-1)
        inside[np.ix_(rows, columns)] |= is_within(
            corridor._replace(line=line), middles.reshape(-1, 2)
        ).reshape(middles.shape[:2])
    return inside
