"""Where a vehicle can leave the steps that it is flying, and what it flies until then."""

from collections.abc import Iterable
from typing import NamedTuple

from uav_planner.flight.airframe import Progress, Step
from uav_planner.model.plan import Waypoint, between


class Cut(NamedTuple):
    at: Waypoint  # its `depart` is the time of the cut
    airborne: bool
    spent: int  # ms in the air until then
    approach: tuple[Waypoint, ...]
    kept: int  # the steps before it, counted from the start of the mission
    last: Step | None  # a step that it cuts short


def cut_at(progress: Progress, steps: Iterable[Step], passed: int, now: int, time: int) -> Cut:
    """Where it will be at `time` by its schedule, or when a service that has begun by then ends."""
    here, airborne, spent = progress.position._replace(depart=now), progress.airborne, 0
    approach, kept, last = [here] if airborne else [], passed, None
    for step in steps:
        ahead = step.waypoint
        if airborne and ahead.task and ahead.arrive <= time:
            time = max(time, ahead.depart)
        if ahead.depart > time:
            if airborne:
                ahead = ahead._replace(depart=time) if ahead.arrive <= time else between(here, ahead, time)
                spent, here, last = spent + time - here.depart, ahead, Step(ahead)
                approach.append(here._replace(arrive=max(here.arrive, approach[-1].depart)))
            break
        if airborne:
            spent += max(ahead.depart - here.depart, 0)
            here = ahead._replace(
                arrive=max(ahead.arrive, here.depart), depart=max(ahead.depart, here.depart)
            )
        else:
            here = ahead._replace(arrive=ahead.depart)
        approach.append(here)
        airborne, kept = not step.lands, kept + 1
    return Cut(here._replace(arrive=time, depart=time, task=""), airborne, spent, tuple(approach), kept, last)
