"""What vehicles send each other. A vehicle is named by its index among the mission's sorted ids."""

from dataclasses import dataclass
from typing import NamedTuple

from uav_planner.model.facts import Facts
from uav_planner.model.geometry import Point
from uav_planner.model.messages import Adoption, Receipt, Standing
from uav_planner.model.plan import Plan
from uav_planner.model.snapshot import Anchor, Column

# Vehicles with different versions refuse to fly together.
PROTOCOL = 2


class Holdings(NamedTuple):
    """How many entries one holds of each log. A vehicle begins a new log at each start."""

    authors: tuple[int, ...] = ()
    incarnations: tuple[int, ...] = ()
    counts: tuple[int, ...] = ()


@dataclass(frozen=True)
class Entry:
    author: int
    incarnation: int
    index: int
    facts: Facts


@dataclass(frozen=True)
class Pledge:
    round: int
    anchor: Anchor
    underway: bool
    holdings: Holdings
    sites: tuple[Column, ...]  # every landing site that it knows to be given out
    keeps: bool = False  # each member keeps its own work
    doubtful: tuple[str, ...] = ()  # in its view
    deferred: tuple[str, ...] = ()  # the lost whose work it would leave until the team has met


@dataclass(frozen=True)
class Vote:
    snapshot: str  # digest
    digest: str  # of its own plan; empty if its planner gave none
    plan: Plan | None = None  # sent only where the votes differ


@dataclass(frozen=True)
class Status:
    """One vehicle's word on itself. The highest (incarnation, version) stands."""

    vehicle: int
    incarnation: int
    version: int = 0
    able: bool = False  # whether it can take a route
    idle: bool = True
    hears: tuple[int, ...] = ()
    members: tuple[int, ...] = ()
    solve_time: int = 0  # what it expects a re-plan to take
    pledge: Pledge | None = None
    vote: Vote | None = None
    adoption: Adoption | None = None
    may_be_started: bool = False  # it stands on the ground, and can fly again

    @property
    def open_pledge(self) -> Pledge | None:
        """For a round that it has not seen to the end."""
        is_open = self.pledge and not (self.adoption and self.adoption.round >= self.pledge.round)
        return self.pledge if is_open else None


class Seal(NamedTuple):
    protocol: int
    mission: int  # the first 64 bits of its digest
    sender: int
    nonce: int  # the sender's incarnation, then 32 random bits
    counter: int
    echoes: tuple[int, ...] = ()  # the latest nonce heard of each vehicle; proves the message new
    tag: str = ""  # empty without a team key


NO_SEAL = Seal(0, 0, 0, 0, 0)


class Fix(NamedTuple):
    """One vehicle's word on itself, for a console."""

    vehicle: int
    serial: int  # the highest stands
    time: int | None
    place: Point
    z: int
    airborne: bool
    charge: int  # thousandths of its endurance
    state: str
    problem: str  # why it cannot fly
    cautions: tuple[str, ...]
    marks: tuple[int, ...]  # of the latest commands and changes that it holds


@dataclass(frozen=True)
class Heartbeat:
    """The four tuples have one item for each vehicle of the mission."""

    origin: int  # differs from the sender where the heartbeat is passed on
    incarnations: tuple[int, ...]
    beats: tuple[int, ...]
    silences: tuple[int, ...]  # ms since each was last known to be alive
    versions: tuple[int, ...]  # of the status held for that incarnation, or 0
    holdings: Holdings
    clock: int | None  # mission time
    seal: Seal = NO_SEAL
    hops: int = 0  # from its origin to a console; 0 while none is listening
    fixes: tuple[Fix, ...] = ()  # its own, and those that it passes on towards the console


@dataclass(frozen=True)
class Update:
    statuses: tuple[Status, ...] = ()
    entries: tuple[Entry, ...] = ()
    seal: Seal = NO_SEAL


@dataclass(frozen=True)
class Command:
    """From an operator to the one vehicle that is to enter it in the ledger."""

    via: int
    facts: Facts
    seal: Seal = NO_SEAL


@dataclass(frozen=True)
class Watch:
    """A console says that it is listening."""

    via: int  # the vehicle that is to send what its ledger lacks
    holdings: Holdings
    seal: Seal = NO_SEAL


@dataclass(frozen=True)
class Briefing:
    """From a vehicle to a console. No plan depends on it."""

    receipts: tuple[Receipt, ...] = ()
    entries: tuple[Entry, ...] = ()
    standing: Standing | None = None
    seal: Seal = NO_SEAL


TeamMessage = Heartbeat | Update | Command | Watch | Briefing


@dataclass(frozen=True)
class Request:
    """An operator's word that comes with no seal, from a service of the vehicle itself."""

    facts: Facts


@dataclass(frozen=True)
class Record:
    """For the journal. It must be on disk before anything that follows it is sent."""

    mission: str  # digest
    incarnation: int
    entries: tuple[Entry, ...] = ()
