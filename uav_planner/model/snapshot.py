"""The agreed input of one solve."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from uav_planner.model.codec import digest_of
from uav_planner.model.facts import NO_FACTS, Facts
from uav_planner.model.geometry import Point
from uav_planner.model.mission import Mission, Vehicle
from uav_planner.model.plan import Share, Waypoint, tasks_of
from uav_planner.model.units import MILLI


class Spares(NamedTuple):
    """The batteries that a vehicle has for later flights."""

    number: int = 0
    budget: int = 0  # of each
    ready: int = 0  # the first of those flights takes off no sooner
    planned: tuple[Share, ...] = ()  # the tasks that each flight has so far


@dataclass(frozen=True)
class Anchor:
    """The place and mission time from which a vehicle can take a new route."""

    vehicle: str
    place: Point
    height: int  # its z
    time: int
    airborne: bool
    budget: int  # airborne time that may still be planned from there
    site: Point | None = None  # the landing site that it has been given, or has diverted to
    finished: tuple[str, ...] = ()  # by this vehicle so far; they count towards its load
    approach: tuple[Waypoint, ...] = ()  # what it flies until then
    remaining: tuple[str, ...] = ()  # the tasks of its present route after the anchor
    grounded: bool = False  # it may not take off from there, but on a spare battery
    pace: int = MILLI  # the thousandths of its speed that it really makes
    spares: Spares = Spares()
    unloaded: int = 0  # how many of the finished tasks were of earlier batteries

    @property
    def served(self) -> tuple[str, ...]:
        """The tasks that it will have finished at the anchor."""
        return self.finished + tasks_of(self.approach)

    @property
    def carried(self) -> tuple[str, ...]:
        """Those of them that count towards its payload."""
        return self.served[self.unloaded :]


class Column(NamedTuple):
    """A place where a vehicle climbs or descends through the others' layers."""

    vehicle: str
    place: Point


@dataclass(frozen=True)
class Snapshot:
    anchors: tuple[Anchor, ...]  # one for each member, sorted by vehicle
    facts: Facts = NO_FACTS  # those in force; intents and claims only of absent vehicles
    columns: tuple[Column, ...] = ()  # kept free for vehicles that are out of contact
    underway: bool = False  # false for a mission's first plan

    @cached_property
    def digest(self) -> str:
        return digest_of(self)

    @cached_property
    def taken(self) -> frozenset[str]:
        """The tasks that need no planning: cancelled, finished, about to be, or an absent vehicle's."""
        return frozenset(self.facts.finished).union(
            self.facts.cancelled,
            *(anchor.served for anchor in self.anchors),
            *(claim.tasks for claim in self.facts.claims),
        )

    @property
    def foregone(self) -> list[tuple[str, tuple[Waypoint, ...]]]:
        """What is flown whatever the plan: up to each member's anchor, and the lanes of the absent."""
        approaches = [(anchor.vehicle, anchor.approach) for anchor in self.anchors]
        return approaches + [(claim.vehicle, claim.lanes) for claim in self.facts.claims]


def anchor_at_start(mission: Mission, vehicle: Vehicle) -> Anchor:
    anchor = Anchor(vehicle.id, vehicle.start, mission.ground(vehicle.start), 0, False, vehicle.budget)
    spares = (mission.job.flights - 1) * mission.job.has_timetable  # an explorer plans as it flies
    return replace(anchor, spares=Spares(spares, vehicle.budget)) if spares else anchor


def opening_snapshot(mission: Mission) -> Snapshot:
    """Every vehicle on the ground at its start, and nothing done."""
    return Snapshot(tuple(anchor_at_start(mission, vehicle) for vehicle in mission.vehicles))
