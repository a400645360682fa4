"""What the team is asked to do. Every list is sorted, so the order of the file leaves no trace."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Literal, NamedTuple

from uav_planner.model.codec import digest_of
from uav_planner.model.geometry import Origin, Point, Zone
from uav_planner.model.units import MILLION, UNLIMITED

Objective = Literal["distance", "makespan", "fleet"]


@dataclass(frozen=True)
class Vehicle:
    id: str
    start: Point
    end: Point | Literal["site", "any"]  # a place, a free landing site, or its last task
    speed: int  # mm/s
    climb: int  # mm/s
    descent: int  # mm/s
    altitude: int  # mm
    endurance: int = UNLIMITED  # ms airborne
    reserve: int = 0  # millionths of the endurance
    payload: int = UNLIMITED  # thousandths

    @property
    def budget(self) -> int:
        """The airborne time that may be planned."""
        if self.endurance == UNLIMITED:
            return UNLIMITED
        return self.endurance * (MILLION - self.reserve) // MILLION


@dataclass(frozen=True, order=True)
class Target:
    id: str
    at: Point
    service: int = 0
    opens: int = 0  # the window bounds the start of service
    closes: int = UNLIMITED
    demand: int = 0  # thousandths
    priority: int = 0


class Risk(NamedTuple):
    """The risk of flying between two targets, either way."""

    first: str
    second: str
    level: int  # thousandths


@dataclass(frozen=True)
class RouteJob:
    """Visit every target once."""

    kind: ClassVar[str] = "route"

    targets: tuple[Target, ...]
    objective: Objective = "distance"
    landing_sites: tuple[Point, ...] = ()
    min_load: int = 0  # targets for each vehicle
    max_load: int = UNLIMITED
    risk_threshold: int = 0
    risks: tuple[Risk, ...] = ()


@dataclass(frozen=True)
class Mission:
    vehicles: tuple[Vehicle, ...]
    job: RouteJob
    origin: Origin | None = None
    separation: int = 0
    deadline: int = UNLIMITED
    no_fly: tuple[Zone, ...] = ()
    geofence: tuple[Point, ...] = ()
    margin: int = 0  # kept from zones and from the geofence

    @property
    def kind(self) -> str:
        return self.job.kind

    @cached_property
    def digest(self) -> str:
        return digest_of(self)

    @cached_property
    def fleet(self) -> dict[str, Vehicle]:
        """The vehicles by id."""
        return {vehicle.id: vehicle for vehicle in self.vehicles}
