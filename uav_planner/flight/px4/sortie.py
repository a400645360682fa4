"""A pilot's steps, up to the next landing, as a PX4 mission.

The mission ends with the landing, and its holds end by themselves. So if the companion computer dies, the
aircraft flies the rest of its route and lands. Only a route of hundreds of items is given in parts.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from uav_planner.airspace.flight_model import FlightModel
from uav_planner.flight.airframe import Step
from uav_planner.flight.items import LAND, TAKE_OFF, Item, Trigger, speed_item, stop_items, waypoint_item
from uav_planner.model.geometry import Point
from uav_planner.model.plan import Waypoint
from uav_planner.model.units import UNLIMITED

_LOWEST = 3_000  # mm; no waypoint in the air is nearer the ground
_STOP_RADIUS, _PASS_RADIUS = 1_000, 2_000
_ON_THE_WAY = 300  # mm
_MOST_ITEMS = 450  # hardware holds 500 or more


class Sortie(NamedTuple):
    items: list[Item]
    numbers: list[int]  # for each step, the item that PX4 flies on the way to it
    first: int  # the item to begin with
    ends: list[int]  # for each step, its last item, from which on its actions are done


def _is_on_the_way(before: Waypoint, here: Waypoint, after: Waypoint) -> bool:
    """Whether a point adds nothing, as an anchor on a leg that stays in the route does not."""
    a, b, c = before[:3], here[:3], after[:3]
    detour, length = math.dist(a, b) + math.dist(b, c) - math.dist(a, c), math.dist(a, c)
    return detour * max(length, _ON_THE_WAY) <= 2 * _ON_THE_WAY**2


def sortie_of(
    steps: Sequence[Step],
    model: FlightModel,
    home: int,
    position: Waypoint,
    airborne: bool,
    grace: int,
    is_fenced: Callable[[Point], bool] = lambda _: False,
) -> Sortie:
    """PX4 holds at a stop `grace` ms longer than planned, unless it is sent on when the time comes.

    It has no frame for terrain, so each height is given above `home`, the z of the take-off point.
    """

    def height(at: Waypoint) -> int:
        return max(at.z, model.ground(at.place) + _LOWEST) - home

    speed = speed_item(min(model.vehicle.speed, model.vehicle.top_speed or UNLIMITED))
    # PX4 refuses a mission whose first waypoint is far away, so in the air one is put where it is.
    # It also refuses any waypoint behind its fence, even on the way out of there.
    near = next(
        (at for at in (position, *(step.waypoint for step in steps)) if not is_fenced(at.place)), position
    )
    opening = (
        waypoint_item(near.place, height(near))
        if airborne
        else Item(TAKE_OFF, position.place, height(steps[1].waypoint))
    )
    items, numbers, ends, last = [opening, speed], [], [], position
    trigger = Trigger(None if airborne and model.mission.job.swaths else 0)
    for index, step in enumerate(steps):
        waypoint = step.waypoint
        if not airborne and (index == 0 or (index == 1 and not step.is_stop)):
            numbers.append(0)
            ends.append(0)
            last = waypoint
            continue
        if len(items) >= _MOST_ITEMS:
            break
        numbers.append(len(items))
        items += trigger.items_for(step.trigger)
        ends.append(len(items))
        if step.lands:
            items.append(Item(LAND, waypoint.place, waypoint.z - home))
            break
        if step.is_stop:
            hold = waypoint.depart - waypoint.arrive + grace
            items += stop_items(
                waypoint_item(waypoint.place, height(waypoint), hold, _STOP_RADIUS), step.actions
            )
            ends[-1] = len(items) - 1
        elif is_fenced(waypoint.place) or (
            step.trigger == steps[index + 1].trigger
            and _is_on_the_way(last, waypoint, steps[index + 1].waypoint)
        ):
            continue
        else:
            items.append(waypoint_item(waypoint.place, height(waypoint), 0, _PASS_RADIUS))
        last = waypoint
        if len(items) > 2 and speed not in items[2:]:
            # The speed may have been trimmed for the first leg, and must not outlast it unattended.
            items.append(speed)
    return Sortie(items, numbers, 2 if airborne else 0, ends)
