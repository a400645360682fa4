"""Whether the operator's start is meant for this launch of a vehicle.

A start stays in the ledger for ever. A vehicle that is switched on later, perhaps in the hands of
someone who has changed its battery, must not take it for its own.
"""

from collections.abc import Iterable

from uav_planner.model.facts import START, Facts
from uav_planner.team.wire import Heartbeat, Record

TOO_LATE = "the mission began without it, so it needs a start of its own"

# In ms: a start that takes longer than this to arrive is void; and how far two clocks may differ.
_FRESH_FOR, _CLOCK_ERROR = 10_000, 1_000


def is_meant_for(starts: Iterable[int], standing_since: int | None, now: int) -> bool:
    """Whether a start was given just now, and while the vehicle stood on the ground. All in mission time."""
    if standing_since is None:
        return False
    return any(max(standing_since, now - _FRESH_FOR) <= time <= now + _CLOCK_ERROR for time in starts)


class Clearance:
    def __init__(self, me: int, autostart: bool, journal: Iterable[Record]) -> None:
        # A journal also holds what its vehicle wrote in earlier launches, and has since been told again.
        self.is_given = autostart or any(
            (entry.author, entry.incarnation) == (me, record.incarnation) and START in entry.facts.commands
            for record in journal
            for entry in record.entries
        )
        self._has_begun = False
        self.joined_at: int | None = None  # the first mission time that it knew

    @property
    def refusal(self) -> str:
        return TOO_LATE if self._has_begun and not self.is_given else ""

    def follows(self, heartbeat: Heartbeat, known: Facts) -> bool:
        """Whether a start that was given through another vehicle holds for this one."""
        self._has_begun = self._has_begun or heartbeat.clock is not None
        return START in known.commands and not self._has_begun
