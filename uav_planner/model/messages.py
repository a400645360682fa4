"""What the four nodes of one vehicle tell each other, and what the vehicle tells its operator."""

from dataclasses import dataclass
from typing import NamedTuple

from uav_planner.model.facts import Facts
from uav_planner.model.geometry import Point
from uav_planner.model.mission import CameraAction
from uav_planner.model.plan import Plan, Route, Waypoint
from uav_planner.model.snapshot import Anchor, Snapshot
from uav_planner.model.wind import Wind


@dataclass(frozen=True)
class Tick:
    """Time has passed."""


@dataclass(frozen=True)
class Sensed:
    """From the vehicle's own perception: obstacles, risks and a found target."""

    facts: Facts


@dataclass(frozen=True)
class Observed:
    """What the vehicle has done or sensed, for the ledger."""

    facts: Facts


@dataclass(frozen=True)
class Learned:
    """What is new in the ledger."""

    facts: Facts


@dataclass(frozen=True)
class Weather:
    """What the air of a simulation does to its aircraft."""

    wind: Wind
    noise: int | None  # mm/s in their estimates of it; None if they make none
    seed: int


class Flown(NamedTuple):
    waypoint: Waypoint
    takes_off: bool = False
    revealed: str = ""  # the point of an explore mission that was reached there
    is_sample: bool = False  # a measured position between waypoints


@dataclass(frozen=True)
class Notice:
    """An event that an operator should know of."""

    topic: str  # such as lost, joined, round, start, diverted, dropped or refused
    text: str
    vehicle: str = ""  # that it is about


class Tally(NamedTuple):
    cause: str
    number: int


@dataclass(frozen=True)
class Telemetry:
    time: int | None  # mission time; None until the mission has begun
    place: Point
    height: int  # its z
    airborne: bool
    energy: int  # ms of endurance left, reserve included
    idle: bool  # on the ground with nothing to fly
    flown: tuple[Flown, ...] = ()  # since the last telemetry
    fault: str = ""  # why it can take no route
    deviation: str = ""  # why it has left the agreed route
    next_question: int | None = None  # when it will next need an answer from its policy
    state: str = ""  # of its pilot
    notices: tuple[Notice, ...] = ()  # since the last telemetry
    dropped: tuple[Tally, ...] = ()  # the reports of its perception that changed nothing, so far
    cautions: tuple[str, ...] = ()  # what its autopilot holds that could spoil the mission


@dataclass(frozen=True)
class SetClock:
    """The team's mission time, as another vehicle has it."""

    time: int


@dataclass(frozen=True)
class AnchorRequest:
    round: int
    lead: int  # the anchor lies at least this far ahead, in ms
    absent: tuple[str, ...] = ()  # those that take no part, and yet may be flying
    keeps: bool = False  # each member keeps its own work, so the anchor lies after that


@dataclass(frozen=True)
class AnchorOffer:
    round: int
    anchor: Anchor
    underway: bool


@dataclass(frozen=True)
class Order:
    """Fly this from the anchor offered for the round."""

    round: int
    waypoints: tuple[Waypoint, ...]
    share: tuple[str, ...] = ()
    standing_in: tuple[str, ...] = ()  # tasks of the route that stay those of a vehicle in doubt
    later: tuple[Route, ...] = ()  # the flights after that one


@dataclass(frozen=True)
class Answer:
    round: int
    time: int
    refusal: str = ""


@dataclass(frozen=True)
class Course:
    """What the vehicle has still to fly, each time that this changes."""

    waypoints: tuple[Waypoint, ...]


@dataclass(frozen=True)
class SolveRequest:
    snapshot: Snapshot


@dataclass(frozen=True)
class Solved:
    """With no snapshot, this says that the planner is warm."""

    snapshot: str = ""  # digest
    plan: Plan | None = None
    error: str = ""


@dataclass(frozen=True)
class Question:
    """Where to next? At a point, also: is it worth searching?"""

    serial: int
    point: str  # empty before a take-off, or between points
    place: Point
    budget: int  # ms that it may spend in its layer on this flight, the way home included
    later: int  # the same, summed over its later flights
    flight: int  # from 1
    share: tuple[str, ...]


@dataclass(frozen=True)
class RevealedPoint:
    point: str
    payoff: float
    cost: float  # seconds


@dataclass(frozen=True)
class Decision:
    serial: int  # of the question
    point: str
    search: bool
    price: float  # payoff per second
    payoff: float
    cost: float  # seconds
    onward: tuple[str, ...]  # the next few points


@dataclass(frozen=True)
class TaskBegun:
    """For a payload: the vehicle is at a target, until this mission time."""

    task: str
    attempt: int  # from 1
    until: int
    actions: tuple[CameraAction, ...]


@dataclass(frozen=True)
class TaskResult:
    task: str
    is_done: bool
    cause: str = ""  # of a failure


@dataclass(frozen=True)
class Adoption:
    round: int
    members: tuple[str, ...]
    snapshot: str  # digest
    digest: str
    time: int
    keeps: bool = False  # each member kept its own work, so the plan has only what it added


@dataclass(frozen=True)
class Adopted:
    adoption: Adoption
    plan: Plan
    took: int  # ms from the opening of the first round for this change


@dataclass(frozen=True)
class Receipt:
    """The answer to an operator's command."""

    nonce: int  # with the counter, of the command's seal; both 0 for a service
    counter: int
    taken: bool
    text: str
    mark: int = 0  # of the entry that it made in the ledger; 0 for none


class Absence(NamedTuple):
    """A vehicle that is not in contact."""

    vehicle: str
    state: str  # out of range, doubtful or lost
    last_known: Waypoint | None  # with the time
    due: int  # when it should have landed
    cause: str = ""  # of its loss


@dataclass(frozen=True)
class Standing:
    """Where a vehicle stands in the team, each time that this changes."""

    members: tuple[str, ...]
    round: int
    settled: bool  # all members have plans that fit together, and nothing calls for another
    over: bool  # and all have landed, with nothing left to fly
    refusal: str = ""  # why it will not take off
    dropped: int = 0  # messages that were malformed, oversized, stale or not authentic
    absences: tuple[Absence, ...] = ()
