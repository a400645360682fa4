"""When a heartbeat is due: on every beat while anything is afoot, and otherwise on every few."""

from uav_planner.team.roster import NEVER, Roster
from uav_planner.team.timing import BEAT, HURRY, LATE, QUIET, TIMEOUT
from uav_planner.team.wire import Heartbeat, Holdings


class Pulse:
    def __init__(self, roster: Roster) -> None:
        self._roster = roster
        self._sent_at = self._hurries_until = NEVER

    def hurry(self, now: int) -> None:
        self._hurries_until = now + HURRY

    def hear(self, heartbeat: Heartbeat, holdings: Holdings, now: int) -> None:
        """It hurries if it lacks something that the sender has, or has news of one whom the sender misses."""
        roster = self._roster
        if heartbeat.silences[roster.me] > TIMEOUT + QUIET and roster.has_long_heard(heartbeat.origin, now):
            return  # no use: the sender does not hear it
        is_missed = any(
            silence > LATE and now - alive_at < silence - BEAT and now - alive_at <= TIMEOUT
            for silence, alive_at in zip(heartbeat.silences, roster.alive_at, strict=True)
        )
        if is_missed or heartbeat.holdings != holdings or heartbeat.versions != tuple(roster.versions):
            self.hurry(now)

    def is_due(self, now: int) -> bool:
        """Asked on each beat. A vehicle that is late is asked for, by heartbeats that show its silence."""
        is_asking = any(LATE < now - alive_at <= TIMEOUT + QUIET for alive_at in self._roster.alive_at)
        if is_asking or now < self._hurries_until or now - self._sent_at >= QUIET - BEAT // 2:
            self._sent_at = now
            return True
        return False
