"""Tells a vehicle that is out of range from one that is lost.

1. A silent vehicle is presumed to fly what it last said it would.
2. Where that puts it beyond the radio or behind a hill, it is out of range, and nothing changes.
3. Where it should be heard, it is in doubt; and once it has been so for DOUBT, it is lost.
4. A vehicle that says that it cannot fly is lost at once. A vehicle that is heard again is back.
5. The operator's word on a loss stands until the operator takes it back.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import isqrt

from uav_planner.airspace.sight import may_be_hidden
from uav_planner.model.facts import Intent, Knowledge, Loss
from uav_planner.model.messages import Absence
from uav_planner.model.mission import Mission
from uav_planner.model.plan import Waypoint, position_at
from uav_planner.model.units import MILLI, UNLIMITED
from uav_planner.team.coverage import Coverage
from uav_planner.team.ownership import Ownership
from uav_planner.team.roster import Roster
from uav_planner.team.timing import (
    DOUBT,
    LATE,
    LONGEST_PROBATION,
    OWN_RADIO_DOUBT,
    QUIET,
    TIMEOUT,
    URGENT_DOUBT,
)

OUT_OF_RANGE, DOUBTFUL, LOST = "out of range", "doubtful", "lost"


def _gap(one: Waypoint, other: Waypoint) -> int:
    return isqrt((one.x - other.x) ** 2 + (one.y - other.y) ** 2 + (one.z - other.z) ** 2)


@dataclass
class _Silence:
    since: int  # in mission time, as are the others
    was_sudden: bool  # it fell silent where it should have been heard
    unexplained_since: int | None = None
    heard_since: int | None = None  # one way, or on probation
    is_doubtful: bool = False


class Lookout:
    def __init__(self, mission: Mission, roster: Roster, knowledge: Knowledge, ownership: Ownership) -> None:
        self._mission, self._roster, self._knowledge, self._ownership = mission, roster, knowledge, ownership
        self._ids, self.coverage = list(mission.fleet), Coverage(mission.radio_range)
        self._alive: dict[int, tuple[int, int]] = {}  # when each was last alive, in steady and mission time
        self._silences: dict[int, _Silence] = {}
        self._members: tuple[int, ...] = ()
        self._gone: set[int] = set()  # former members
        self._incarnations = [0] * len(self._ids)
        self.absences: tuple[Absence, ...] = ()
        self.is_awaiting = False  # word of a vehicle that still has work

    @property
    def doubtful(self) -> tuple[str, ...]:
        return tuple([absence.vehicle for absence in self.absences if absence.state == DOUBTFUL])

    def intent(self, vehicle: int) -> Intent:
        """A vehicle that has told of none stands at its start."""
        name = self._ids[vehicle]
        if intent := self._knowledge.intents.get(name):
            return intent
        start = self._mission.fleet[name].start
        return Intent(name, 0, 0, False, (Waypoint(*start, self._mission.ground(start), 0, 0),))

    def hear_directly(self, vehicle: int, here: Waypoint) -> None:
        """From a vehicle whose ledger is the same as its own, so that its place is known."""
        self._note_restart(vehicle)
        self.coverage.hear(vehicle, self._link_length(vehicle, here))

    def _note_restart(self, vehicle: int) -> None:
        if (incarnation := self._roster.incarnations[vehicle]) != self._incarnations[vehicle]:
            self._incarnations[vehicle] = incarnation
            self._gone.discard(vehicle)
            self._members = tuple(member for member in self._members if member != vehicle)
            self.coverage.excuse(vehicle)

    def _link_length(self, vehicle: int, here: Waypoint) -> int:
        return _gap(here, position_at(self.intent(vehicle).track, here.depart))

    def last_known(self, vehicle: int) -> Waypoint:
        """Where it was when anyone last heard it, or when it last told of a route."""
        intent = self.intent(vehicle)
        time = max(self._alive.get(vehicle, (0, 0))[1], intent.time, 0)
        return position_at(intent.track, min(time, intent.firm_until))

    def _distance(self, vehicle: int, listeners: list[Waypoint], time: int) -> int:
        """The furthest that it can be from the nearest of those who listen."""
        intent = self.intent(vehicle)

        def from_team(place: Waypoint) -> int:
            return min(_gap(place, listener) for listener in listeners)

        if not intent.firm_until < time < intent.due:
            return from_team(position_at(intent.track, time))
        # An explorer picks its own way from there on.
        last, speed = (
            position_at(intent.track, intent.firm_until),
            max(self._mission.vehicles[vehicle].speed, self._mission.vehicles[vehicle].top_speed),
        )
        points = [Waypoint(*one.at, last.z, 0, 0) for one in self._ownership.open_targets(intent.vehicle)]
        anywhere = max(map(from_team, (last, intent.landing, *points)))
        return min(from_team(last) + speed * (time - intent.firm_until) // MILLI, anywhere)

    def _is_behind_hills(self, vehicle: int, listeners: list[Waypoint], time: int) -> bool:
        """From each listener that is near enough to hear it otherwise."""
        if not self._mission.terrain:
            return False
        intent = self.intent(vehicle)
        at = position_at(intent.track, time)
        near = (one for one in listeners if _gap(at, one) <= self.coverage.sure)
        return intent.firm_until < time < intent.due or all(
            may_be_hidden(self._mission, at[:3], one[:3]) for one in near
        )

    def _patience(self, vehicle: int, silence: _Silence, members: tuple[int, ...], time: int) -> int:
        together = [
            one
            for one in self._silences.values()
            if one.was_sudden and abs(one.since - silence.since) < TIMEOUT
        ]
        if len(members) == 1 and silence.was_sudden and len(together) > 1:
            me = self._roster.me
            is_working = self._ownership.has_work(self._ids[me]) and time < self.intent(me).due
            return time - silence.since + 1 if is_working else OWN_RADIO_DOUBT
        intent = self.intent(vehicle)
        # If it is only late, or in a dropout, those who set out from the pads will hear it on their way.
        is_homing = self._mission.job.visits_all and not any(
            one.task and one.depart > time for one in intent.track
        )
        if is_homing and not silence.was_sudden:
            return URGENT_DOUBT + self._mission.slack + self._mission.vehicles[vehicle].allowance
        is_urgent = self._ownership.is_urgent(self._ids[vehicle], time, time + 4 * DOUBT)
        return URGENT_DOUBT if is_urgent else DOUBT

    def may_be_out_of_range(self, name: str, here: Waypoint) -> bool:
        """Whether a loss rests only on not knowing the range."""
        vehicle = self._ids.index(name)
        is_far = self._distance(vehicle, [here], here.depart) > self.coverage.cautious
        return is_far and self.coverage.sure == UNLIMITED and not self._roster.is_heard(vehicle)

    def _missed_after(self, vehicle: int) -> int:
        """With no range stated, a vehicle that is overdue is missed only once this one is home."""
        home_at = 0 if self._mission.radio_range else self.intent(self._roster.me).due
        return max(self.intent(vehicle).due, home_at)

    def _judge_silent(
        self, vehicle: int, members: tuple[int, ...], listeners: list[Waypoint], time: int
    ) -> str:
        """Why it is lost, if it is."""
        distance, heard_at = self._distance(vehicle, listeners, time), self._alive.get(vehicle, (0, time))[1]
        is_hidden = self._is_behind_hills(vehicle, listeners, time)
        # With no range stated, the radio may be one that hills do not stop. A doubt costs nothing.
        is_expected = distance <= self.coverage.expected and not (is_hidden and self._mission.radio_range)
        silence = self._silences.get(vehicle)
        if silence is None or silence.heard_since is not None:
            silence = self._silences[vehicle] = _Silence(
                heard_at, is_expected and vehicle in self._alive and time - heard_at < DOUBT
            )
            silence.unexplained_since = heard_at if silence.was_sudden else None
        # A range that was only learned must not leave work undone for good.
        is_missed = time > self._missed_after(vehicle) and self._ownership.has_work(self._ids[vehicle])
        if (is_hidden or distance > self.coverage.sure) and (self._mission.radio_range or not is_missed):
            silence.unexplained_since = None
        elif silence.unexplained_since is None:
            silence.unexplained_since = time
        unexplained = 0 if silence.unexplained_since is None else time - silence.unexplained_since
        silence.was_sudden = silence.was_sudden and is_expected
        silence.is_doubtful = unexplained > 2 * TIMEOUT or (
            silence.was_sudden and time - silence.since < DOUBT
        )
        if unexplained < URGENT_DOUBT or unexplained < self._patience(vehicle, silence, members, time):
            return ""
        return (
            "it is overdue at its pad"
            if time > self.intent(vehicle).due and not silence.was_sudden
            else "no heartbeat where it should be heard"
        )

    def _judge_heard(self, vehicle: int, time: int) -> str:
        """Why a vehicle that is heard, and yet no member, is lost, if it is."""
        silence = self._silences.setdefault(vehicle, _Silence(time, was_sudden=False))
        silence.heard_since = time if silence.heard_since is None else silence.heard_since
        silence.is_doubtful = silence.is_doubtful and time - silence.heard_since < LONGEST_PROBATION + TIMEOUT
        if any(status.vehicle == vehicle and not status.able for status in self._roster.in_contact()):
            return "it says that it cannot fly"
        # Over a link that works one way, word of its last tasks may never come.
        is_overdue = time > max(self.intent(vehicle).due, silence.heard_since) + DOUBT
        return "it is overdue, and does not hear the team" * (
            is_overdue and self._ownership.has_work(self._ids[vehicle])
        )

    def _is_back(self, vehicle: int, loss: Loss, members: tuple[int, ...]) -> bool:
        status, heard_at = self._roster.statuses[vehicle], self._alive.get(vehicle, (0, loss.time))[1]
        is_reported = not self._roster.is_heard(vehicle) and heard_at > loss.time and status and status.able
        return not loss.by_operator and bool(is_reported or (vehicle in members and status and status.able))

    def _has_later_word(self, vehicle: int, loss: Loss) -> bool:
        """Of where it was, than the vehicle that found it lost."""
        is_gone = not (loss.by_operator or self._roster.is_heard(vehicle))
        return is_gone and self.last_known(vehicle).depart > loss.last_known.depart + 2 * TIMEOUT

    def _keep_track(self, now: int, here: Waypoint) -> None:
        roster, time = self._roster, here.depart
        for vehicle, alive_at in enumerate(roster.alive_at):
            self._note_restart(vehicle)
            if alive_at > self._alive.get(vehicle, (-1, 0))[0]:
                self._alive[vehicle] = alive_at, time - (now - alive_at)
        for vehicle in sorted(self.coverage.linked):
            if now - roster.heard_directly[vehicle] > TIMEOUT:
                is_relayed = roster.alive_at[vehicle] - roster.heard_directly[vehicle] > QUIET
                is_hidden = self._is_behind_hills(vehicle, [here], time)  # which tells nothing of the range
                self.coverage.miss(vehicle, 0 if is_hidden else self._link_length(vehicle, here), is_relayed)

    def _changes(self, members: tuple[int, ...], here: Waypoint, now: int) -> Iterator[Loss]:
        time, losses = here.depart, {loss.vehicle: loss for loss in self._knowledge.changes.losses}
        listeners: list[Waypoint] = []
        for vehicle, name in enumerate(self._ids):
            loss = losses.get(name)
            stamp = max(time, loss.time + 1 if loss else 0)
            if loss and loss.is_lost:
                self._silences.pop(vehicle, None)
                if self._is_back(vehicle, loss, members):
                    yield Loss(name, stamp, is_lost=False)
                elif self._has_later_word(vehicle, loss):
                    yield loss._replace(time=stamp, last_known=self.last_known(vehicle))
            elif vehicle in members or not (vehicle in self._alive or name in self._knowledge.intents):
                self._silences.pop(vehicle, None)
            else:
                # A member that is late may be about to fall silent too.
                fresh = (one for one in members if now - self._roster.alive_at[one] <= LATE)
                others = (self.intent(one).track for one in fresh if one != self._roster.me)
                listeners = listeners or [here, *(position_at(route, time) for route in others)]
                is_heard = self._roster.is_heard(vehicle)
                cause = (
                    self._judge_heard(vehicle, time)
                    if is_heard
                    else self._judge_silent(vehicle, members, listeners, time)
                )
                if cause and (name in self._knowledge.claims or not is_heard):
                    yield Loss(name, stamp, True, False, cause, self.last_known(vehicle))

    def watch(self, members: tuple[int, ...], here: Waypoint, now: int) -> tuple[Loss, ...]:
        """`here` is its own position, at the present mission time. Returns what is new for the ledger."""
        self._keep_track(now, here)
        for vehicle in self._gone.intersection(members):
            self.coverage.meet_again(self._link_length(vehicle, here))
        self._gone, self._members = self._gone.union(self._members).difference(members), members
        return tuple(self._changes(members, here, now))

    def sum_up(self, members: tuple[int, ...], time: int) -> None:
        """Once the ledger has what `watch` found."""
        absences = [
            Absence(loss.vehicle, LOST, loss.last_known, 0, loss.cause)
            for loss in self._knowledge.changes.losses
            if loss.is_lost and loss.vehicle != self._ids[self._roster.me]
        ]
        self.is_awaiting = False
        for vehicle, silence in self._silences.items():
            name, due = self._ids[vehicle], self.intent(vehicle).due
            if vehicle in members or self._knowledge.changes.is_lost(name):
                continue
            is_heard = silence.heard_since is not None
            is_pending = (
                time <= self._missed_after(vehicle) + TIMEOUT
                or is_heard
                or silence.unexplained_since is not None
            )
            self.is_awaiting = (
                self.is_awaiting or silence.is_doubtful or (is_pending and self._ownership.has_work(name))
            )
            if silence.is_doubtful or not is_heard:
                state = DOUBTFUL if silence.is_doubtful else OUT_OF_RANGE
                absences.append(Absence(name, state, None if is_heard else self.last_known(vehicle), due))
        self.absences = tuple(sorted(absences, key=lambda absence: absence.vehicle))
