"""Keeps mission time the same across the team. Liveness never depends on it."""

from uav_planner.model.messages import Telemetry

# A peer must be this far ahead, in ms, in this many heartbeats in a row. Delay only ever makes a
# peer seem behind, so the fastest clock leads and none runs away.
_TOLERANCE = 150
_HEARTBEATS = 10


class ClockSync:
    def __init__(self, time_scale: float, shared: bool) -> None:
        """With a `shared` clock, as in simulation, a vehicle needs the time only when it joins."""
        self._time_scale, self._shared = time_scale, shared
        self._time: int | None = None
        self._read_at = 0
        self._leads: dict[int, list[int]] = {}

    def read(self, telemetry: Telemetry, now: int) -> None:
        self._time, self._read_at = telemetry.time, now

    def mission_time(self, now: int) -> int | None:
        if self._time is None or self._shared:
            return self._time
        return self._time + round((now - self._read_at) * self._time_scale)

    def correction(self, peer: int, theirs: int | None, now: int) -> int | None:
        """The time to which the vehicle's clock should be set forward, if any."""
        mine = self.mission_time(now)
        if theirs is None or mine is None:
            return theirs
        if self._shared or theirs - mine <= _TOLERANCE * self._time_scale:
            self._leads.pop(peer, None)
            return None
        leads = self._leads.setdefault(peer, [])
        leads.append(theirs - mine)
        if len(leads) < _HEARTBEATS:
            return None
        self._leads.clear()
        return mine + min(leads)
