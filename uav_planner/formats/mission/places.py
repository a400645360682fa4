"""Reads positions and zones, in metres or in degrees."""

from uav_planner.airspace.frame import MAX_RANGE, Frame
from uav_planner.airspace.outline import anticlockwise, self_crossing, twice_area
from uav_planner.formats.syntax.field import LARGEST, Field
from uav_planner.model.geometry import MAX_VERTICES, Ellipse, Origin, Point, Zone
from uav_planner.model.mission import Mission
from uav_planner.model.units import BILLION, MAX_EXTENT, MILLI, UNLIMITED

_ZONE_KEYS = ("polygon", "ellipse", "top")


def _top(zone: Field) -> int:
    return zone["top"].scaled(UNLIMITED, least=0.01, most=100_000)


def read_origin(field: Field) -> Origin | None:
    if not field:
        return None
    field.only("lat", "lon", "alt")
    latitude = field["lat"].scaled(least=-90, most=90, unit=BILLION)
    longitude = field["lon"].scaled(least=-180, most=180, unit=BILLION)
    return Origin(latitude, longitude, field["alt"].scaled(0, least=-500, most=9000))


class Places:
    """Reads all the places of one mission, and sees that they stay within the widest extent."""

    def __init__(self, origin: Origin | None) -> None:
        self.frame = Frame(origin) if origin else None
        self._box: tuple[int, int, int, int] | None = None

    @property
    def extent(self) -> int:
        """An upper bound on the distance between any two places read so far."""
        return self._box[2] - self._box[0] + self._box[3] - self._box[1] if self._box else 0

    def include(self, field: Field, point: Point, radius: int = 0) -> Point:
        west, south, east, north = self._box or (*point, *point)
        west, south = min(west, point.x - radius), min(south, point.y - radius)
        east, north = max(east, point.x + radius), max(north, point.y + radius)
        if max(east - west, north - south) > MAX_EXTENT:
            field.fail(f"makes the mission wider than the limit of {MAX_EXTENT // 1_000_000} km")
        self._box = west, south, east, north
        return point

    def point(self, field: Field) -> Point:
        if not field.is_mapping:
            x, y = field.exactly(2, "a position: [x, y] or {lat: .., lon: ..}")
            return self.include(field, Point(x.scaled(least=-LARGEST), y.scaled(least=-LARGEST)))
        field.only("lat", "lon")
        if not self.frame:
            field.fail("a latitude and longitude need the mission's `origin`")
        latitude, longitude = (float(field[key].number(-180, 180)) for key in ("lat", "lon"))
        if abs(latitude) > 90 or self.frame.range_to(latitude, longitude) > MAX_RANGE:
            if abs(longitude) <= 90 and self.frame.range_to(longitude, latitude) <= MAX_RANGE:
                field.fail("lat and lon seem to be swapped")
            field.fail(f"is more than {MAX_RANGE / 1000:g} km from the origin")
        return self.include(field, self.frame.to_point(latitude, longitude))

    def polygon(self, field: Field) -> tuple[Point, ...]:
        """The vertices anticlockwise from the lowest, however the file lists them."""
        points = [self.point(item) for item in field]
        if len(points) > MAX_VERTICES:
            field.fail(f"has more than the limit of {MAX_VERTICES} vertices")
        vertices = anticlockwise(points) if points else ()
        if len(vertices) >= 3 and (near := self_crossing(vertices)):
            field.fail(f"the polygon crosses itself, on the edge from [{near.x / MILLI}, {near.y / MILLI}]")
        if len(vertices) < 3 or not twice_area(vertices):
            field.fail("a polygon needs three or more vertices that enclose an area")
        first = vertices.index(min(vertices))
        return vertices[first:] + vertices[:first]

    def zone(self, field: Field) -> Zone:
        if len({*field.only(*_ZONE_KEYS).names()} - {"top"}) != 1:
            field.fail("a zone is either a `polygon` or an `ellipse`")
        if "polygon" in field.names():
            return Zone(polygon=self.polygon(field["polygon"]), top=_top(field))
        shape = field["ellipse"].only("center", "radii", "angle")
        along, across = (radius.scaled(least=0.01) for radius in shape["radii"].exactly(2, "two radii"))
        center = self.include(field, self.point(shape["center"]), max(along, across))
        return Zone(
            ellipse=Ellipse(center, along, across, shape["angle"].scaled(0, -360, 360) % 180_000),
            top=_top(field),
        )

    def sensed_zone(self, field: Field) -> Zone:
        """As perception may report it: a polygon can also be one point, or a line of two."""
        points = list(field.only(*_ZONE_KEYS)["polygon"])
        if field["ellipse"] or not 0 < len(points) < 3:
            return self.zone(field)
        return Zone(tuple(map(self.point, points)), top=_top(field))


def places_of(mission: Mission) -> Places:
    """For reading further places of a mission that has been read."""
    places, anywhere = Places(mission.origin), Field.of("", "mission")
    for place in (
        *(vehicle.start for vehicle in mission.vehicles),
        *(target.at for target in mission.job.targets),
    ):
        places.include(anywhere, place)
    return places
