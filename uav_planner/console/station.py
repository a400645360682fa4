"""The console's side of the radio: messages and the time go in, messages come out."""

from collections import deque
from collections.abc import Sequence
from itertools import count

from uav_planner.console.orders import RESEND, Order
from uav_planner.console.situation import Situation
from uav_planner.model.facts import Facts
from uav_planner.model.mission import Mission
from uav_planner.team.gate import OPERATOR, Gate, Identity, mission_mark
from uav_planner.team.roster import NEVER
from uav_planner.team.timing import QUIET, TIMEOUT
from uav_planner.team.wire import Briefing, Command, Heartbeat, Update, Watch

_MOST_ORDERS = 50


class Station:
    def __init__(self, readings: Sequence[Mission], key: bytes, salt: int) -> None:
        """Of the `readings` of the mission, it takes the one that it hears the team to have.
        `salt` has 63 bits."""
        self._readings = {mission_mark(mission): mission for mission in readings}
        self._identity = Identity(OPERATOR, salt >> 32, salt % 2**32, key)
        self._gates = {mark: Gate(mission, self._identity) for mark, mission in self._readings.items()}
        self._mark = mission_mark(readings[0])
        self.situation = Situation(readings[0])
        self.orders: deque[Order] = deque(maxlen=_MOST_ORDERS)
        self._numbers = count(1)
        self._heartbeats: dict[int, tuple[int, Heartbeat]] = {}  # the latest of each that it hears itself
        self._via, self._watched_at = 0, NEVER

    @property
    def gate(self) -> Gate:
        return self._gates[self._mark]

    def _in_range(self, now: int) -> dict[int, int]:
        """Those that hear it, and when they were heard. The one that briefs it comes first, and
        then the latest."""
        heard = {
            one: at for one, (at, beat) in self._heartbeats.items() if now - at < TIMEOUT and beat.hops == 1
        }
        return dict(
            sorted(
                heard.items(),
                key=lambda item: (item[0] != self._via or now - item[1] > 1.3 * QUIET, -item[1]),
            )
        )

    def _begin_anew(self, mark: int) -> None:
        self._mark, self.situation = mark, Situation(self._readings[mark])
        self.orders.clear()

    def _is_new_run(self, now: int) -> bool:
        """Whether all that it hears have been launched afresh, and know nothing of the mission
        that it shows."""
        beats = [beat for at, beat in self._heartbeats.values() if now - at < TIMEOUT]
        is_blank = all(beat.clock is None and not beat.holdings.authors for beat in beats)
        return (
            is_blank
            and self.situation.time_at(now) is not None
            and now - self.situation.clock_heard_at > TIMEOUT
        )

    def hear(self, message: Heartbeat | Update | Briefing, now: int) -> None:
        mark = message.seal.mission if message.seal.mission in self._gates else self._mark
        is_admitted = self._gates[mark].admits(message, now)
        if (
            mark != self._mark
            and not any(now - at < TIMEOUT for at, _ in self._heartbeats.values())
            and self._gates[mark].knows_anyone
        ):
            self._begin_anew(mark)
        if not is_admitted or mark != self._mark:
            return
        if isinstance(message, Heartbeat):
            self._on_heartbeat(message, now)
            return
        if self.situation.enter(message.entries, now, is_live=isinstance(message, Update)) > 16:
            self._watched_at = NEVER  # there is more to fetch
        if isinstance(message, Briefing):
            self.situation.standing = message.standing or self.situation.standing
            for receipt in message.receipts:
                for order in self.orders if receipt.nonce == self._identity.nonce else ():
                    order.take(receipt, now)

    def _on_heartbeat(self, heartbeat: Heartbeat, now: int) -> None:
        if heartbeat.seal.sender == heartbeat.origin:
            self._heartbeats[heartbeat.origin] = now, heartbeat
            if self._is_new_run(now):
                self._begin_anew(self._mark)
        self.situation.hear(heartbeat, now)
        for fix in heartbeat.fixes:
            for order in self.orders:
                if not order.marks.isdisjoint(fix.marks):
                    order.holders.add(fix.vehicle)

    def order(self, title: str, facts: Facts, via: int | None, now: int) -> Order:
        for old in self.orders:
            if old.would_undo(facts) and not old.is_dropped:
                old.drop("a later command has replaced it")
        self.orders.append(
            order := Order(next(self._numbers), title, facts, self.situation.time_at(now), now, via)
        )
        return order

    def _is_held_back(self, recall: Order) -> bool:
        """A recall ends the pauses that its vehicle knows of, so it is not repeated during a later one."""
        is_paused_here = any(
            one.number > recall.number and one.facts.paused and one.is_insistent for one in self.orders
        )
        return is_paused_here or self.situation.is_paused_since(recall.given_at)

    def tick(self, now: int) -> list[Watch | Command]:
        messages, in_range, situation = list[Watch | Command](), self._in_range(now), self.situation
        if now - self._watched_at >= QUIET:
            self._via, self._watched_at = next(iter(in_range), next(iter(self._heartbeats), 0)), now
            messages.append(self.gate.seal(Watch(self._via, situation.ledger.holdings)))
        for order in self.orders:
            order.give_up([*situation.mission.fleet], now)
            if order.is_taken and order.facts.paused and situation.was_resumed_since(order.answered_at):
                order.is_insistent = False
            if order.recalls and order.is_taken:
                order.marks |= situation.recall_marks  # a second recall adds no entry of its own
            if order.recalls and self._is_held_back(order):
                order.command = None
            elif (via := order.next_via(in_range, now)) is not None:
                order.send(self.gate.seal(Command(via, order.facts)), now)
            if order.command and now - order.sent_at >= RESEND:
                order.sent_at = now
                messages.append(order.command)
        return messages
