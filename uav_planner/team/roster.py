"""Who is alive, and the latest status of each."""

from uav_planner.team.timing import FIRST_PROBATION, FORGIVEN_AFTER, LONGEST_PROBATION, TIMEOUT
from uav_planner.team.wire import Heartbeat, Status

NEVER = -(10**9)
LONGEST_SILENCE = 65_535


class Roster:
    """A vehicle is alive while its beat advances, whether it is heard directly or through others."""

    def __init__(self, size: int, me: int, incarnation: int) -> None:
        self.me = me
        self.incarnations = [incarnation if index == me else 0 for index in range(size)]
        self.beats = [0] * size
        self.statuses: list[Status | None] = [None] * size
        self.versions = [0] * size
        self.heard_directly = [NEVER] * size
        self.hears: tuple[int, ...] = (me,)
        self.alive_at = [NEVER] * size
        self._since: list[int | None] = [None] * size  # alive without a break
        self._probation = [0] * size
        self._lost_at = [NEVER] * size
        self._awaited: dict[int, tuple[int, int]] = {}  # a status that it lacks: the version, and since when
        self._now = 0

    def _meet(self, vehicle: int, incarnation: int) -> None:
        self.incarnations[vehicle] = incarnation
        self.beats[vehicle] = self.versions[vehicle] = 0
        self.statuses[vehicle] = None
        self._awaited.pop(vehicle, None)

    def hear(self, heartbeat: Heartbeat, now: int) -> None:
        if heartbeat.incarnations != tuple(self.incarnations):
            for vehicle, incarnation in enumerate(heartbeat.incarnations):
                if incarnation > self.incarnations[vehicle] and vehicle != self.me:
                    self._meet(vehicle, incarnation)
        beats = self.beats
        for vehicle, beat in enumerate(heartbeat.beats):
            if (
                beat > beats[vehicle]
                and heartbeat.incarnations[vehicle] == self.incarnations[vehicle]
                and vehicle != self.me
            ):
                beats[vehicle] = beat
                if heartbeat.versions[vehicle] > self.versions[vehicle]:
                    self._awaited.setdefault(vehicle, (heartbeat.versions[vehicle], now))
                if heartbeat.silences[vehicle] < LONGEST_SILENCE:
                    self.alive_at[vehicle] = max(self.alive_at[vehicle], now - heartbeat.silences[vehicle])

    def take(self, status: Status) -> bool:
        """Keep a status if it is news."""
        vehicle = status.vehicle
        if (status.incarnation, status.version) <= (self.incarnations[vehicle], self.versions[vehicle]):
            return False
        if status.incarnation > self.incarnations[vehicle]:
            self._meet(vehicle, status.incarnation)
        self.statuses[vehicle], self.versions[vehicle] = status, status.version
        if status.version >= self._awaited.get(vehicle, (0, 0))[0]:
            self._awaited.pop(vehicle, None)
        return True

    def beat(self, now: int) -> None:
        """Count one's own beat, and judge the others."""
        self.beats[self.me] += 1
        self.alive_at[self.me] = self._now = now
        hears = []
        for vehicle, alive_at in enumerate(self.alive_at):
            since = self._since[vehicle]
            if now - alive_at > TIMEOUT:
                if since is not None:
                    self._lose(vehicle, now)
                continue
            if since is None:
                since = self._since[vehicle] = now
            if now - since >= self._probation[vehicle]:
                hears.append(vehicle)
        self.hears = tuple(hears)

    def _lose(self, vehicle: int, now: int) -> None:
        again = now - self._lost_at[vehicle] < FORGIVEN_AFTER
        self._probation[vehicle] = (
            min(max(2 * self._probation[vehicle], FIRST_PROBATION), LONGEST_PROBATION) if again else 0
        )
        self._since[vehicle], self._lost_at[vehicle] = None, now

    def is_heard(self, vehicle: int) -> bool:
        """Also on probation."""
        return self._since[vehicle] is not None

    def has_long_heard(self, vehicle: int, now: int) -> bool:
        since = self._since[vehicle]
        return since is not None and now - since > 2 * TIMEOUT

    def _stale(self) -> list[int]:
        """Those whose new status would have come by now, if they could hear that it is missing."""
        return [one for one, (_, since) in self._awaited.items() if self._now - since > 2 * TIMEOUT]

    def beats_to_tell(self) -> tuple[int, ...]:
        """It does not vouch for a vehicle whose status it cannot pass on."""
        stale = self._stale()
        return tuple([beat * (vehicle not in stale) for vehicle, beat in enumerate(self.beats)])

    def silences(self, now: int) -> tuple[int, ...]:
        return tuple([min(now - alive_at, LONGEST_SILENCE) for alive_at in self.alive_at])

    def members(self) -> tuple[int, ...]:
        """Itself, and those able to fly that it hears and that hear it. One-way links need both."""
        able = {status.vehicle for status in self.in_contact() if status.able}
        return tuple(sorted({self.me, *able}))

    def in_contact(self) -> list[Status]:
        """Its own status, and that of each vehicle that it hears and that hears it, able to fly or not."""
        stale = self._stale()
        statuses = (self.statuses[vehicle] for vehicle in self.hears if vehicle not in stale)
        return [status for status in statuses if status and self.me in status.hears]
