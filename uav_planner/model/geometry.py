"""Places and zones in the mission frame: x east, y north, in millimetres."""

from dataclasses import dataclass
from typing import NamedTuple

MAX_VERTICES = 2000  # of one polygon


class Point(NamedTuple):
    x: int
    y: int


class Ellipse(NamedTuple):
    center: Point
    along: int  # radius in the direction of `angle`
    across: int
    angle: int  # millidegrees, anticlockwise from east


@dataclass(frozen=True)
class Zone:
    """Air that is barred at every altitude: a polygon or an ellipse."""

    polygon: tuple[Point, ...] = ()
    ellipse: Ellipse | None = None
    serial: int = 0  # tells an obstacle that is reported again from the same shape that was withdrawn

    def __lt__(self, other: "Zone") -> bool:
        mine, theirs = ((zone.polygon, zone.ellipse or (), zone.serial) for zone in (self, other))
        return mine < theirs


class Origin(NamedTuple):
    """Where the mission frame stands on the Earth."""

    latitude: int  # billionths of a degree
    longitude: int
    altitude: int  # mm above mean sea level
