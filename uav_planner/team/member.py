"""One vehicle's part in the team: events and the time go in, messages come out."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

from uav_planner.model.facts import START, Facts
from uav_planner.model.messages import (
    AnchorOffer,
    Answer,
    Learned,
    Notice,
    Observed,
    Receipt,
    SetClock,
    Solved,
    Standing,
    Telemetry,
    Tick,
)
from uav_planner.model.mission import Mission
from uav_planner.model.plan import Waypoint
from uav_planner.team.briefer import Briefer, mark_of
from uav_planner.team.clearance import Clearance, is_meant_for
from uav_planner.team.clock_sync import ClockSync
from uav_planner.team.commands import Scene, rule_on
from uav_planner.team.fit import Cause
from uav_planner.team.gate import Gate, Identity
from uav_planner.team.gossip import Gossip
from uav_planner.team.handover import Handover
from uav_planner.team.ledger import Ledger
from uav_planner.team.lookout import Lookout
from uav_planner.team.news import Herald
from uav_planner.team.pulse import Pulse
from uav_planner.team.readiness import Readiness
from uav_planner.team.roster import Roster
from uav_planner.team.rounds import Rounds
from uav_planner.team.timing import JOIN_TIMEOUT, LISTEN, TIMEOUT, SteadyTime
from uav_planner.team.wire import Briefing, Command, Entry, Heartbeat, Record, Request, Status, Update, Watch


@dataclass(frozen=True)
class Options:
    autostart: bool = True  # false waits for the operator's start
    time_scale: float = 1.0  # mission time for each second of steady time, during a round
    shared_clock: bool = False
    join_timeout: int = JOIN_TIMEOUT


def _condition(telemetry: Telemetry) -> tuple[object, ...]:
    return telemetry.deviation, telemetry.fault, telemetry.idle, telemetry.state


class Member:
    """Give it a Tick every BEAT, and every message of the team and of its own vehicle."""

    def __init__(
        self, mission: Mission, identity: Identity, options: Options, journal: Iterable[Record] = ()
    ) -> None:
        self._mission, self.identity, self._options = mission, identity, options
        self._ids = [vehicle.id for vehicle in mission.vehicles]
        self._me, self._time = identity.vehicle, SteadyTime()
        self._outbox: list[object] = [Record(mission.digest, identity.incarnation)]
        self.gate, self.ledger = Gate(mission, identity), Ledger()
        self._roster = Roster(len(self._ids), self._me, identity.incarnation)
        self._gossip = Gossip(self._roster, self.ledger)
        self.rounds = Rounds(mission, self._me, self.ledger, self._outbox, options.time_scale)
        knowledge, ownership = self.ledger.knowledge, self.rounds.fit.ownership
        self._lookout = Lookout(mission, self._roster, knowledge, ownership)
        self._handover = Handover(mission, self._me, knowledge, ownership, self._lookout)
        self._pulse = Pulse(self._roster)
        self._briefer = Briefer(identity, mission.vehicles[self._me], self.ledger)
        self._clock = ClockSync(options.time_scale, options.shared_clock)
        self._herald = Herald(mission)
        self._status = Status(self._me, identity.incarnation)
        self.standing = Standing((), 0, settled=False, over=False)
        self._waiting_since: int | None = None
        self._handlers: dict[type, Callable[[Any], None]] = {
            Tick: self._on_tick,
            Heartbeat: self._on_heartbeat,
            Update: self._on_update,
            Command: self._on_command,
            Watch: self._on_watch,
            Request: self._on_request,
            Telemetry: self._on_telemetry,
            Observed: lambda observed: self._author(observed.facts),
            AnchorOffer: self._on_offer,
            Answer: self._on_answer,
            Solved: self._on_solved,
        }
        records = [record for record in journal if record.mission == mission.digest]
        self._clearance = Clearance(self._me, options.autostart, records)
        self._readiness = Readiness(
            self._ids[self._me], knowledge, self.gate, self._clearance, options.join_timeout
        )
        for record in records:
            for entry in record.entries:
                self._briefer.note(self.ledger.add(entry))
        if facts := self.ledger.knowledge.facts:
            self._outbox.append(Learned(facts))

    def handle(self, event: object, clock: int) -> list[object]:
        """`clock` is this computer's steady clock, in ms."""
        self._time.advance(clock)
        self._handlers[type(event)](event)
        messages = self._outbox[:]
        self._outbox.clear()
        return messages

    def _send(self, message: Heartbeat | Update | Briefing | None) -> None:
        if message and self._readiness.is_speaking:
            self._outbox.append(self.gate.seal(message))  # type: ignore[type-var]

    def _on_tick(self, _: Tick) -> None:
        now, roster = self._time.now, self._roster
        roster.beat(now)
        clock = self._clock.mission_time(now)
        if not self._readiness.is_speaking and now >= LISTEN:
            # A twin speaks up only to keep a team on the ground; it must not unsettle one in flight.
            self._readiness.is_speaking = (
                clock is None if self.gate.has_twin else not self.gate.hears_own_id(now)
            )
        if here := self._here():
            self._watch(here)
        if not self._advance() and self.rounds.is_open:
            self._send(Update((self._status,)))
        if self._readiness.is_speaking:
            self._beat(clock)

    def _beat(self, clock: int | None) -> None:
        now, roster = self._time.now, self._roster
        telemetry = self._readiness.telemetry if self._briefer.hops(now) else None
        fix = telemetry and self._briefer.own_fix(telemetry, self._readiness.problem(now), now)
        has_news = fix and self._briefer.is_news(fix)
        if not (self._pulse.is_due(now) or has_news):
            return
        silences = roster.silences(now)
        heartbeat = Heartbeat(
            self._me,
            tuple(roster.incarnations),
            roster.beats_to_tell(),
            silences,
            tuple(roster.versions),
            self.ledger.holdings,
            clock,
        )
        self._send(self._briefer.with_fixes(heartbeat, fix, now) if fix else heartbeat)

    def _on_watch(self, watch: Watch) -> None:
        if self.gate.admits(watch, self._time.now):
            self._send(self._briefer.answer(watch, self._time.now))

    def _here(self) -> Waypoint | None:
        """Its own position, with the mission time, once that runs."""
        time, telemetry = self._clock.mission_time(self._time.now), self._readiness.telemetry
        return (
            Waypoint(*telemetry.place, telemetry.height, time, time)
            if telemetry and time is not None
            else None
        )

    def _watch(self, here: Waypoint) -> None:
        members, before = self._roster.members(), self._lookout.absences
        # A vehicle that has just started has not had the time to hear anyone.
        if self._time.now > LISTEN + TIMEOUT and (
            losses := self._lookout.watch(members, here, self._time.now)
        ):
            self._lookout.sum_up(members, here.depart)  # the round that a loss opens goes by who is absent
            self._author(Facts(losses=losses))
        self._lookout.sum_up(members, here.depart)
        self.rounds.fit.doubtful = self._lookout.doubtful
        self._outbox.extend(self._herald.absences(before, self._lookout.absences))

    def _on_heartbeat(self, heartbeat: Heartbeat) -> None:
        now = self._time.now
        if not self.gate.admits(heartbeat, now):
            if self.gate.has_newcomer(now):
                self._pulse.hurry(now)  # its heartbeats bear the echo that a newcomer waits for
            return
        if heartbeat.origin == self._me:
            return
        self._roster.heard_directly[heartbeat.seal.sender] = now
        self._roster.hear(heartbeat, now)
        if heartbeat.hops and heartbeat.seal.sender == heartbeat.origin:
            self._briefer.hear(heartbeat, now)
        self._pulse.hear(heartbeat, self.ledger.holdings, now)
        is_direct = heartbeat.seal.sender == heartbeat.origin
        if is_direct and heartbeat.holdings == self.ledger.holdings and (here := self._here()):
            self._lookout.hear_directly(heartbeat.origin, here)
        if self._clearance.follows(heartbeat, self.ledger.knowledge.changes):
            self._take_start()
        if (
            self._readiness.telemetry
            and (time := self._clock.correction(heartbeat.origin, heartbeat.clock, now)) is not None
        ):
            self._outbox.append(SetClock(time))
        for reply in self._gossip.answer(heartbeat, now):
            self._send(reply)

    def _on_update(self, update: Update) -> None:
        if not self.gate.admits(update, self._time.now):
            return
        self._gossip.note_aired(update, self._time.now)
        news = [self._roster.take(status) for status in update.statuses if status.vehicle != self._me]
        if self._enter(update.entries) or any(news):
            self._advance()

    def _enter(self, entries: Iterable[Entry]) -> bool:
        added = tuple(new for entry in entries for new in self.ledger.add(entry))
        if added:
            self._briefer.note(added)
            self._outbox.append(Record(self._mission.digest, self.identity.incarnation, added))
            self._outbox.extend(Learned(entry.facts) for entry in added)
        for entry in added:
            self._outbox.extend(self._herald.notices(entry.facts, self.ledger.knowledge))
            time = self._clock.mission_time(self._time.now) if entry.facts.starts else None
            if time is not None and is_meant_for(entry.facts.starts, self._clearance.joined_at, time):
                self._take_start()
        return bool(added)

    def _author(self, facts: Facts) -> None:
        if not self.gate.sanity.are_facts(facts):
            self.gate.dropped["malformed or oversized"] += 1
        elif news := self.ledger.knowledge.news_in(facts):
            self._append(news)

    def _append(self, facts: Facts) -> None:
        update = Update(entries=(self.ledger.next_entry(self._me, self.identity.incarnation, facts),))
        self._enter(update.entries)
        self._gossip.note_aired(update, self._time.now)
        self._send(update)
        if facts.changes or facts.starts:
            self._pulse.hurry(self._time.now)
            self._advance()

    def _take_start(self) -> None:
        if not self._clearance.is_given:
            self._clearance.is_given = True
            self._append(Facts(commands=(START,)))  # news or not, so that the journal shows it

    def _obey(self, facts: Facts) -> tuple[bool, str, int]:
        members, now = self._roster.in_contact(), self._time.now
        heard = {self._me, *(status.vehicle for status in members)}
        standing = [status.vehicle for status in members if status.may_be_started]
        unable = [self._ids[status.vehicle] for status in members if not (status.able or status.idle)]
        scene = Scene(
            self.identity,
            self._clock.mission_time(now),
            [self._ids[index] for index in standing],
            [name for index, name in enumerate(self._ids) if index not in heard],
            lambda name: self._lookout.last_known(self._ids.index(name)),
            [name for name in unable if not self.ledger.knowledge.changes.is_lost(name, by_operator=True)],
        )
        ruling = rule_on(facts, self._mission, self.ledger.knowledge, scene)
        entry, before = (
            self.ledger.next_entry(self._me, self.identity.incarnation, facts),
            self.ledger.holdings,
        )
        if ruling.facts:
            self._author(ruling.facts)
            if START in facts.commands:
                self._take_start()
        return ruling.is_taken, ruling.text, mark_of(entry) * (self.ledger.holdings != before)

    def _on_command(self, command: Command) -> None:
        if command.via == self._me and self.gate.admits(command, self._time.now):
            receipt = Receipt(command.seal.nonce, command.seal.counter, *self._obey(command.facts))
            self._outbox.append(receipt)
            self._send(self._briefer.acknowledge(receipt, self._time.now))

    def _on_request(self, request: Request) -> None:
        if self.identity.key:
            self.gate.dropped["not authentic"] += 1
            self._outbox.append(Receipt(0, 0, False, "the team has a key: use `uav-planner command --key`"))
        else:
            self._outbox.append(Receipt(0, 0, *self._obey(request.facts)))

    def _on_telemetry(self, telemetry: Telemetry) -> None:
        before, self._readiness.telemetry, self._readiness.telemetry_at = (
            self._readiness.telemetry,
            telemetry,
            self._time.now,
        )
        self._clock.read(telemetry, self._time.now)
        self._outbox.extend(telemetry.notices)
        self._briefer.read(telemetry, self._time.now)
        if self._clearance.joined_at is None:
            self._clearance.joined_at = telemetry.time
        if not before or _condition(before) != _condition(telemetry):
            self._advance()

    def _on_offer(self, offer: AnchorOffer) -> None:
        self.rounds.take_offer(offer)
        self._advance()

    def _on_answer(self, answer: Answer) -> None:
        was_open = self.rounds.is_open
        self.rounds.take_answer(answer, self._peers(self._roster.members()), self._time.now)
        self._readiness.has_plan = self.rounds.adoption is not None
        if was_open and not self.rounds.is_open and self._readiness.telemetry:
            # The last telemetry is about the old route.
            self._readiness.telemetry = replace(self._readiness.telemetry, deviation="", idle=False)
        self._advance()

    def _on_solved(self, solved: Solved) -> None:
        self._readiness.is_planner_warm = True
        if solved.error:
            self._outbox.append(Notice("failure", f"its planner failed: {solved.error}"))
        self.rounds.take_plan(solved, self._time.now)
        self._advance()

    def _peers(self, members: tuple[int, ...]) -> list[Status]:
        return [
            status for member in members if member != self._me and (status := self._roster.statuses[member])
        ]

    def _may_begin(self, peers: list[Status]) -> bool:
        """Whether a vehicle with no plan may ask for one."""
        now = self._time.now
        if not self._clearance.is_given:
            return False
        if self._waiting_since is None:
            self._waiting_since = now
        if len(peers) + 1 == len(self._ids) or any(peer.pledge for peer in peers):
            return True
        # A vehicle that has restarted in flight, and hears nobody, is on its own after a time-out.
        in_flight = self._clock.mission_time(now) is not None
        return now - self._waiting_since > (2 * TIMEOUT if in_flight else self._options.join_timeout)

    def _advance(self) -> bool:
        """Act on all that is known. Returns whether its status changed, and so was sent."""
        rounds, now, telemetry = self.rounds, self._time.now, self._readiness.telemetry
        members, able = self._roster.members(), self._readiness.is_able(now)
        peers, names = self._peers(members), tuple([self._ids[member] for member in members])
        cause = Cause("it is not able to fly")
        if telemetry and able:
            if self.ledger.knowledge.changes.losses and (here := self._here()):
                rounds.fit.deferred = self._handover.deferred(here, telemetry.energy)
            cause = rounds.fit.cause(rounds.adoption, peers, names, telemetry.deviation, now)
            is_called = any((pledge := peer.open_pledge) and pledge.round > rounds.number for peer in peers)
            if self.ledger.knowledge.changes.paused:
                cause = Cause("it is paused")
            elif rounds.is_open:
                rounds.advance(peers, members, now, telemetry.time is not None, cause)
            elif (cause.text or is_called) and (rounds.adoption or self._may_begin(peers)):
                rounds.open(peers, now, cause)
        self._report(names, peers, agreed=not (cause.text or rounds.is_open or rounds.fit.is_merging))
        return self._publish_status(members, able)

    def _publish_status(self, members: tuple[int, ...], able: bool) -> bool:
        rounds, old = self.rounds, self._status
        idle = self._readiness.telemetry is None or self._readiness.telemetry.idle
        status = Status(
            self._me,
            old.incarnation,
            old.version,
            able,
            idle,
            self._roster.hears,
            members,
            rounds.solve_time,
            rounds.pledge,
            rounds.vote,
            rounds.adoption,
            self._readiness.may_be_started(),
        )
        if status == old and old.version:
            return False
        self._status = replace(status, version=old.version + 1)
        self._pulse.hurry(self._time.now)
        self._roster.take(self._status)
        self._gossip.note_aired(update := Update((self._status,)), self._time.now)
        self._send(update)
        return True

    def _report(self, members: tuple[str, ...], peers: list[Status], agreed: bool) -> None:
        settled = agreed and all(peer.adoption and not peer.open_pledge for peer in peers)
        is_idle = bool(self._readiness.telemetry and self._readiness.telemetry.idle) and all(
            peer.idle for peer in peers
        )
        if (refusal := self._readiness.refusal(self._time.now)) and refusal != self.standing.refusal:
            self._outbox.append(Notice("refused", f"will not take off: {refusal}"))
        for name in members if self.rounds.adoption else ():
            if name not in self.standing.members:
                self._outbox.append(Notice("joined", f"{name} is in contact", name))
        standing = Standing(
            members,
            self.rounds.number,
            settled,
            settled and is_idle and not self._lookout.is_awaiting,
            refusal,
            self.gate.dropped.total(),
            self._lookout.absences,
        )
        if standing != self.standing:
            self.standing = standing
            self._outbox.append(standing)
            self._send(self._briefer.tell(standing, self._time.now))
