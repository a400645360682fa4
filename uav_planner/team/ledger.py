"""The facts that a vehicle holds, as one append-only log for each author and incarnation."""

from collections.abc import Iterable, Iterator

from uav_planner.model.facts import Facts, Knowledge
from uav_planner.team.wire import Entry, Holdings

Log = tuple[int, int]  # author, incarnation
_MOST_EARLY = 4096


def _counts(holdings: Holdings) -> dict[Log, int]:
    return {(author, incarnation): count for author, incarnation, count in zip(*holdings, strict=True)}


class Ledger:
    def __init__(self) -> None:
        self._logs: dict[Log, list[Entry]] = {}
        self._early: dict[tuple[Log, int], Entry] = {}  # which came before their predecessors
        self.knowledge = Knowledge()
        self.holdings = Holdings()

    def next_entry(self, author: int, incarnation: int, facts: Facts) -> Entry:
        return Entry(author, incarnation, len(self._logs.get((author, incarnation), ())), facts)

    def add(self, entry: Entry) -> list[Entry]:
        """Returns the entries that this has put in the ledger."""
        key = entry.author, entry.incarnation
        length = len(self._logs.get(key, ()))
        if entry.index != length:
            if entry.index > length and len(self._early) < _MOST_EARLY:
                self._early[key, entry.index] = entry
            return []
        log = self._logs.setdefault(key, [])
        log.append(entry)
        while following := self._early.pop((key, len(log)), None):
            log.append(following)
        for added in log[length:]:
            self.knowledge.add(added.facts)
        self.holdings = Holdings(
            *zip(*((*name, len(self._logs[name])) for name in sorted(self._logs)), strict=True)
        )
        return log[length:]

    def missing_from(self, holdings: Holdings, most: int) -> Iterator[Entry]:
        """The next entries of each log that someone with these holdings lacks."""
        if holdings != self.holdings:
            theirs = _counts(holdings)
            for key, log in self._logs.items():
                yield from log[theirs.get(key, 0) : theirs.get(key, 0) + most]

    def facts_in(self, pledged: Iterable[Holdings]) -> Facts | None:
        """The union of what these holdings name, or None while some of it is still missing."""
        counts: dict[Log, int] = {}
        for holdings in pledged:
            for key, count in _counts(holdings).items():
                counts[key] = max(count, counts.get(key, 0))
        if any(len(self._logs.get(key, ())) < count for key, count in counts.items()):
            return None
        return Knowledge(
            entry.facts for key, count in counts.items() for entry in self._logs.get(key, [])[:count]
        ).facts
