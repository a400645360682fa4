"""Polygons in the mission frame, made fit for a mission. Each change is to the safe side."""

from collections.abc import Iterator, Sequence
from typing import Any

from shapely import geometry, ops

from uav_planner.model.geometry import MAX_VERTICES

# An outline with more vertices than this is simplified by 1 m, then 2 and so on. Beyond 16 m that goes on
# only for as long as a mission could not hold it.
DETAILED, _FIRST_TOLERANCE, _ENOUGH = 200, 1_000, 16_000
_OVERLAP = 1_000  # mm, of the pieces of one zone


def polygons_in(shape: Any) -> Iterator[Any]:
    if shape.geom_type == "Polygon" and not shape.is_empty:
        yield shape
    for part in getattr(shape, "geoms", ()):
        yield from polygons_in(part)


def enclosed(ring: Sequence[Sequence[float]]) -> Any:
    """All that a ring encloses, even if it crosses itself."""
    if len(set(map(tuple, ring))) < 3:
        return geometry.Polygon()
    polygon = geometry.Polygon(ring)
    return (
        polygon if polygon.is_valid else ops.unary_union([*ops.polygonize(ops.unary_union(polygon.exterior))])
    )


def vertices_of(polygon: Any) -> list[tuple[float, float]]:
    return [*polygon.exterior.coords[:-1]]


def simplified(polygon: Any, is_outwards: bool) -> tuple[Any, int]:
    """With the mm by which it may have moved. It has no holes."""
    result, tolerance, moved = polygon, _FIRST_TOLERANCE, 0
    while len(result.exterior.coords) > (DETAILED if tolerance <= _ENOUGH else MAX_VERTICES):
        line = geometry.LineString(polygon.exterior.coords).simplify(tolerance, preserve_topology=False)
        band, inside = (
            line.buffer(1.05 * tolerance, join_style=2, mitre_limit=2, cap_style=3),
            enclosed(line.coords),
        )
        parts = polygons_in(inside.union(band) if is_outwards else inside.difference(band))
        coarse = geometry.Polygon(max(parts, key=lambda part: part.area, default=polygon).exterior)
        if coarse.covers(polygon) if is_outwards else polygon.covers(coarse):
            result, moved = coarse, 3 * tolerance
        tolerance *= 2
        if tolerance > polygon.length:
            break
    return result, moved


def without_holes(polygon: Any, job: Any) -> Iterator[Any]:
    """In overlapping pieces round each hole that the job reaches into. The other holes are filled."""
    holes = (geometry.Polygon(ring) for ring in polygon.interiors)
    hole = next(
        (one for one in holes if one.bounds[2] - one.bounds[0] > 4 * _OVERLAP and one.intersects(job)), None
    )
    if hole is None:
        yield geometry.Polygon(polygon.exterior)
        return
    (west, south, east, north), cut = polygon.bounds, (hole.bounds[0] + hole.bounds[2]) / 2
    for half in (
        geometry.box(west, south, cut + _OVERLAP, north),
        geometry.box(cut - _OVERLAP, south, east, north),
    ):
        for piece in polygons_in(polygon.intersection(half)):
            yield from without_holes(piece, job)
