"""What vehicles learn in flight. Facts merge by union, so order and repetition do no harm."""

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple

from uav_planner.model.geometry import Point, Zone
from uav_planner.model.mission import Mission, Risk, SearchJob, Target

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
    pauses: tuple[int, ...] = ()  # pausing and resuming count up in turn, from 1

    def __bool__(self) -> bool:
        return self != NO_FACTS

    @property
    def changes(self) -> "Facts":
        return replace(self, finished=(), sweeps=(), revealed=())

    @property
    def paused(self) -> bool:
        return max(self.pauses, default=0) % 2 == 1

    @property
    def is_holding(self) -> bool:
        """A recall ends a pause."""
        return self.paused and not self.called_off

    def meant_for(self, known: "Facts") -> "Facts":
        """An operator's facts, with PAUSE or RESUME turned into the count that has that effect."""
        if not self.pauses:
            return self
        return replace(
            self, pauses=(max(known.pauses, default=0) + 1,) if self.paused != known.paused else ()
        )

    @property
    def called_off(self) -> bool:
        """Whether all that is left to do is to go home."""
        return RECALL in self.commands or bool(self.found)


NO_FACTS = Facts()
PAUSE, RESUME = Facts(pauses=(1,)), Facts(pauses=(2,))
_KINDS = tuple(field.name for field in fields(Facts))


class Knowledge:
    """A growing set of facts."""

    def __init__(self, bundles: Iterable[Facts] = ()) -> None:
        self._known: dict[str, set[Any]] = {kind: set() for kind in _KINDS}
        self.changes = NO_FACTS
        for facts in bundles:
            self.add(facts)

    def news_in(self, facts: Facts) -> Facts:
        return Facts(*(tuple(sorted(set(getattr(facts, kind)) - self._known[kind])) for kind in _KINDS))

    def add(self, facts: Facts) -> Facts:
        """Returns what was new."""
        news = self.news_in(facts)
        for kind in _KINDS:
            self._known[kind].update(getattr(news, kind))
        if news.changes:
            changed = {
                kind: tuple(sorted(self._known[kind])) for kind in _KINDS if getattr(news.changes, kind)
            }
            self.changes = replace(self.changes, **changed)
        return news

    @property
    def facts(self) -> Facts:
        return Facts(*(tuple(sorted(self._known[kind])) for kind in _KINDS))


def revised(mission: Mission, facts: Facts) -> Mission:
    """The mission with the operator's added targets. The first to bear a name keeps it."""
    if not facts.added or isinstance(mission.job, SearchJob):
        return mission
    by_id = {target.id: target for target in reversed(mission.job.targets + facts.added)}
    return replace(mission, job=replace(mission.job, targets=tuple(sorted(by_id.values()))))
