"""Whether a person has cleared a vehicle's next flight.

The first is cleared already, as the replanner asks for no plan before the operator's start. A start covers
one flight: it is spent at the take-off, and lapses if no flight is due.
"""

from collections.abc import Iterable

from uav_planner.team.clearance import is_meant_for

# How long a start waits for a flight to come due, in ms. Whoever gave it may then have walked up to the pad.
_PATIENCE = 30_000


class Permit:
    def __init__(self, is_automatic: bool) -> None:
        self.is_automatic, self._is_given = is_automatic, True
        self._standing_since: int | None = None  # None in the air, and before the mission
        self._waited = 0
        self._is_first = True  # no start has reached this pilot itself

    def __bool__(self) -> bool:
        return self.is_automatic or self._is_given

    def stand(self, time: int) -> None:
        """It has landed, or joined the mission. Only a start from now on is meant for it."""
        self._standing_since = time

    def shift_clock(self, gap: int) -> None:
        if self._standing_since is not None:
            self._standing_since += gap

    def take(self, starts: Iterable[int], now: int) -> bool:
        """Whether one of these starts has cleared it."""
        if self.is_automatic or not is_meant_for(starts, self._standing_since, now):
            return False
        self._is_given, self._is_first, self._waited = True, False, 0
        return True

    def wait(self, elapsed: int) -> None:
        """Count time in which it could not have taken off."""
        self._waited += elapsed
        if self._waited > _PATIENCE:
            self.lapse()

    def note_earlier_pilot(self) -> None:
        """The software has been restarted in the mission, so the first start was not for this flight."""
        self._is_given = self._is_given and not self._is_first

    def lapse(self) -> None:
        self._is_given = False

    def spend(self) -> None:
        self._is_given, self._standing_since = False, None
