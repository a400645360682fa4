"""What vehicles learn in flight. Facts merge by union, so order and repetition do no harm."""

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple, cast

from uav_planner.model.geometry import Point, Zone
from uav_planner.model.mission import Mission, Risk, Target
from uav_planner.model.plan import Route, Waypoint
from uav_planner.model.units import UNLIMITED
from uav_planner.model.wind import WindReport

START, RECALL = "start", "recall"


class Sweep(NamedTuple):
    """A straight stretch over which a vehicle's sensor saw the ground."""

    vehicle: str
    time: int  # when it began, which tells two passes over the same stretch apart
    start: Point
    end: Point
    opens: bool  # false if it goes on from another, which saw the ground round `start`


class Revealed(NamedTuple):
    point: str
    payoff: int  # billionths
    cost: int  # ms of hovering


class Intent(NamedTuple):
    """What a vehicle is going to fly. Its latest stands."""

    vehicle: str
    time: int
    serial: int  # orders those of one moment
    airborne: bool
    waypoints: tuple[Waypoint, ...]  # only where it stands, if it stays on the ground
    diverted: str = ""  # why it lands somewhere other than at its end
    firm_until: int = UNLIMITED  # an explorer picks its own way from then on
    home_by: int = 0  # and will have landed for good by then
    later: tuple[Route, ...] = ()  # its flights after this one
    landings: int = 0  # after which it has had a new battery, so far

    @property
    def landing(self) -> Waypoint:
        return self.waypoints[-1]

    @property
    def due(self) -> int:
        return max(self.track[-1].depart, self.home_by)

    @property
    def track(self) -> tuple[Waypoint, ...]:
        """All of its flights, with the waits on the ground between them."""
        return sum((route.waypoints for route in self.later), self.waypoints)


class Failure(NamedTuple):
    """A vehicle was at a task, and its payload did not do the work."""

    task: str
    time: int
    vehicle: str
    cause: str


class Claim(NamedTuple):
    """The work that a vehicle holds to be its own. Its latest stands."""

    vehicle: str
    time: int
    serial: int
    round: int  # of the last plan that it took
    tasks: tuple[str, ...]
    lanes: tuple[Waypoint, ...] = ()  # of a search


class Loss(NamedTuple):
    """Word that a vehicle is lost, or back. The latest stands, but only an operator undoes an operator's."""

    vehicle: str
    time: int
    is_lost: bool
    by_operator: bool = False
    cause: str = ""
    last_known: Waypoint = Waypoint(0, 0, 0, 0, 0)  # with the time; nothing, if it is back


def _latest(items: Iterable[Any]) -> dict[str, Any]:
    return {item.vehicle: item for item in sorted(items)}


def _standing_losses(losses: tuple[Loss, ...]) -> tuple[Loss, ...]:
    ordered = _latest(loss for loss in losses if loss.by_operator)
    return tuple((_latest(losses) | {name: one for name, one in ordered.items() if one.is_lost}).values())


@dataclass(frozen=True)
class Facts:
    # Progress.
    finished: tuple[str, ...] = ()
    sweeps: tuple[Sweep, ...] = ()
    revealed: tuple[Revealed, ...] = ()
    # Changes, which can make a plan wrong.
    obstacles: tuple[Zone, ...] = ()
    risks: tuple[Risk, ...] = ()
    found: tuple[Point, ...] = ()
    added: tuple[Target, ...] = ()
    cancelled: tuple[str, ...] = ()
    commands: tuple[str, ...] = ()  # START and RECALL
    pauses: tuple[int, ...] = ()  # each pause has an odd number of its own, and is ended by the next even one
    withdrawn: tuple[Zone, ...] = ()  # obstacles that no longer count
    dismissed: tuple[Point, ...] = ()  # finds that no longer count
    losses: tuple[Loss, ...] = ()
    winds: tuple[WindReport, ...] = ()
    failures: tuple[Failure, ...] = ()
    # Neither.
    starts: tuple[int, ...] = ()  # the mission time of each start after the mission began
    intents: tuple[Intent, ...] = ()
    claims: tuple[Claim, ...] = ()

    def __bool__(self) -> bool:
        return self != NO_FACTS

    @property
    def changes(self) -> "Facts":
        return Facts(**{kind: getattr(self, kind) for kind in _CHANGES})

    @property
    def in_force(self) -> "Facts":
        """Without what has been withdrawn or replaced."""
        withdrawn = set(self.withdrawn)
        return replace(
            self,
            obstacles=tuple(zone for zone in self.obstacles if zone not in withdrawn),
            found=tuple(place for place in self.found if place not in self.dismissed),
            losses=_standing_losses(self.losses),
            winds=tuple(sorted(self.winds)[-1:]),
            intents=tuple(_latest(self.intents).values()),
            claims=tuple(_latest(self.claims).values()),
        )

    def is_lost(self, vehicle: str, by_operator: bool = False) -> bool:
        return any(
            loss.vehicle == vehicle and loss.is_lost and loss.by_operator >= by_operator
            for loss in self.losses
        )

    @property
    def open_pauses(self) -> tuple[int, ...]:
        """A resume ends only the pauses that it knew of, so one given at the same time holds."""
        return tuple(number for number in self.pauses if number % 2 and number + 1 not in self.pauses)

    @property
    def paused(self) -> bool:
        return bool(self.pauses and self.open_pauses)


NO_FACTS = Facts()
PAUSE, RESUME = Facts(pauses=(1,)), Facts(pauses=(2,))
_KINDS = tuple(field.name for field in fields(Facts))
_CHANGES = _KINDS[_KINDS.index("obstacles") : _KINDS.index("starts")]


class Knowledge:
    """A growing set of facts."""

    def __init__(self, bundles: Iterable[Facts] = ()) -> None:
        self._known: dict[str, set[Any]] = {kind: set() for kind in _KINDS}
        self.changes = NO_FACTS  # those in force
        self.intents: dict[str, Intent] = {}  # the latest of each vehicle
        self.claims: dict[str, Claim] = {}
        self.swept_until: dict[str, int] = {}  # when each began the last stretch that it reported
        self.closed: set[str] = set()  # the tasks that are finished, cancelled or revealed
        for facts in bundles:
            self.add(facts)

    def _unknown(self, facts: Facts) -> dict[str, tuple[Any, ...]]:
        return {
            kind: news
            for kind in _KINDS
            if (items := getattr(facts, kind)) and (news := tuple(sorted(set(items) - self._known[kind])))
        }

    def news_in(self, facts: Facts) -> Facts:
        return Facts(**self._unknown(facts))

    def add(self, facts: Facts) -> Facts:
        """Returns what was new."""
        news = self._unknown(facts)
        for kind, items in news.items():
            self._known[kind].update(items)
        self.intents |= {
            one.vehicle: max(one, self.intents.get(one.vehicle, one)) for one in news.get("intents", ())
        }
        self.claims |= {
            one.vehicle: max(one, self.claims.get(one.vehicle, one)) for one in news.get("claims", ())
        }
        for sweep in news.get("sweeps", ()):
            self.swept_until[sweep.vehicle] = max(sweep.time, self.swept_until.get(sweep.vehicle, 0))
        self.closed.update(facts.finished, facts.cancelled, (value.point for value in facts.revealed))
        if not news.keys().isdisjoint(_CHANGES):
            self.changes = self._sorted(_CHANGES).in_force
        return Facts(**news)

    def _sorted(self, kinds: Iterable[str]) -> Facts:
        return Facts(**{kind: tuple(sorted(self._known[kind])) for kind in kinds})

    @property
    def facts(self) -> Facts:
        """All that are in force."""
        return self._sorted(_KINDS).in_force


def is_called_off(mission: Mission, facts: Facts) -> bool:
    """Whether all that is left to do is to go home. A find ends only a search."""
    return RECALL in facts.commands or (bool(facts.found) and mission.job.ends_on_find)


def revised(mission: Mission, facts: Facts) -> Mission:
    """The mission with the latest wind, and the added targets. The first to bear a name keeps it."""
    if facts.winds:
        mission = replace(mission, wind=max(facts.winds).wind, given=mission.given or mission)
    if not facts.added or not mission.job.target_keys:
        return mission
    by_id = {target.id: target for target in reversed(mission.job.targets + facts.added)}
    return replace(mission, job=replace(cast(Any, mission.job), targets=tuple(sorted(by_id.values()))))
