"""Sends others what their heartbeats show that they lack."""

from collections.abc import Iterable, Iterator
from itertools import islice

from uav_planner.team.ledger import Ledger
from uav_planner.team.roster import NEVER, Roster
from uav_planner.team.timing import BEAT, TIMEOUT
from uav_planner.team.wire import Entry, Heartbeat, Status, Update

_ENTRIES_PER_LOG = 32
_MOST_ENTRIES, _MOST_WAYPOINTS = 128, 200
# Nothing is sent again sooner than this after anyone was heard to send it.
_HOLD_OFF = BEAT // 2
# About this many neighbours stand in for an author that cannot be counted on to answer.
_HELPERS = 2
# A neighbour that stays behind this long cannot hear the answers: its heartbeat is passed on.
_STUCK = 4 * BEAT

Key = tuple[int, int, int]


def _key(item: Status | Entry) -> Key:
    if isinstance(item, Status):
        return item.vehicle, item.incarnation, -item.version
    return item.author, item.incarnation, item.index


def first_few(entries: Iterable[Entry]) -> Iterator[Entry]:
    """As many as make a message that can get through a lossy link."""
    waypoints = 0
    for entry in islice(entries, _MOST_ENTRIES):
        yield entry
        waypoints += sum(len(intent.track) for intent in entry.facts.intents)
        if waypoints > _MOST_WAYPOINTS:
            return


class Gossip:
    def __init__(self, roster: Roster, ledger: Ledger) -> None:
        self._roster, self._ledger = roster, ledger
        self._aired: dict[Key, int] = {}
        self._behind: dict[int, tuple[set[Key], int]] = {}  # what each lacked, and since when
        self._passed_on: dict[int, tuple[int, int]] = {}  # beat and time

    def note_aired(self, update: Update, now: int) -> None:
        if len(self._aired) > 4096:
            self._aired.clear()
        self._aired.update((key, now) for key in (*map(_key, update.statuses), *map(_key, update.entries)))

    def _lacking(self, heartbeat: Heartbeat) -> list[Status | Entry]:
        entries = self._ledger.missing_from(heartbeat.holdings, _ENTRIES_PER_LOG)
        lacking: list[Status | Entry] = list(first_few(entries))
        if heartbeat.versions != tuple(self._roster.versions):
            lacking += [
                status
                for vehicle, status in enumerate(self._roster.statuses)
                if status
                and vehicle != heartbeat.origin
                and (status.incarnation, status.version)
                > (heartbeat.incarnations[vehicle], heartbeat.versions[vehicle])
            ]
        return lacking

    def answer(self, heartbeat: Heartbeat, now: int) -> list[Update | Heartbeat]:
        roster, origin = self._roster, heartbeat.origin
        lacking = self._lacking(heartbeat) if heartbeat.silences[roster.me] <= TIMEOUT else []
        if not lacking:
            self._behind.pop(origin, None)
            return []
        keys = {_key(item) for item in lacking}
        old_keys, since = self._behind.get(origin, (keys, now))
        self._behind[origin] = (keys & old_keys, since) if keys & old_keys else (keys, now)
        stuck = now - self._behind[origin][1] >= _STUCK
        neighbours = sum(now - time <= TIMEOUT for time in roster.heard_directly)
        # Helpers take turns by the beat, so that a crowd does not answer all at once.
        turns = max(neighbours // _HELPERS, 1)
        my_turn = (heartbeat.beats[origin] + origin + roster.me) % turns == 0
        due = [
            item
            for item in lacking
            if (my_turn or _key(item)[0] == roster.me)
            and (now - self._aired.get(_key(item), NEVER) >= _HOLD_OFF or (stuck and my_turn))
        ]
        replies: list[Update | Heartbeat] = []
        if due:
            statuses = tuple(item for item in due if isinstance(item, Status))
            replies.append(update := Update(statuses, tuple(item for item in due if isinstance(item, Entry))))
            self.note_aired(update, now)
        beat, time = self._passed_on.get(origin, (0, NEVER))
        relayed = heartbeat.seal.sender != origin
        if (stuck or relayed) and my_turn and heartbeat.beats[origin] != beat and now - time >= BEAT:
            self._passed_on[origin] = heartbeat.beats[origin], now
            replies.append(heartbeat)
        return replies
