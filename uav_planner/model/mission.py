"""What the team is asked to do. Every list is sorted, so the order of the file leaves no trace."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from uav_planner.model.codec import digest_of
from uav_planner.model.geometry import Origin, Point, Zone
from uav_planner.model.terrain import Terrain
from uav_planner.model.units import MILLI, MILLION, UNLIMITED
from uav_planner.model.wind import CALM, Wind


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
    allowance: int = 0  # ms that a stop costs in slowing down and speeding up; a turn costs a share of it
    top_speed: int = 0  # mm/s over the ground; 0 for its `speed`, which is through the air
    climb_surcharge: int = 0  # thousandths of its cruise power that climbing draws on top

    @property
    def budget(self) -> int:
        """The airborne time that may be planned."""
        if self.endurance == UNLIMITED:
            return UNLIMITED
        return self.endurance * (MILLION - self.reserve) // MILLION


def pads_of(vehicle: Vehicle) -> set[Point]:
    return {vehicle.start, vehicle.end} if isinstance(vehicle.end, Point) else {vehicle.start}


HEADING, GIMBAL, PHOTO, VIDEO = "heading", "gimbal", "photo", "video"
MOST_ACTIONS, MOST_PHOTOS, MOST_VALUE = 100, 1000, 10**9  # of one target


class CameraAction(NamedTuple):
    kind: str
    amount: int  # millidegrees; a number of photographs; or 1 to start a video and 0 to stop it


@dataclass(frozen=True, order=True)
class Target:
    id: str
    at: Point
    service: int = 0
    opens: int = 0  # the window bounds the start of service
    closes: int = UNLIMITED
    demand: int = 0  # thousandths
    priority: int = 0
    height: int = 0  # above the ground; 0 to serve it from the vehicle's layer
    value: int = MILLI  # thousandths
    actions: tuple[CameraAction, ...] = ()

    @property
    def halts(self) -> bool:
        return bool(self.service or self.opens or self.height or self.actions)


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
    swaths: tuple[tuple[str, int], ...] = ()  # by vehicle, where a camera sets them
    flights: int = 1  # for each vehicle, each on a battery of its own
    turnaround: int = 0  # ms on the ground between two of them
    attempts: int = 1  # at a task whose payload fails
    confirm: bool = False  # whether a task counts only if the payload says that it is done

    def swath_of(self, vehicle: str) -> int:
        return dict(self.swaths).get(vehicle, self.swath)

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
    terrain: Terrain | None = None
    clearance: int = 0  # the least height above the ground, but over a pad or a target with its own
    ceiling: int = UNLIMITED  # the greatest
    wind: Wind = CALM
    # The mission as the team agreed on it, where this one has its wind and its vehicles as they now are.
    given: "Mission | None" = field(default=None, compare=False, repr=False)

    @property
    def kind(self) -> str:
        return self.job.kind

    @property
    def lowest_layer(self) -> int:
        return min(vehicle.altitude for vehicle in (self.given or self).vehicles)

    def ground(self, place: Point) -> int:
        return self.terrain.height_at(place) if self.terrain else 0

    @cached_property
    def digest(self) -> str:
        return digest_of(self)

    @cached_property
    def fleet(self) -> dict[str, Vehicle]:
        """The vehicles by id."""
        return {vehicle.id: vehicle for vehicle in self.vehicles}
