"""How fast the battery really drains, and how fast the aircraft really flies."""

from collections import deque

from uav_planner.airspace.flight_model import FlightModel
from uav_planner.flight.airframe import Progress
from uav_planner.model.plan import Waypoint
from uav_planner.model.units import MILLI, UNLIMITED

# An emergency landing aims to end with this many thousandths of the endurance, or a quarter of the reserve.
_LAST_CHARGE = 30
_NORMAL_RATE = 1_100
# The speed is measured over this many ms, and counts once its readings agree to a tenth.
_SPEED_WINDOW = 500
# In thousandths of the planned speed: below this it is not cruising; and what is kept in hand.
_SLOWEST, _PACE_MARGIN = 250, 30
# At this share of its rate of climb or descent, it may be the slope that holds it back.
_STEEP = 0.85


class Gauge:
    def __init__(self, model: FlightModel, window: int, braking: int = 0) -> None:
        """`window` is the airborne time, in ms, over which the rate is measured. A speed counts only if it
        has held for longer than `braking` takes."""
        self._model, vehicle = model, model.vehicle
        self._reserve = vehicle.endurance - vehicle.budget
        self._last_charge = min(vehicle.endurance * _LAST_CHARGE // MILLI, self._reserve // 4)
        self._window, self._energy, self._budget = window, vehicle.endurance, vehicle.budget
        self._samples: deque[tuple[int, int]] = deque()
        self._paces: deque[int] = deque(maxlen=2 + braking // _SPEED_WINDOW)
        self._rate = MILLI  # thousandths of the planned one, and never less
        self._mark: tuple[int, Waypoint] | None = None  # the clock and the position, while it is late
        self.pace = MILLI  # thousandths of its speed that it makes when it hurries
        self.velocity = 0j  # over the ground, at which it measured that
        self._last: Waypoint | None = None
        self._climbed = 0  # the surcharge so far, which is no part of the rate

    def expect(self, model: FlightModel) -> None:
        """In another wind, what it has measured of its speed no longer holds."""
        self._model, self._mark, self.pace = model, None, MILLI

    def read(self, progress: Progress, clock: int) -> None:
        self._energy, samples = progress.energy, self._samples
        if not progress.airborne:
            samples.clear()
            self._mark, self._last, self.pace = None, progress.position, MILLI
            return
        self._read_speed(progress, clock)
        track = self._last or progress.position, *(one.waypoint for one in progress.flown), progress.position
        self._climbed += self._model.climbing_surcharge(track) * self._rate // MILLI
        self._last = progress.position
        samples.append((clock, progress.energy + self._climbed))
        while len(samples) > 2 and clock - samples[1][0] >= self._window:
            samples.popleft()
        since, energy = samples[0]
        if clock - since >= self._window:
            self._rate = max((energy - samples[-1][1]) * MILLI // (clock - since), MILLI)

    def _read_speed(self, progress: Progress, clock: int) -> None:
        """Only an aircraft that is late is sure to be flying as fast as it can."""
        if not (progress.lag and self._mark):
            self._mark = (clock, progress.position) if progress.lag else None
            self._paces.clear()
        elif (elapsed := clock - self._mark[0]) >= _SPEED_WINDOW:
            start, paces = self._mark[1], self._paces
            velocity = (complex(*progress.position.place) - complex(*start.place)) * MILLI / elapsed
            pace = self._pace_at(velocity, (progress.position.z - start.z) * MILLI / elapsed)
            paces.append(pace)
            if pace and len(paces) == paces.maxlen and (max(paces) - min(paces)) * 10 <= pace:
                self.pace, self.velocity = min(max(paces) - _PACE_MARGIN, MILLI), velocity
            self._mark = clock, progress.position

    def _pace_at(self, velocity: complex, climb: float) -> int:
        """0 where this says nothing of its speed."""
        vehicle = self._model.vehicle
        if (
            abs(velocity) * MILLI < _SLOWEST * vehicle.speed
            or not -vehicle.descent < climb / _STEEP < vehicle.climb
        ):
            return 0
        through_air = abs(velocity - self._model.mission.wind.velocity) / vehicle.speed
        return round(MILLI * max(through_air, abs(velocity) / (vehicle.top_speed or vehicle.speed)))

    @property
    def is_draining(self) -> bool:
        """Faster than was planned, by more than the steps of a battery's reading."""
        return self._rate > _NORMAL_RATE

    def _lasts(self, down_to: int) -> int:
        return UNLIMITED if self._energy >= UNLIMITED else (self._energy - down_to) * MILLI // self._rate

    @property
    def budget(self) -> int:
        """The airborne time that leaves the reserve intact."""
        return self._lasts(self._reserve)

    @property
    def fresh_budget(self) -> int:
        """The same for a new battery, if that drains as fast."""
        return self._budget * MILLI // self._rate if self.is_draining else self._budget

    @property
    def reach(self) -> int:
        """The airborne time within which it has to be on the ground."""
        return self._lasts(self._last_charge)
