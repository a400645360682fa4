"""Notices that the wind is not the one that the team plans for.

1. It goes by the autopilot's estimate, averaged until the difference is well beyond the noise.
2. With no estimate it goes by its lag: it takes the least change of wind that explains its speed.
3. It reports what it has itself seen change. It contradicts the team only if the wind is stronger or has made
   it late, so that vehicles whose estimates differ do not take turns at being right.
"""

import math
from collections import deque

from uav_planner.flight.airframe import Progress
from uav_planner.model.mission import Vehicle
from uav_planner.model.wind import Wind
from uav_planner.planning.check.zones import least_gap

# An estimate is averaged over at least this many ms and samples, which are this many ms apart.
_WINDOW, _SAMPLES, _SAMPLE_EVERY = 3_000, 10, 200
# In mm/s. A smaller difference is left to the reserve. A report allows for its own error, as a gust.
_NOTABLE, _DOUBT = 1_000, 500
_STANDARD_ERRORS = 3
# A vehicle that makes less than this many thousandths of its speed is held back by something.
_HELD_BACK = 850


def _beyond(velocity: complex, wind: Wind) -> float:
    """How far a velocity is from the wind, and from all of its gusts."""
    return least_gap(velocity, wind.velocity, wind._replace(speed=wind.speed + wind.gust).velocity)


class WindWatch:
    def __init__(self, forecast: Wind, vehicle: Vehicle) -> None:
        self._forecast, self._airspeed = forecast, vehicle.speed
        self._own = forecast  # as it last saw it
        self._samples: deque[tuple[int, complex]] = deque()
        self._is_unread = False
        self._believed, self._believed_since = forecast, 0
        self._inferred = 0j  # the last change that it took from its lag
        self._is_slow = False  # it has been held back both ways, which no wind does

    def read(self, progress: Progress, clock: int) -> None:
        samples = self._samples
        if progress.wind is None:
            samples.clear()
        elif not samples or clock - samples[-1][0] >= _SAMPLE_EVERY:
            samples.append((clock, progress.wind))
            self._is_unread = True
            while len(samples) > _SAMPLES and clock - samples[1][0] >= _WINDOW:
                samples.popleft()

    def _report(self, velocity: complex) -> Wind:
        self._own = Wind.towards(velocity, max(self._forecast.gust, _DOUBT))
        return self._own

    def by_estimate(self, believed: Wind, is_late: bool = False) -> Wind | None:
        samples = self._samples
        if samples and believed != self._believed:
            self._believed, self._believed_since = believed, samples[-1][0]
        # Samples from before the team's last word may be of the wind that blew before it.
        is_late = is_late and bool(samples) and samples[0][0] >= self._believed_since
        is_unread, self._is_unread = self._is_unread or is_late, False
        if not is_unread or len(samples) < _SAMPLES or samples[-1][0] - samples[0][0] < _WINDOW:
            return None
        mean = sum(velocity for _, velocity in samples) / len(samples)
        if abs(mean - believed.velocity) <= _NOTABLE:
            return None
        spread = sum(abs(velocity - mean) ** 2 for _, velocity in samples) / (len(samples) - 1)
        notable = _NOTABLE + _STANDARD_ERRORS * math.sqrt(spread / len(samples))
        if _beyond(mean, believed) <= notable:
            return None
        is_news = _beyond(mean, self._own) > notable or abs(mean) > believed.speed + believed.gust + notable
        return self._report(mean) if is_news or is_late else None

    def by_lag(self, believed: Wind, pace: int, velocity: complex) -> Wind | None:
        """For a vehicle that is late though it flies as fast as it can, at this velocity over the ground."""
        if self._samples or self._is_slow or pace >= _HELD_BACK:
            return None
        through_air = velocity - believed.velocity
        change = through_air - through_air / (abs(through_air) or 1) * self._airspeed
        self._is_slow = (change * self._inferred.conjugate()).real < -abs(change) * abs(self._inferred) / 2
        self._inferred = change
        return self._forecast if self._is_slow else self._report(believed.velocity + change)
