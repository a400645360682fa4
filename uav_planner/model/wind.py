"""The wind: one vector for the whole mission, which can change in flight."""

import math
from typing import NamedTuple

from uav_planner.model.units import MILLI

FULL_TURN = 360_000  # millidegrees


class Wind(NamedTuple):
    bearing: int = 0  # that it comes from, in millidegrees clockwise from north
    speed: int = 0  # mm/s
    gust: int = 0  # mm/s on top of that

    @classmethod
    def towards(cls, velocity: complex, gust: int = 0) -> "Wind":
        """From the air's velocity, as east + i north in mm/s."""
        bearing = round(math.degrees(math.atan2(-velocity.real, -velocity.imag)) * MILLI)
        return cls(bearing % FULL_TURN, round(abs(velocity)), gust)

    @property
    def velocity(self) -> complex:
        """In floating point, and so for no decision that the team must share."""
        angle = math.radians(self.bearing / MILLI)
        return -self.speed * complex(math.sin(angle), math.cos(angle))

    def __str__(self) -> str:
        if not self.speed + self.gust:
            return "calm"
        return f"{self.speed / MILLI:.1f} m/s from {self.bearing / MILLI:.0f} degrees"


CALM = Wind()


class WindReport(NamedTuple):
    """The latest stands for the whole team."""

    time: int
    vehicle: str  # that measured it; empty if the operator says so
    wind: Wind
