"""Places and zones in the mission frame: x east, y north, in millimetres."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from uav_planner.model.units import UNLIMITED

MAX_VERTICES = 2000  # of one polygon


class Point(NamedTuple):
    x: int
    y: int


Position = tuple[int, int, int]  # with its z


class Ellipse(NamedTuple):
    center: Point
    along: int  # radius in the direction of `angle`
    across: int
    angle: int  # millidegrees, anticlockwise from east


@dataclass(frozen=True)
class Zone:
    """Air that is barred: a polygon or an ellipse, up to its top."""

    polygon: tuple[Point, ...] = ()
    ellipse: Ellipse | None = None
    serial: int = 0  # tells an obstacle that is reported again from the same shape that was withdrawn
    top: int = UNLIMITED  # above the ground

    @cached_property
    def _hash(self) -> int:
        return hash((self.polygon, self.ellipse or (), self.serial, self.top))

    def __hash__(self) -> int:
        """Caches are keyed by all zones, and published airspace has many thousands of vertices."""
        return self._hash

    def __lt__(self, other: "Zone") -> bool:
        mine, theirs = ((zone.polygon, zone.ellipse or (), zone.serial, zone.top) for zone in (self, other))
        return mine < theirs


class Origin(NamedTuple):
    """Where the mission frame stands on the Earth."""

    latitude: int  # billionths of a degree
    longitude: int
    altitude: int  # mm above mean sea level
