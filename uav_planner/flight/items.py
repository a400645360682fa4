"""MAVLink mission items, as PX4 takes them and ground stations store them."""

import math
from typing import NamedTuple

from uav_planner.model.geometry import Point
from uav_planner.model.units import from_milli

WAYPOINT, LAND, TAKE_OFF, CHANGE_SPEED = 16, 21, 22, 178
_GROUND_SPEED = 1


class Item(NamedTuple):
    command: int
    place: Point | None = None
    height: int = 0  # above the take-off point
    parameters: tuple[float, float, float, float] = (0, 0, 0, math.nan)  # NaN leaves the heading free

    @property
    def holds(self) -> bool:
        return self.command == WAYPOINT and self.parameters[0] > 0


def waypoint_item(place: Point, height: int, hold: int = 0, radius: int = 0) -> Item:
    return Item(WAYPOINT, place, height, (from_milli(hold), from_milli(radius), 0, math.nan))


def speed_item(speed: int) -> Item:
    return Item(CHANGE_SPEED, parameters=(_GROUND_SPEED, from_milli(speed), -1, 0))
