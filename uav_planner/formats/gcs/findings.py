"""What an operator's file holds, in degrees, before it becomes a mission."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from uav_planner.formats.gcs import roles
from uav_planner.formats.syntax.field import LARGEST
from uav_planner.formats.syntax.table import cell_number
from uav_planner.model.errors import InputError
from uav_planner.model.geometry import Origin
from uav_planner.model.units import BILLION


class Spot(NamedTuple):
    latitude: float
    longitude: float
    place: str = ""  # in its file

    @property
    def origin(self) -> Origin:
        return Origin(round(self.latitude * BILLION), round(self.longitude * BILLION), 0)


@dataclass
class Marker:
    spot: Spot
    name: str = ""
    extras: dict[str, Any] = field(default_factory=dict)  # further keys of a target


class Area(NamedTuple):
    outline: list[Spot]
    name: str = ""
    holes: Sequence[list[Spot]] = ()
    probability: float | None = None


def probability_in(properties: Mapping[str, str], parts: int) -> float | None:
    """Of each part of an area, from its properties by their names in lower case."""
    number = cell_number(properties.get("poa") or properties.get("probability", ""))
    return None if number is None or number < 0 or not parts else float(number) / parts


class Circle(NamedTuple):
    centre: Spot
    radius: float


@dataclass
class Findings:
    source: object
    markers: list[Marker] = field(default_factory=list)
    areas: list[Area] = field(default_factory=list)
    no_fly: list[Area | Circle] = field(default_factory=list)
    fences: list[Area | Circle] = field(default_factory=list)
    rally_points: list[Spot] = field(default_factory=list)
    home: Spot | None = None
    home_name: str = ""  # where that is how it is known
    settings: dict[str, float] = field(default_factory=dict)  # ground, speed, altitude and swath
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

    def set(self, key: str, value: float) -> None:
        """The first sensible value stands."""
        if (-500 <= value <= 9000) if key == "ground" else (0.1 <= value <= 1000):
            self.settings.setdefault(key, value)

    def add_point(self, spot: Spot, name: str = "", folders: Sequence[str] = (), **extras: object) -> None:
        name = " ".join(name.split())
        if roles.marks_a_hazard(name, folders):
            self.leave_out("point", name, folders)
        elif roles.rank_as_home(name) < roles.rank_as_home(self.home_name):
            if self.home:
                self.markers.append(Marker(self.home, self.home_name))
            self.home, self.home_name = spot, name
        else:
            self.markers.append(Marker(spot, name, {key: value for key, value in extras.items() if value}))

    def leave_out(self, shape: str, name: str, folders: Sequence[str]) -> None:
        if roles.marks_a_hazard(name, folders):
            shape = f"the no-fly {shape} {name[:60]!r}, which is NOT avoided until it is drawn as a polygon"
        self.left_out[shape] += 1

    def add_waypoint(self, spot: Spot, hold: float) -> None:
        """Waypoints that follow each other at one place are one target."""
        hold = hold if 0 < hold < LARGEST else 0
        if not self.markers or self.markers[-1].spot[:2] != spot[:2]:
            self.markers.append(Marker(spot))
        if hold:
            extras = self.markers[-1].extras
            extras["service"] = round(extras.get("service", 0) + hold, 3)

    def add_polygon(self, area: Area, folders: Sequence[str] = ()) -> None:
        """Its name, or its folder's, says whether it is to be searched, avoided or stayed in."""
        role, label = roles.role_of(area.name, folders), f"the polygon {area.name[:60]!r}"
        if role:
            (self.no_fly if role == roles.NO_FLY else self.fences).append(area)
            self.assumed.append(f"{label} is a {role}, by its name or its folder's")
            return
        self.areas.append(area)
        for folder in filter(roles.is_mixed, folders):
            self.assumed.append(f"{label} in {folder[:60]!r} is to be searched; to bar it, name it `no-fly`")

    def spots(self) -> list[Spot]:
        spots = [
            *([self.home] if self.home else []),
            *(marker.spot for marker in self.markers),
            *self.rally_points,
        ]
        for shape in (*self.areas, *self.fences, *self.no_fly):
            spots += (
                [shape.centre]
                if isinstance(shape, Circle)
                else [*shape.outline, *(spot for hole in shape.holes for spot in hole)]
            )
        return spots
