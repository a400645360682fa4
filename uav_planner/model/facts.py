"""What vehicles learn in flight. Facts merge by union, so order and repetition do no harm."""

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple

from uav_planner.model.geometry import Point, Zone
from uav_planner.model.mission import Mission, Risk, SearchJob, Target
from uav_planner.model.plan import Waypoint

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

    @property
    def landing(self) -> Waypoint:
        return self.waypoints[-1]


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
    # Neither.
    starts: tuple[int, ...] = ()  # the mission time of each start after the mission began
    intents: tuple[Intent, ...] = ()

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
            intents=tuple({intent.vehicle: intent for intent in sorted(self.intents)}.values()),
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
        for intent in news.get("intents", ()):
            self.intents[intent.vehicle] = max(intent, self.intents.get(intent.vehicle, intent))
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
    return RECALL in facts.commands or (bool(facts.found) and isinstance(mission.job, SearchJob))


def revised(mission: Mission, facts: Facts) -> Mission:
    """The mission with the operator's added targets. The first to bear a name keeps it."""
    if not facts.added or isinstance(mission.job, SearchJob):
        return mission
    by_id = {target.id: target for target in reversed(mission.job.targets + facts.added)}
    return replace(mission, job=replace(mission.job, targets=tuple(sorted(by_id.values()))))
