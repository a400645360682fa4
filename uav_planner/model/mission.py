"""What the team is asked to do. Every list is sorted, so the order of the file leaves no trace."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from uav_planner.model.codec import digest_of
from uav_planner.model.geometry import Origin, Point, Zone
from uav_planner.model.units import MILLION, UNLIMITED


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
    allowance: int = 0  # ms added to each leg for speeding up and slowing down

    @property
    def budget(self) -> int:
        """The airborne time that may be planned."""
        if self.endurance == UNLIMITED:
            return UNLIMITED
        return self.endurance * (MILLION - self.reserve) // MILLION


def layer_spacing(separation: int) -> int:
    """Layers are 3 m further apart than the separation, for errors in holding a height."""
    return separation + 3_000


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
class ProbabilityMap:
    rows: int
    columns: int
    cell: int
    corner: Point  # the south-west one
    values: bytes  # little-endian 64-bit integers in units of 1 / CERTAIN, the southern row first
    north_first: bool = True  # how the user counts rows

    @property
    def grid(self) -> NDArray[np.int64]:
        """The values by row from the south, then by column."""
        return np.frombuffer(self.values, dtype="<i8").reshape(self.rows, self.columns)


class Job:
    """What a kind of mission asks for. Each kind makes a frozen dataclass of this, in its own folder."""

    kind: ClassVar[str]
    # What the protocol, the pilots and the judges need to know of a kind.
    target_keys: ClassVar[tuple[str, ...]] = ()  # of its targets in a file; none if it has no targets
    visits_all: ClassVar[bool] = False  # each target is owed one visit, which any vehicle can add to its own
    has_timetable: ClassVar[bool] = True  # false where the vehicles pick their own way in flight
    ends_on_find: ClassVar[bool] = False
    is_maximised: ClassVar[bool] = False  # its objective
    # What a kind does not have is empty.
    targets: tuple[Target, ...] = ()
    landing_sites: tuple[Point, ...] = ()
    risks: tuple[Risk, ...] = ()
    risk_threshold: int = UNLIMITED
    map: ProbabilityMap | None = None
    swath: int = 0

    def barred_links(self, reported: tuple[Risk, ...]) -> set[frozenset[str]]:
        return {frozenset(risk[:2]) for risk in self.risks + reported if risk.level > self.risk_threshold}


@dataclass(frozen=True)
class Mission:
    vehicles: tuple[Vehicle, ...]
    job: Job
    origin: Origin | None = None
    separation: int = 0
    deadline: int = UNLIMITED
    no_fly: tuple[Zone, ...] = ()
    geofence: tuple[Point, ...] = ()
    margin: int = 0  # kept from zones and from the geofence
    slack: int = 0  # ms by which vehicles may be off their schedule, and still be separated and on time
    relaunch: Literal["", "operator", "auto"] = ""  # who lets a landed vehicle fly; empty: whoever did first
    radio_range: int = 0  # over which two vehicles can count on hearing each other; 0 if it is not known
    # The mission as the team agreed on it, where this one has its vehicles as they now fly.
    given: "Mission | None" = field(default=None, compare=False, repr=False)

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
