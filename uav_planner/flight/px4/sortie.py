"""A pilot's steps, up to the next landing, as a PX4 mission.

The mission always ends with the landing, and its holds end by themselves. So if the companion
computer dies, the aircraft flies the rest of its route and lands.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from uav_planner.flight.airframe import Step
from uav_planner.flight.items import LAND, TAKE_OFF, Item, speed_item, waypoint_item
from uav_planner.model.mission import Vehicle
from uav_planner.model.plan import Waypoint

_LOWEST = 3_000  # mm; no waypoint in the air is nearer the ground
_STOP_RADIUS, _PASS_RADIUS = 1_000, 2_000
_ON_THE_WAY = 300  # mm


class Sortie(NamedTuple):
    items: list[Item]
    numbers: list[int]  # for each step, the item that PX4 flies on the way to it
    first: int  # the item to begin with


def _is_on_the_way(before: Waypoint, here: Waypoint, after: Waypoint) -> bool:
    """Whether a point adds nothing, as an anchor on a leg that stays in the route does not."""
    a, b, c = before[:3], here[:3], after[:3]
    detour, length = math.dist(a, b) + math.dist(b, c) - math.dist(a, c), math.dist(a, c)
    return detour * max(length, _ON_THE_WAY) <= 2 * _ON_THE_WAY**2


def sortie_of(
    steps: Sequence[Step], vehicle: Vehicle, position: Waypoint, airborne: bool, grace: int
) -> Sortie:
    """PX4 holds at a stop `grace` ms longer than planned, unless it is sent on when the time comes."""
    # PX4 refuses a mission whose first waypoint is far away, so in the air one is put where it is.
    opening = (
        waypoint_item(position.place, max(position.z, _LOWEST))
        if airborne
        else Item(TAKE_OFF, position.place, max(steps[1].waypoint.z, _LOWEST))
    )
    items, numbers, last = [opening, speed_item(vehicle.speed)], [], position
    for index, step in enumerate(steps):
        waypoint = step.waypoint
        if not airborne and (index == 0 or (index == 1 and not step.is_stop)):
            numbers.append(0)
            last = waypoint
            continue
        numbers.append(len(items))
        if step.lands:
            items.append(Item(LAND, waypoint.place))
            break
        if step.is_stop:
            items.append(
                waypoint_item(
                    waypoint.place,
                    max(waypoint.z, _LOWEST),
                    waypoint.depart - waypoint.arrive + grace,
                    _STOP_RADIUS,
                )
            )
        elif _is_on_the_way(last, waypoint, steps[index + 1].waypoint):
            continue
        else:
            items.append(waypoint_item(waypoint.place, max(waypoint.z, _LOWEST), 0, _PASS_RADIUS))
        last = waypoint
        if len(items) == 3:
            # The speed may have been trimmed for the first leg, and must not outlast it unattended.
            items.append(speed_item(vehicle.speed))
    return Sortie(items, numbers, 2 if airborne else 0)
