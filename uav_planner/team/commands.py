"""Rules on an operator's command: the facts that carry it out, or why it is not taken.

A command that would change nothing is not taken, unless what it asks for is in force already.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from uav_planner.airspace.detours import distance
from uav_planner.model.facts import NO_FACTS, RECALL, START, Facts, Knowledge, Loss, is_called_off, revised
from uav_planner.model.geometry import Point, Zone
from uav_planner.model.mission import Mission
from uav_planner.model.plan import Waypoint
from uav_planner.model.units import from_milli
from uav_planner.model.wind import WindReport
from uav_planner.planning.check.zones import boundary_of
from uav_planner.team.gate import Identity

# In mm: finds this close are of the same thing; and a place this close to an obstacle names it.
SAME_FIND, BESIDE = 10_000, 2_000
# A pause's number holds, from the top: its place in the order, its vehicle, that one's incarnation, and a 1.
_VEHICLE_SHIFT, _ORDER_SHIFT, _LAST_ORDER = 33, 43, 2**20 - 2


UNHEEDED = "not taken by those in the air that cannot be commanded:"


class Scene(NamedTuple):
    """What the vehicle that takes a command knows of the team."""

    identity: Identity
    time: int | None  # None before the mission
    on_the_ground: Sequence[str]
    unheard: Sequence[str]
    last_known: Callable[[str], Waypoint]
    uncommanded: Sequence[str] = ()  # in the air, and in contact


class Ruling(NamedTuple):
    is_taken: bool
    text: str
    facts: Facts = NO_FACTS


class _Refused(Exception):
    pass


def _place_text(place: Point) -> str:
    return f"[{from_milli(place.x):g}, {from_milli(place.y):g}]"


def _pauses(wish: Facts, known: Facts, identity: Identity) -> tuple[int, ...]:
    """Each pause is a new one, even in a pause, so that no resume elsewhere can have known of it."""
    if wish.paused:
        order = min((max(known.pauses, default=0) >> _ORDER_SHIFT) + 1, _LAST_ORDER)
        return (order << _ORDER_SHIFT | identity.vehicle << _VEHICLE_SHIFT | identity.incarnation << 1 | 1,)
    if wish.pauses and not known.paused:
        raise _Refused("this vehicle knows of no pause to resume from")
    return tuple(number + 1 for number in known.open_pauses) if wish.pauses or RECALL in wish.commands else ()


def _starts(wish: Facts, mission: Mission, known: Facts, scene: Scene) -> tuple[int, ...]:
    if START not in wish.commands:
        return ()
    if RECALL in known.commands + wish.commands:
        raise _Refused("the team has been recalled, which cannot be taken back")
    if is_called_off(mission, known):
        raise _Refused("a find has ended the search; withdraw it first")
    if scene.time is not None and known.paused:
        raise _Refused("the team is paused; resume it first")
    if scene.time is not None and not scene.on_the_ground:
        raise _Refused("no vehicle in contact stands ready on the ground, and a start covers no later flight")
    return () if scene.time is None else (scene.time,)


def _check_tasks(wish: Facts, mission: Mission, knowledge: Knowledge) -> None:
    known = knowledge.changes
    if (wish.added or wish.cancelled) and not mission.job.target_keys:
        raise _Refused(f"a {mission.kind} mission has no targets to add or cancel")
    targets = {target.id: target for target in revised(mission, known).job.targets}
    for target in wish.added:
        if RECALL in known.commands:
            raise _Refused("the team has been recalled, and takes no more work")
        if target.height > mission.ceiling:
            raise _Refused(f"the height of {target.id!r} is above the ceiling")
        if mission.terrain and not mission.terrain.covers(target.at):
            raise _Refused(f"the terrain has no heights at {target.id!r}, {_place_text(target.at)}")
        if targets.setdefault(target.id, target) != target or target.id in known.cancelled:
            raise _Refused(f"there is a target {target.id!r} already")
    for task in wish.cancelled:
        if task not in targets:
            raise _Refused(f"this vehicle knows of no target {task!r}")
    if wish.cancelled and not knowledge.news_in(Facts(finished=wish.cancelled)):
        raise _Refused(f"{', '.join(wish.cancelled)} had been served already")


def _obstacles_at(place: Point, known: Facts) -> list[Zone]:
    at = complex(*place)
    zones = [zone for zone in known.obstacles if boundary_of(zone, "").clearance(at, at, BESIDE) < BESIDE]
    if not zones:
        raise _Refused(f"this vehicle knows of no obstacle at {_place_text(place)}")
    return zones


def _finds_at(place: Point, known: Facts) -> list[Point]:
    if not (finds := [find for find in known.found if distance(find, place) <= SAME_FIND]):
        raise _Refused(f"this vehicle knows of no find at {_place_text(place)}")
    return finds


def _with_zones(wish: Facts, known: Facts) -> Facts:
    """A zone that is given again takes the place of the old one, and so outlives its withdrawal."""
    withdrawn = [zone for place in wish.withdrawn for zone in _obstacles_at(place.polygon[0], known)]
    obstacles = []
    for zone in wish.obstacles:
        same = [old for old in known.obstacles + known.withdrawn if replace(old, serial=zone.serial) == zone]
        obstacles.append(replace(zone, serial=max((old.serial + 1 for old in same), default=0)))
        withdrawn += same
    return replace(wish, obstacles=tuple(obstacles), withdrawn=tuple(withdrawn))


def _loss(wish: Loss, known: Facts, scene: Scene) -> Loss:
    if not (wish.is_lost or known.is_lost(wish.vehicle)):
        raise _Refused(f"this vehicle does not hold {wish.vehicle} to be lost")
    time = max([scene.time or 0, *(old.time + 1 for old in known.losses if old.vehicle == wish.vehicle)])
    if not wish.is_lost:
        return Loss(wish.vehicle, time, is_lost=False, by_operator=True)
    return Loss(wish.vehicle, time, True, True, "the operator says so", scene.last_known(wish.vehicle))


def _wind(wish: WindReport, known: Facts, scene: Scene) -> WindReport:
    return WindReport(max([scene.time or 0, *(old.time + 1 for old in known.winds)]), "", wish.wind)


def _answer(wish: Facts, after: Facts, scene: Scene) -> str:
    parts = ["taken"]
    if START in wish.commands:
        parts[0] = (
            "taken: the team takes off as soon as it is ready"
            if scene.time is None
            else f"taken: cleared for one flight, if one is due: {', '.join(scene.on_the_ground)}"
        )
    if after.paused and not wish.paused:
        parts.append("the team stays paused until it is resumed")
    if scene.unheard:
        parts.append(f"not in contact, and so not told yet: {', '.join(scene.unheard)}")
    return "; ".join(parts)


def rule_on(wish: Facts, mission: Mission, knowledge: Knowledge, scene: Scene) -> Ruling:
    """All of a command is taken, or none of it."""
    known = knowledge.changes
    try:
        if not wish:
            raise _Refused("it asks for nothing")
        _check_tasks(wish, mission, knowledge)
        facts = replace(
            _with_zones(wish, known),
            pauses=_pauses(wish, known, scene.identity),
            losses=tuple(_loss(loss, known, scene) for loss in wish.losses),
            winds=tuple(_wind(report, known, scene) for report in wish.winds[-1:]),
            starts=_starts(wish, mission, known, scene),
            dismissed=tuple(find for place in wish.dismissed for find in _finds_at(place, known)),
        )
    except _Refused as refusal:
        return Ruling(False, f"not taken: {refusal}")
    answer = _answer(wish, Facts(pauses=known.pauses + facts.pauses), scene)
    if scene.uncommanded and (wish.paused or RECALL in wish.commands):
        return Ruling(
            False, f"{UNHEEDED} {', '.join(scene.uncommanded)}; by the others it is {answer}", facts
        )
    return Ruling(True, answer, facts)
