"""All that the console has learned of the team."""

from bisect import insort
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from uav_planner.airspace.frame import place_text
from uav_planner.console.trail import Trail, as_planned
from uav_planner.kind import kind_of
from uav_planner.model.facts import RECALL, START, Facts, Intent
from uav_planner.model.geometry import Point
from uav_planner.model.messages import Notice, Standing
from uav_planner.model.mission import Mission
from uav_planner.team.briefer import mark_of
from uav_planner.team.ledger import Ledger
from uav_planner.team.news import Herald
from uav_planner.team.roster import NEVER
from uav_planner.team.wire import Entry, Fix, Heartbeat

_MOST_EVENTS, _MOST_POINTS, _MOST_GAPS = 200, 1_000, 100
_GAP = 5_000  # ms with no fix, over which a track is broken off
_CATCHING_UP = 3_000  # ms after the first fix, in which entries are old ones


@dataclass
class Sighting:
    """Of one vehicle."""

    fix: Fix | None = None
    heard_at: int | None = None
    track: Trail = field(default_factory=lambda: Trail(_MOST_POINTS))
    seen: Trail = field(default_factory=Trail)
    gaps: deque[tuple[int, int]] = field(default_factory=lambda: deque(maxlen=_MOST_GAPS))
    intents: list[Intent] = field(default_factory=list)

    def take(self, fix: Fix, now: int) -> None:
        before = (self.fix and self.fix.time) or 0
        is_joined = self.heard_at is not None and now - self.heard_at < _GAP
        self.fix, self.heard_at = fix, now
        if fix.time is not None:
            self.gaps.extend([(before, fix.time)] * (not is_joined))
            self.track.add(fix.place, is_joined)

    def unheard(self) -> list[list[Point]]:
        """By its own word, where it flew while the console did not hear it."""
        return [line for gap in self.gaps if len({*(line := [*as_planned(self.intents, *gap)])}) > 1]


class Situation:
    def __init__(self, mission: Mission) -> None:
        self.mission, self.ledger, self._herald = mission, Ledger(), Herald(mission)
        self.sightings = {name: Sighting() for name in mission.fleet}
        self.standing = Standing((), 0, settled=False, over=False)
        self.events: deque[tuple[int | None, Notice]] = deque(maxlen=_MOST_EVENTS)
        self.finished: set[str] = set()
        self.share_done: float | None = None  # where that is not the share of the targets
        self._tally = tally(mission) if (tally := kind_of(mission).tally) else None
        self._clock: int | None = None
        self.clock_heard_at = self._resumed_at = self._paused_at = NEVER
        self.recall_marks: set[int] = set()
        self._first_heard_at: int | None = None
        self._log_times: dict[tuple[int, int], int] = {}
        self._told: dict[str, str] = {}  # the last word on each subject, which several vehicles may say

    def time_at(self, now: int) -> int | None:
        return None if self._clock is None else self._clock + now - self.clock_heard_at

    def was_resumed_since(self, then: int) -> bool:
        return self._resumed_at > then

    def is_paused_since(self, then: int) -> bool:
        return self._paused_at > then and self.ledger.knowledge.changes.paused

    def hear(self, heartbeat: Heartbeat, now: int) -> None:
        if heartbeat.clock is not None and heartbeat.seal.sender == heartbeat.origin:
            self._clock, self.clock_heard_at = heartbeat.clock, now
        for fix in heartbeat.fixes:
            self._first_heard_at = now if self._first_heard_at is None else self._first_heard_at
            sighting = self.sightings[name := self.mission.vehicles[fix.vehicle].id]
            if not (old := sighting.fix) or fix.serial > old.serial:
                sighting.take(fix, now)
                self.events.extend(
                    (fix.time, Notice(topic, f"{name} {text}", name)) for topic, text in _changes(old, fix)
                )

    def enter(self, entries: Iterable[Entry], now: int, is_live: bool) -> int:
        """Returns how many were new."""
        added = [new for entry in entries for new in self.ledger.add(entry)]
        is_live = is_live or (self._first_heard_at is not None and now - self._first_heard_at > _CATCHING_UP)
        for entry in added:
            facts, log = entry.facts, (entry.author, entry.incarnation)
            # An entry bears no time, so an old one gets the last that its log has shown.
            times = (
                one.time for kind in (facts.intents, facts.sweeps, facts.claims, facts.losses) for one in kind
            )
            self._log_times[log] = max([self._log_times.get(log, 0), *times])
            self._take(facts, now)
            self.recall_marks |= {mark_of(entry)} if RECALL in facts.commands else set()
            self._paused_at = now if facts.paused and is_live else self._paused_at
            notices = (
                *self._herald.notices(facts, self.ledger.knowledge),
                *self._notices(facts, self.mission.vehicles[entry.author].id),
            )
            self.events.extend(
                (self.time_at(now) if is_live else self._log_times[log], one) for one in notices
            )
        return len(added)

    def _take(self, facts: Facts, now: int) -> None:
        self.finished.update(facts.finished)
        self.share_done = self._tally(facts) if self._tally else None
        self._resumed_at = now if any(number % 2 == 0 for number in facts.pauses) else self._resumed_at
        for intent in facts.intents:
            insort(self.sightings[intent.vehicle].intents, intent, key=lambda one: (one.time, one.serial))
        for sweep in facts.sweeps:
            seen = self.sightings[sweep.vehicle].seen
            seen.add(sweep.start, bool(seen.pieces) and seen.pieces[-1][-1] == sweep.start)
            seen.add(sweep.end, is_joined=True)

    def _notices(self, facts: Facts, author: str) -> Iterator[Notice]:
        for topic, tasks, what in (
            ("done", facts.finished, f"{author} has finished"),
            ("command", [target.id for target in facts.added], "added:"),
            ("command", facts.cancelled, "cancelled:"),
            ("failure", [f"{one.task}: {one.cause}" for one in facts.failures], f"{author} has failed at"),
        ):
            yield from [Notice(topic, f"{what} {', '.join(tasks[:8])}{', ...' * (len(tasks) > 8)}")] * bool(
                tasks
            )
        words = {
            command: text
            for command, text in ((START, "the team is started"), (RECALL, "the team is recalled"))
            if command in facts.commands
        }
        if facts.pauses and RECALL not in facts.commands:
            words["pause"] = "the team is paused" if facts.paused else "the team resumes"
        for subject, text in words.items():
            yield from [Notice("command", text)] * (self._told.get(subject) != text)
            self._told[subject] = text
        yield from [Notice("command", "a zone or a find is withdrawn")] * bool(
            facts.withdrawn or facts.dismissed
        )
        for loss in facts.losses:
            subject, topic = f"loss of {loss.vehicle}", "lost" if loss.is_lost else "back"
            detail = (
                f": {loss.cause}. It was last known at {place_text(self.mission, loss.last_known.place)}"
                * loss.is_lost
            )
            yield from [Notice(topic, f"{loss.vehicle} is {topic}{detail}", loss.vehicle)] * (
                self._told.get(subject) != topic
            )
            self._told[subject] = topic


def _changes(old: Fix | None, new: Fix) -> Iterator[tuple[str, str]]:
    if old and new.airborne != old.airborne:
        yield "flight", "takes off" if new.airborne else "has landed"
    if new.problem and new.time is not None and new.problem != (old and old.problem):
        yield "fault", f"cannot fly on: {new.problem}"
    yield from (
        ("autopilot", f"says: {text}")
        for text in new.cautions
        if new.airborne and not (old and text in old.cautions)
    )
