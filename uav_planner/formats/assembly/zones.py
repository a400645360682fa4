"""Keeps the zones that can matter to a job, and makes one geofence of all its fences.

Where zones are left out for their distance, a geofence keeps the flights to the air that was looked at.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from shapely import geometry, ops

from uav_planner.airspace.frame import MAX_RANGE
from uav_planner.flight.fence import track_of
from uav_planner.formats.assembly.outlines import (
    DETAILED,
    enclosed,
    polygons_in,
    simplified,
    vertices_of,
    without_holes,
)
from uav_planner.formats.assembly.site import Site, counted, degrees, listed
from uav_planner.formats.gcs.findings import (
    ELLIPSOID,
    GROUND,
    HOME,
    PRESSURE,
    Area,
    Barred,
    Circle,
    Height,
    Spot,
)
from uav_planner.model.errors import InputError

_REACH = 5_000_000  # mm round the job
_METRES_PER_DEGREE = 110_500  # at the least
# In metres: how far a flight level or a height above the ellipsoid may be from the same above the sea.
_DOUBT = {PRESSURE: 500, ELLIPSOID: 110}
_CIRCLE_SIDES, _HIGHEST_TOP, _MOST_KEPT = 36, 100_000, 5_000


def _checked(circle: Circle, source: object) -> Circle:
    if not 0.01 <= circle.radius <= MAX_RANGE / 2:
        raise InputError(source, f"a circle's radius cannot be {circle.radius:g} m", circle.centre.place)
    return circle


class Zoning:
    def __init__(self, site: Site, ceiling: float) -> None:
        self._site, self._ceiling = site, ceiling
        self._named: dict[str, list[str]] = defaultdict(list)  # zones, by the note that is on them
        self._job = geometry.MultiPoint(site.job).convex_hull
        self._region = geometry.box(*self._job.buffer(_REACH).bounds)
        west, south, east, north = self._region.bounds
        reach = 1.2 * max(map(abs, (west, south, east, north))) / 1000 / _METRES_PER_DEGREE
        width = min(reach / math.cos(math.radians(min(abs(site.home.latitude) + reach, 89.99))), 180)
        # In degrees east and north of home. The tangent plane is no use far away.
        self._window = geometry.box(-width, -reach, width, reach)
        self._is_cropped = False
        self.kept: list[tuple[str, Any]] = []  # names and areas
        self.zones: list[dict[str, object]] = []
        self.fence = self._fence()
        barred = [(zone, file.source) for file in site.files for zone in file.no_fly]
        for name in site.wishes.allow:
            if not any(name in (zone.name, zone.identifier) for zone, _ in barred):
                raise InputError("--allow", f"no zone is named {name!r}")
        for zone, source in sorted(barred, key=lambda pair: isinstance(pair[0].shape, list)):
            self._take(zone, source)
        self.zones = [*{repr(zone): zone for zone in self.zones}.values()]
        for note, names in self._named.items():
            site.notes.append(
                note.replace("{}", counted(len(names), "no-fly zone"), 1)
                + f": {listed([*filter(None, names)])}" * any(names)
            )

    def _area(self, shape: Area | Circle, source: object) -> Any:
        """A circle's lies inside it."""
        site = self._site
        if isinstance(shape, Circle):
            return geometry.Point(site.point(shape.centre)).buffer(
                _checked(shape, source).radius * 1000, _CIRCLE_SIDES // 4
            )
        if len(shape.outline) <= DETAILED:
            site.outline(shape.outline, source)
        outline, *holes = (enclosed([*map(site.point, ring)]) for ring in (shape.outline, *shape.holes))
        return outline.difference(ops.unary_union(holes)) if holes else outline

    def _fence(self) -> list[dict[str, float]]:
        site = self._site
        fences = [(shape, file.source) for file in site.files for shape in file.fences]
        if not fences:
            return []
        (first, source), areas = fences[0], [self._area(*fence) for fence in fences]
        common = areas[0]
        for area in areas[1:]:
            common = common.intersection(area)
        home = geometry.Point(0, 0)
        if not (parts := sorted(polygons_in(common), key=home.distance)):
            raise InputError(
                fences[-1][1], "its geofence has no ground in common with the others, and all of them hold"
            )
        if not all(area.equals(areas[0]) for area in areas):
            site.notes.append(
                f"assumed: all {len(fences)} geofences hold, "
                "as on the autopilot; the mission's is what they share"
            )
        if parts[1:]:
            site.notes.append(
                f"left out: {counted(len(parts) - 1, 'part')} of the "
                "geofence that cannot be reached from home"
            )
        for hole in parts[0].interiors:
            self._add_polygon(geometry.Polygon(hole), "", {})
        fence, moved = simplified(geometry.Polygon(parts[0].exterior), is_outwards=False)
        if moved:
            site.notes.append(f"assumed: the geofence is simplified, inwards by up to {moved / 1000:g} m")
        if (
            isinstance(first, Area)
            and not moved
            and common.equals(areas[0])
            and len(first.outline) <= DETAILED
        ):
            return site.outline(first.outline, source)
        return [*map(site.place, vertices_of(fence))]

    @property
    def bounds(self) -> list[dict[str, float]]:
        """The geofence that the mission needs."""
        if self.fence or not self._is_cropped:
            return self.fence
        self._site.notes.append(
            f"assumed: a geofence {_REACH / 1e6:g} km round the job, as the zones beyond it are left out"
        )
        return [*map(self._site.place, vertices_of(self._region))]

    def _above_ground(self, height: Height, is_top: bool) -> float:
        """The most that a top can be, or the least that a floor can."""
        site = self._site
        if height.datum == GROUND:
            return height.metres
        if height.datum != HOME and site.ground is None and not is_top:
            return -math.inf
        doubt = _DOUBT.get(height.datum, 0) * (1 if is_top else -1)
        return height.metres + doubt - (site.ground or 0) * (height.datum != HOME) - site.relief[not is_top]

    def _offsets(self, spots: Sequence[Spot]) -> list[tuple[float, float]]:
        home, offsets = self._site.home, list[tuple[float, float]]()
        for spot in spots:
            near = offsets[-1][0] if offsets else 0
            offsets.append(
                (
                    near + (spot.longitude - home.longitude - near + 180) % 360 - 180,
                    spot.latitude - home.latitude,
                )
            )
        return offsets

    def _projected(self, shape: Any) -> Any:
        site = self._site

        def ring(line: Any) -> list[Any]:
            return [
                site.frame.to_point(site.home.latitude + y, site.home.longitude + x) for x, y in line.coords
            ]

        return ops.unary_union(
            [
                geometry.Polygon(ring(one.exterior), [*map(ring, one.interiors)]).buffer(0)
                for one in polygons_in(shape)
            ]
        )

    def _near_part(self, shape: Area | Circle | list[Spot], source: object) -> Any:
        """None if it has none."""
        site = self._site
        if isinstance(shape, Circle):
            is_near = site.frame.range_to(*shape.centre[:2]) < MAX_RANGE
            return self._area(shape, source) if is_near else None
        rings = [
            self._offsets(ring)
            for ring in ([shape] if isinstance(shape, list) else [shape.outline, *shape.holes])
        ]
        if not rings[0]:
            raise InputError(source, "a no-fly zone has no outline")
        xs, ys = zip(*rings[0], strict=True)
        if not self._window.intersects(geometry.box(min(xs), min(ys), max(xs), max(ys)).buffer(1e-9)):
            return None
        if isinstance(shape, list):
            return track_of([*map(site.point, shape)]).intersection(self._region)
        outline, *holes = map(enclosed, rings)
        if outline.is_empty:
            raise InputError(
                source, "a polygon needs three or more vertices that enclose an area", shape.outline[0].place
            )
        area = outline.difference(ops.unary_union(holes)) if holes else outline
        is_whole = self._window.contains(area)
        self._is_cropped = self._is_cropped or not is_whole
        return self._projected(area if is_whole else area.intersection(self._window))

    def _take(self, zone: Barred, source: object) -> None:
        site, name = self._site, repr(zone.name[:60]) * bool(zone.name)
        if {zone.name, zone.identifier} & {*site.wishes.allow}:
            self._named["left out: {}, by --allow"].append(name)
            return
        area = self._near_part(zone.shape, source)
        if area is None or not area.intersects(self._region):
            self._is_cropped = True
            self._named[f"left out: {{}} more than {_REACH / 1e6:g} km from the job"].append("")
            return
        floor = self._above_ground(zone.floor, is_top=False) if zone.floor else 0
        if floor > self._ceiling:
            self._named[f"left out: {{}} wholly above the ceiling of {self._ceiling:g} m"].append(name)
            return
        if floor > 0 or floor == -math.inf:
            why = (
                "has a floor below the ceiling (--ceiling)"
                if floor > 0
                else "has a floor above the sea (--ground)"
            )
            self._named[f"assumed: barred from the ground up, {{}} that {why}"].append(name)
        if zone.condition:
            self._named[
                f"assumed: barred at all times, {{}} that is {zone.condition} (--allow lifts one)"
            ].append(name)
        top = self._above_ground(zone.top, is_top=True) if zone.top else math.inf
        limit = {"top": math.ceil(max(top, 1) * 100) / 100} if top < _HIGHEST_TOP else {}
        if limit and top < self._ceiling:
            self._named["assumed: {} may be flown over, above its top"].append(
                f"{name} ({limit['top']:g} m above the ground)".strip()
            )
        self._add(zone, area, source, name, limit)
        if len(self.zones) > _MOST_KEPT:
            raise InputError(source, f"has more than the limit of {_MOST_KEPT} zones near the job")

    def _add(self, zone: Barred, area: Any, source: object, name: str, limit: dict[str, Any]) -> None:
        shape, buffer = zone.shape, self._site.wishes.buffer
        if isinstance(shape, list):
            if not buffer and not any(kept.covers(area) for _, kept in self.kept):  # as a zone's label is
                raise InputError(
                    source,
                    "is a point or a line to keep away from; say how far with --buffer",
                    shape[0].place,
                )
            area = area.buffer(1000 * (buffer or 0), cap_style=3, join_style=2, mitre_limit=2)
        if isinstance(shape, Circle):
            self.zones.append(
                {"ellipse": {"center": degrees(shape.centre), "radii": [round(shape.radius, 3)] * 2}} | limit
            )
        elif isinstance(shape, Area) and not zone.slack and self._is_as_drawn(shape, area):
            self.zones.append({"polygon": self._site.outline(shape.outline, source)} | limit)
        else:
            for polygon in polygons_in(area.buffer(1000 * zone.slack, join_style=2) if zone.slack else area):
                self._add_polygon(polygon, name, limit)
        self.kept.append((name, area))

    def _is_as_drawn(self, shape: Area, area: Any) -> bool:
        if (
            shape.holes
            or len(shape.outline) > DETAILED
            or not self._window.contains(geometry.MultiPoint(self._offsets(shape.outline)))
        ):
            return False
        return area.geom_type == "Polygon" and bool(
            geometry.Polygon(map(self._site.point, shape.outline)).is_valid
        )

    def _add_polygon(self, polygon: Any, name: str, limit: dict[str, Any]) -> None:
        pieces = [*without_holes(polygon, self._job)]
        if polygon.interiors and not pieces[1:]:
            self._named["assumed: the holes are barred too, of {}"].append(name)
        for piece in pieces:
            outline, moved = simplified(piece, is_outwards=True)
            if moved:
                self._named[f"assumed: {{}} simplified, outwards by up to {moved / 1000:g} m"].append(name)
            # A centimetre more covers the rounding to degrees, and makes a sliver an area.
            grown = max(polygons_in(outline.buffer(10, join_style=2)), key=lambda part: part.area)
            self.zones.append({"polygon": [*map(self._site.place, vertices_of(grown.simplify(3)))]} | limit)

    def names_at(self, spot: Spot) -> Iterator[str]:
        place = geometry.Point(self._site.point(spot))
        return (name or "an unnamed zone" for name, area in self.kept if area.covers(place))
