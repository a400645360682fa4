"""What a vehicle tells a console. While none is listening that is nothing, and no plan depends on it.

1. A console says once a second that it is listening. A vehicle that hears it is one hop away, a vehicle that
   hears that one is two, and so on.
2. Each such vehicle puts its fix into its heartbeats, with the fixes of those further away.
3. The one vehicle that the console names sends what its ledger lacks, and who is out of contact.
"""

import zlib
from collections import deque
from collections.abc import Iterable
from dataclasses import replace

from uav_planner.model.facts import Facts
from uav_planner.model.messages import Receipt, Standing, Telemetry
from uav_planner.model.mission import Vehicle
from uav_planner.model.units import MILLI
from uav_planner.team.gate import Identity
from uav_planner.team.gossip import first_few
from uav_planner.team.ledger import Ledger
from uav_planner.team.roster import NEVER
from uav_planner.team.timing import QUIET
from uav_planner.team.wire import Briefing, Entry, Fix, Heartbeat, Watch

# In ms: how long a way to the console counts, and news is repeated; and an autopilot's warning is shown.
_LASTS, _WARNING_LASTS = 3 * QUIET + QUIET // 2, 10_000
_MOST_HOPS, _MOST_MARKS, _MOST_CAUTIONS, _LONGEST_TEXT, _ENTRIES_PER_LOG = 8, 8, 6, 200, 128
_STANDING_EVERY = _RECEIPT_LASTS = 10_000


def mark_of(entry: Entry) -> int:
    return zlib.crc32(f"{entry.author} {entry.incarnation} {entry.index}".encode()) or 1


def _may_be_a_command(facts: Facts) -> bool:
    own = Facts(
        losses=tuple(loss for loss in facts.losses if not loss.by_operator),
        winds=tuple(report for report in facts.winds if report.vehicle),
        failures=facts.failures,
    )
    return bool(facts.starts) or facts.changes != own


class Briefer:
    def __init__(self, identity: Identity, vehicle: Vehicle, ledger: Ledger) -> None:
        self._identity, self._endurance, self._ledger = identity, vehicle.endurance, ledger
        self._heard_at = [NEVER] * _MOST_HOPS  # the console, and a vehicle at each number of hops from it
        self._serial = identity.incarnation << 32
        self._marks: deque[int] = deque(maxlen=_MOST_MARKS)
        self._carried: dict[int, Fix] = {}
        self._receipts: deque[tuple[int, Receipt]] = deque(maxlen=_MOST_MARKS)
        self._warning = "", NEVER
        self._told: Fix | None = None
        self._standing: Standing | None = None
        self._standing_changed_at = self._standing_sent_at = self._named_at = NEVER
        self._console = 0

    def hops(self, now: int) -> int:
        return next((hops for hops, at in enumerate(self._heard_at, 1) if now - at < _LASTS), 0)

    def note(self, entries: Iterable[Entry]) -> None:
        self._marks.extend(mark_of(entry) for entry in entries if _may_be_a_command(entry.facts))

    def read(self, telemetry: Telemetry, now: int) -> None:
        for notice in telemetry.notices:
            self._warning = (notice.text, now) if notice.topic == "autopilot" else self._warning

    def hear(self, heartbeat: Heartbeat, now: int) -> None:
        if 0 < heartbeat.hops < _MOST_HOPS:
            self._heard_at[heartbeat.hops] = now
        is_further = heartbeat.hops > self.hops(now) > 0
        for fix in heartbeat.fixes:
            if (old := self._carried.get(fix.vehicle)) is None or old.serial <= fix.serial:
                self._carried.pop(fix.vehicle, None)  # one as near has passed it on already
                self._carried |= {fix.vehicle: fix} if is_further else {}

    def own_fix(self, telemetry: Telemetry, problem: str, now: int) -> Fix:
        # The cautions are for the checklist, and would fill the radio in flight.
        cautions = [*telemetry.cautions] * (not telemetry.airborne) + [self._warning[0]] * (
            now - self._warning[1] < _WARNING_LASTS
        )
        return Fix(
            self._identity.vehicle,
            self._serial,
            telemetry.time,
            telemetry.place,
            telemetry.height,
            telemetry.airborne,
            min(max(telemetry.energy * MILLI // self._endurance, 0), MILLI),
            telemetry.state,
            problem[:_LONGEST_TEXT],
            tuple(text[:_LONGEST_TEXT] for text in dict.fromkeys(cautions[-_MOST_CAUTIONS:])),
            tuple(self._marks),
        )

    def is_news(self, fix: Fix) -> bool:
        """Whether more than its place and its charge have changed since its last heartbeat."""
        told = self._told
        return (
            told is None
            or fix._replace(time=told.time, place=told.place, z=told.z, charge=told.charge) != told
        )

    def with_fixes(self, heartbeat: Heartbeat, fix: Fix, now: int) -> Heartbeat:
        self._serial += 1
        self._told = fix._replace(serial=self._serial)
        carried, self._carried = self._carried | {fix.vehicle: self._told}, {}
        return replace(heartbeat, hops=self.hops(now), fixes=tuple(carried.values()))

    def answer(self, watch: Watch, now: int) -> Briefing | None:
        self._heard_at[0] = now
        briefing = Briefing(tuple(receipt for at, receipt in self._receipts if now - at < _RECEIPT_LASTS))
        if watch.via == self._identity.vehicle:
            if now - self._named_at >= _LASTS or watch.seal.nonce != self._console:
                self._standing_changed_at, self._console = now, watch.seal.nonce
            self._named_at = now
            entries = first_few(self._ledger.missing_from(watch.holdings, _ENTRIES_PER_LOG))
            briefing = replace(briefing, entries=tuple(entries))
            if now - self._standing_changed_at < _LASTS or now - self._standing_sent_at > _STANDING_EVERY:
                briefing, self._standing_sent_at = replace(briefing, standing=self._standing), now
        return briefing if briefing != Briefing() else None

    def acknowledge(self, receipt: Receipt, now: int) -> Briefing | None:
        self._receipts.append((now, receipt))
        return Briefing((receipt,)) if now - self._heard_at[0] < _LASTS else None

    def tell(self, standing: Standing, now: int) -> Briefing | None:
        standing = replace(standing, dropped=0)
        if standing == self._standing:
            return None
        self._standing, self._standing_changed_at = standing, now
        return Briefing(standing=standing) if now - self._named_at < _LASTS else None
