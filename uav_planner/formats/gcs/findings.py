"""What an operator's file holds, in degrees, before it becomes a mission."""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from uav_planner.formats.gcs import roles
from uav_planner.formats.mission.targets import action_data, read_action
from uav_planner.formats.syntax.document import parse_json
from uav_planner.formats.syntax.field import LARGEST, Field
from uav_planner.formats.syntax.table import cell_number
from uav_planner.model.errors import InputError
from uav_planner.model.geometry import Origin
from uav_planner.model.mission import GIMBAL, HEADING, MOST_PHOTOS, PHOTO
from uav_planner.model.units import BILLION

_LIMITS = re.compile("floor|ceiling|lower|upper|^top$|(min|max).?alt")
RADIUS = re.compile(r"radius(?:[ _]?(m|km|ft|nm|met(?:re|er)s|feet)| ?[(\[](\w+)[)\]])?")


class Spot(NamedTuple):
    latitude: float
    longitude: float
    place: str = ""  # in its file

    @property
    def origin(self) -> Origin:
        return Origin(round(self.latitude * BILLION), round(self.longitude * BILLION), 0)


# What a height counts from. A flight level counts from a pressure.
HOME, SEA, GROUND, ELLIPSOID, PRESSURE, UNSTATED = "home", "sea", "ground", "ellipsoid", "pressure", ""
FOOT = 0.3048
_METRES_IN = {
    unit: metres
    for metres, units in (
        (1, ",m,metres,meters"),
        (1000, "km,kilometres,kilometers"),
        (FOOT, "ft,feet"),
        (1852, "nm,nmi"),
    )
    for unit in units.split(",")
}
MOST_VERTICES = 500_000  # in one file
ORDER = "the order of the waypoints and the legs between them; draw what a route must go round as a zone"


class Height(NamedTuple):
    metres: float
    datum: str


def height_of(metres: float, datum: str) -> Height | None:
    """None for NaN, and for the 0 that files hold in place of no height."""
    return (
        Height(round(metres, 3), datum) if math.isfinite(metres) and (metres or datum != UNSTATED) else None
    )


@dataclass
class Marker:
    spot: Spot
    name: str = ""
    extras: dict[str, Any] = field(default_factory=dict)  # further keys of a target
    height: Height | None = None
    actions: list[dict[str, object]] = field(default_factory=list)

    def hold(self, seconds: float) -> None:
        if 0 < seconds < LARGEST:
            self.extras["service"] = round(float(self.extras.get("service", 0)) + seconds, 3)

    def act(self, kind: str, amount: float | str) -> bool:
        """Whether a camera could."""
        if isinstance(amount, str):
            self.actions.append({kind: amount})
        elif kind == HEADING and math.isfinite(amount):
            self.actions.append({kind: round(amount % 360, 3)})
        elif (kind == GIMBAL and abs(amount) <= 90) or (kind == PHOTO and 1 <= amount <= MOST_PHOTOS):
            self.actions.append({kind: round(amount, 3) if kind == GIMBAL else round(amount)})
        else:
            return False
        return True


class Area(NamedTuple):
    """With a width, a corridor along its outline."""

    outline: list[Spot]
    name: str = ""
    holes: Sequence[list[Spot]] = ()
    probability: float | None = None
    height: Height | None = None
    swath: float | None = None
    trigger: float | None = None  # metres between photographs
    width: float | None = None


def length_of(metres: float) -> float | None:
    """None for one that no survey has."""
    return metres if 0.1 <= metres <= 100_000 else None


def probability_in(properties: Mapping[str, str], parts: int) -> float | None:
    """Of each part of an area, from its properties by their names in lower case."""
    number = cell_number(properties.get("poa") or properties.get("probability", ""))
    return None if number is None or number < 0 or not parts else float(number) / parts


def number_in(properties: Mapping[str, str], key: str) -> float | None:
    number = cell_number(properties.get(key, ""))
    return None if number is None or abs(number) > LARGEST else float(number)


def radius_of(text: str, unit: str, source: object, place: str) -> float | None:
    """In metres. The text may carry a unit of its own."""
    if not text.strip():
        return None
    digits, own_unit = re.fullmatch(r"(.*?) ?([a-z]*)", text.strip().lower()[:100], re.S).groups()  # type: ignore[union-attr]
    number, metres = cell_number(digits), _METRES_IN.get(own_unit or unit.lower())
    if (
        number is None
        or not metres
        or not 0 <= number < LARGEST
        or re.fullmatch(r"[1-9]\d{0,2},\d{3}", digits)
    ):
        found = f"{text[:40]} {unit[:20]}".strip()
        raise InputError(source, f"expected a radius in m, km, ft or NM, found {found!r}", place)
    return float(number) * metres


def radius_in(properties: Mapping[str, str], source: object, place: str) -> float | None:
    """From a property such as `radius`, `radius_km` or `Radius (ft)`."""
    for key, text in properties.items():
        if match := RADIUS.fullmatch(key):
            unit = match[1] or match[2] or properties.get("radiusunit") or properties.get("radius_unit", "")
            return radius_of(text, unit, source, place)
    return None


def marker_of(
    spot: Spot, name: str, height: Height | None, properties: Mapping[str, str], source: object
) -> Marker:
    """An export of our own keeps a target's height and actions in its properties."""
    marker = Marker(spot, name, height=height)
    if properties.get("role") == "target":
        metres, datum = number_in(properties, "height"), properties.get("datum", "")
        marker.height = Height(metres, datum) if metres and datum in (HOME, GROUND) else None
        marker.hold(number_in(properties, "service") or 0)
        actions = Field(
            parse_json(properties.get("actions") or "[]", source).node, source, f"{spot.place}, actions"
        )
        marker.actions = [action_data(read_action(action)) for action in actions]
    return marker


class Circle(NamedTuple):
    centre: Spot
    radius: float


class Barred(NamedTuple):
    shape: Area | Circle | list[Spot]  # the last is a point or a line, with no width
    name: str = ""
    floor: Height | None = None
    top: Height | None = None
    condition: str = ""  # how it falls short of a plain prohibition
    identifier: str = ""
    slack: float = 0.0  # metres by which its true edge may lie outside its outline


@dataclass
class Findings:
    source: object
    is_all_barred: bool = False  # whatever its names say
    has_buffer: bool = False  # for points and lines to keep away from
    titles: list[str] = field(default_factory=list)  # the file's name, and its document's
    passed: list[Marker] = field(default_factory=list)  # waypoints that are only on the way
    landing: Spot | None = None
    follows_terrain: bool = False  # its heights above the ground are meant for an aircraft that follows that
    speeds: set[float] = field(default_factory=set)
    markers: list[Marker] = field(default_factory=list)
    areas: list[Area] = field(default_factory=list)
    no_fly: list[Barred] = field(default_factory=list)
    fences: list[Area | Circle] = field(default_factory=list)
    rally_points: list[Spot] = field(default_factory=list)
    home: Spot | None = None
    home_name: str = ""  # where that is how it is known
    settings: dict[str, float] = field(default_factory=dict)  # ground and speed
    left_out: Counter[str] = field(default_factory=Counter)
    assumed: list[str] = field(default_factory=list)

    def spot(self, latitude: float, longitude: float, place: str) -> Spot:
        if abs(latitude) > 90 >= abs(longitude) and abs(latitude) <= 180:
            raise InputError(
                self.source,
                f"a latitude of {latitude:g} is impossible; latitude and longitude seem to be swapped",
                place,
            )
        if not (abs(latitude) <= 90 and -180 <= longitude <= 360):
            raise InputError(
                self.source, f"{latitude:g}, {longitude:g} is not a latitude and longitude in degrees", place
            )
        return Spot(latitude, longitude - 360 if longitude > 180 else longitude, place)

    def note(self, key: str, value: float) -> None:
        """The first sensible value stands."""
        if (-500 <= value <= 9000) if key == "ground" else (0.1 <= value <= 1000):
            self.settings.setdefault(key, value)
            self.speeds |= {value} if key == "speed" else set()

    def is_hazard(self, name: str, folders: Sequence[str]) -> bool:
        return self.is_all_barred or roles.marks_a_hazard(name, folders, self.titles)

    def add_point(self, marker: Marker, folders: Sequence[str] = (), radius: float | None = None) -> None:
        name = marker.name = " ".join(marker.name.split())
        role = roles.NO_FLY if self.is_hazard(name, folders) else roles.role_of(name, folders, self.titles)
        self.left_out["the radius of a point to visit; name it `no-fly` to have it avoided"] += bool(
            radius and not role
        )
        if radius and role:
            circle = Circle(marker.spot, radius)
            self.no_fly += [Barred(circle, name)] * (role == roles.NO_FLY)
            self.fences += [circle] * (role == roles.GEOFENCE)
            if not self.is_all_barred:
                self.assumed.append(
                    f"the circle {name[:60]!r} is a {role}, by its name, its folder's or its file's"
                )
        elif self.is_hazard(name, folders):
            self.add_line([marker.spot], name, folders)
        elif roles.rank_as_home(name) < roles.rank_as_home(self.home_name):
            if self.home:
                self.markers.append(Marker(self.home, self.home_name))
            self.home, self.home_name = marker.spot, name
        else:
            self.markers.append(marker)

    def add_line(self, spots: list[Spot], name: str, folders: Sequence[str]) -> None:
        if not (self.is_hazard(name, folders) and spots):
            self.left_out["line"] += 1
        elif self.is_all_barred or self.has_buffer:
            self.no_fly.append(Barred(spots, name))
        else:
            shape = "line" if spots[1:] else "point"
            self.left_out[
                f"the no-fly {shape} {name[:60]!r}, which is NOT avoided until --buffer gives it a size"
            ] += 1

    def add_polygon(
        self, area: Area, folders: Sequence[str] = (), properties: Mapping[str, str] | None = None
    ) -> None:
        """Its name, its folder's or its file's says whether it is to be searched, avoided or stayed in."""
        role, label = roles.role_of(area.name, folders, self.titles), f"the polygon {area.name[:60]!r}"
        if role == roles.NO_FLY or self.is_all_barred:
            self.no_fly.append(self._barred(area, properties or {}))
        else:
            (self.fences if role else self.areas).append(area)
        if role and not self.is_all_barred:
            self.assumed.append(f"{label} is a {role}, by its name, its folder's or its file's")
        for folder in roles.doubtful(() if role or self.is_all_barred else (*folders, *self.titles)):
            self.assumed.append(f"{label} in {folder[:60]!r} is to be searched; to bar it, name it `no-fly`")

    def _barred(self, area: Area, properties: Mapping[str, str]) -> Barred:
        """An export of our own keeps a circle and a top in its properties."""
        is_own = properties.get("role") == "no-fly"
        top, radius, latitude, longitude = (
            number_in(properties, key) if is_own else None
            for key in ("top", "radius", "latitude", "longitude")
        )
        if not is_own and any(_LIMITS.search(key) for key in properties):
            self.assumed.append(
                "zones are barred at every height; only those of ED-269, ED-318 and OpenAir have limits"
            )
        shape: Area | Circle = area
        if radius and latitude is not None and longitude is not None and area.outline:
            shape = Circle(self.spot(latitude, longitude, area.outline[0].place), radius)
        return Barred(shape, area.name, top=Height(top, GROUND) if top else None)

    def spots(self) -> list[Spot]:
        """Of the job. Zones may be anywhere."""
        spots = [
            *filter(None, [self.home]),
            *(one.spot for one in (*self.markers, *self.passed)),
            *self.rally_points,
        ]
        for shape in (*self.areas, *self.fences):
            spots += (
                [shape.centre]
                if isinstance(shape, Circle)
                else [*shape.outline, *(spot for hole in shape.holes for spot in hole)]
            )
        return [*spots, *filter(None, [self.landing])]
