"""What an operator's file holds, in degrees, before it becomes a mission."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from uav_planner.formats.field import LARGEST
from uav_planner.model.errors import InputError

_NO_FLY = re.compile(r"no.?fly|\bnfz|exclu|keep.?out|restricted|forbidden|prohibited|obstacle", re.I)
_FENCE = re.compile(r"fence|inclusion|flight.?(area|boundary)", re.I)
_HOME = re.compile(r"(home|base|launch|take.?off|pad|ipp|icp|cp)([ _-]?(point|site|pad|position))?", re.I)


class Spot(NamedTuple):
    latitude: float
    longitude: float
    place: str = ""  # in its file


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

    def add_point(self, spot: Spot, name: str = "", **extras: object) -> None:
        if self.home is None and _HOME.fullmatch(name.strip()):
            self.home = spot
            self.assumed.append(f"the point named {name.strip()!r} is where the vehicles start")
        else:
            self.markers.append(
                Marker(spot, " ".join(name.split()), {key: value for key, value in extras.items() if value})
            )

    def add_waypoint(self, spot: Spot, hold: float) -> None:
        """Waypoints that follow each other at one place are one target."""
        hold = hold if 0 < hold < LARGEST else 0
        if not self.markers or self.markers[-1].spot[:2] != spot[:2]:
            self.markers.append(Marker(spot))
        if hold:
            extras = self.markers[-1].extras
            extras["service"] = round(extras.get("service", 0) + hold, 3)

    def add_polygon(self, area: Area, context: str = "") -> None:
        """Its name, or its folder's, says whether it is to be searched, avoided or stayed in."""
        for label in (area.name, context):
            if _NO_FLY.search(label) or _FENCE.search(label):
                (self.no_fly if _NO_FLY.search(label) else self.fences).append(area)
                return
        self.areas.append(area)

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
