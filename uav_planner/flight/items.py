"""MAVLink mission items, as PX4 takes them and ground stations store them."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from uav_planner.model.geometry import Point
from uav_planner.model.mission import GIMBAL, HEADING, PHOTO, VIDEO, CameraAction, Target
from uav_planner.model.units import from_milli

WAYPOINT, LAND, TAKE_OFF, DELAY, CHANGE_SPEED = 16, 21, 22, 93, 178
TRIGGER_DISTANCE, GIMBAL_PITCH, IMAGE_START, VIDEO_START, VIDEO_STOP = 206, 1000, 2000, 2500, 2501
INCLUSION, EXCLUSION, CIRCLE_IN, CIRCLE_OUT = 5001, 5002, 5003, 5004
# An export gives its targets this odd acceptance radius, in mm, so that an import can tell them from the way.
TARGET_RADIUS = 1_001
MOST_ITEMS = 500  # that every autopilot holds
# In ms: for the aircraft to turn, for the gimbal to, and for each photograph.
_TIME_FOR = {HEADING: 3_000, GIMBAL: 2_000, PHOTO: 2_000, VIDEO: 0}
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


def _time_for(action: CameraAction) -> int:
    return _TIME_FOR[action.kind] * (action.amount if action.kind == PHOTO else 1)


def with_time_to_act(target: Target) -> Target:
    return replace(target, service=max(target.service, sum(map(_time_for, target.actions))))


def _command(action: CameraAction) -> Item:
    kind, amount = action
    if kind == GIMBAL:
        return Item(GIMBAL_PITCH, parameters=(from_milli(amount), 0, math.nan, math.nan))
    if kind == PHOTO:
        return Item(IMAGE_START, parameters=(0, from_milli(_TIME_FOR[PHOTO]) * (amount > 1), amount, 0))
    return Item(VIDEO_START if amount else VIDEO_STOP, parameters=(0, 0, 0, 0))


def stop_items(stop: Item, actions: Sequence[CameraAction]) -> list[Item]:
    """A hold at a waypoint, with each action in turn. The last item holds for the rest of the time."""
    items, (hold, radius, _, heading) = list[Item](), stop.parameters
    for action in actions:
        heading = from_milli(action.amount) if action.kind == HEADING else heading
        if action.kind == HEADING or not items:
            items.append(stop._replace(parameters=(0, radius, 0, heading)))
        if action.kind != HEADING:
            items.append(_command(action))
            if wait := from_milli(_time_for(action)):
                items.append(Item(DELAY, parameters=(wait, -1, -1, -1)))
                hold -= wait
    return [*items, stop._replace(parameters=(max(hold, 0), radius, 0, heading))]


class Trigger:
    """Sets a camera's distance between photographs where that changes by more than a tenth."""

    def __init__(self, distance: int | None = 0) -> None:
        """None where it is not known what the camera is doing."""
        self._distance = distance

    def items_for(self, distance: int) -> list[Item]:
        if self._distance is not None and 0 <= (distance - self._distance) * 10 <= self._distance:
            return []
        self._distance = distance
        return [Item(TRIGGER_DISTANCE, parameters=(from_milli(distance), 0, float(distance > 0), 0))]
