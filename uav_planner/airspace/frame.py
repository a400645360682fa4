"""Latitude and longitude to and from the mission frame: the WGS 84 tangent plane at the origin."""

import math

from uav_planner.model.geometry import Origin, Point
from uav_planner.model.mission import Mission
from uav_planner.model.units import BILLION, MILLI, from_milli, to_milli

_RADIUS = 6378137.0
_ECCENTRICITY_SQUARED = 6.69437999014e-3
# Beyond this, in metres, the plane shortens distances by more than 0.3%.
MAX_RANGE = 500_000.0

Vector = tuple[float, float, float]


def _earth_centred(latitude: float, longitude: float, altitude: float) -> Vector:
    normal = _RADIUS / math.sqrt(1 - _ECCENTRICITY_SQUARED * math.sin(latitude) ** 2)
    ring = (normal + altitude) * math.cos(latitude)
    height = (normal * (1 - _ECCENTRICITY_SQUARED) + altitude) * math.sin(latitude)
    return ring * math.cos(longitude), ring * math.sin(longitude), height


def _geodetic(ring: float, height: float) -> tuple[float, float]:
    """Latitude and altitude, from the distances to the Earth's axis and to the equator's plane."""
    latitude = math.atan2(height, ring * (1 - _ECCENTRICITY_SQUARED))
    for _ in range(3):
        root = math.sqrt(1 - _ECCENTRICITY_SQUARED * math.sin(latitude) ** 2)
        latitude = math.atan2(height + _ECCENTRICITY_SQUARED * _RADIUS / root * math.sin(latitude), ring)
    return latitude, ring * math.cos(latitude) + height * math.sin(latitude) - _RADIUS * root


class Frame:
    def __init__(self, origin: Origin) -> None:
        latitude = math.radians(origin.latitude / BILLION)
        longitude = math.radians(origin.longitude / BILLION)
        self.altitude = from_milli(origin.altitude)
        self._centre = _earth_centred(latitude, longitude, self.altitude)
        sin, cos = math.sin(longitude), math.cos(longitude)
        self._east = (-sin, cos, 0.0)
        self._north = (-math.sin(latitude) * cos, -math.sin(latitude) * sin, math.cos(latitude))
        self._up = (math.cos(latitude) * cos, math.cos(latitude) * sin, math.sin(latitude))

    def _offset(self, latitude: float, longitude: float) -> Vector:
        x, y, z = _earth_centred(math.radians(latitude), math.radians(longitude), self.altitude)
        return x - self._centre[0], y - self._centre[1], z - self._centre[2]

    def range_to(self, latitude: float, longitude: float) -> float:
        """Metres from the origin, in a straight line."""
        return math.hypot(*self._offset(latitude, longitude))

    def to_point(self, latitude: float, longitude: float) -> Point:
        x, y, z = self._offset(latitude, longitude)
        east, north = (a * x + b * y + c * z for a, b, c in (self._east, self._north))
        return Point(to_milli(east), to_milli(north))

    def to_degrees(self, x: float, y: float) -> tuple[float, float]:
        """The latitude and longitude of a place given in millimetres."""
        drop = 0.0  # of the ground below the plane
        for _ in range(8):
            axes = zip(self._centre, self._east, self._north, self._up, strict=True)
            a, b, c = (
                centre + (east * x + north * y) / MILLI - up * drop for centre, east, north, up in axes
            )
            latitude, altitude = _geodetic(math.hypot(a, b), c)
            drop += altitude - self.altitude
        return math.degrees(latitude), math.degrees(math.atan2(b, a))


def place_text(mission: Mission, place: Point) -> str:
    """So that it can be found on the ground, and typed into a command."""
    metres = f"[{from_milli(place.x):.0f}, {from_milli(place.y):.0f}]"
    if not mission.origin:
        return metres
    latitude, longitude = Frame(mission.origin).to_degrees(*place)
    return f"{metres} ({latitude:.6f}, {longitude:.6f})"
