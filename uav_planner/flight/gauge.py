"""How long the battery will last at the rate at which it has really been draining."""

from collections import deque

from uav_planner.flight.airframe import Progress
from uav_planner.model.mission import Vehicle
from uav_planner.model.units import MILLI, UNLIMITED


class Gauge:
    def __init__(self, vehicle: Vehicle, window: int) -> None:
        """`window` is the airborne time, in ms, over which the rate is measured."""
        self._reserve = vehicle.endurance - vehicle.budget
        self._window, self._energy = window, vehicle.endurance
        self._samples: deque[tuple[int, int]] = deque()
        self._rate = MILLI  # thousandths of the planned one, and never less

    def read(self, progress: Progress, clock: int) -> None:
        self._energy, samples = progress.energy, self._samples
        if not progress.airborne:
            samples.clear()
            return
        samples.append((clock, progress.energy))
        while len(samples) > 2 and clock - samples[1][0] >= self._window:
            samples.popleft()
        since, energy = samples[0]
        if clock - since >= self._window:
            self._rate = max((energy - progress.energy) * MILLI // (clock - since), MILLI)

    @property
    def budget(self) -> int:
        """The airborne time that leaves the reserve intact."""
        return (
            UNLIMITED if self._energy >= UNLIMITED else (self._energy - self._reserve) * MILLI // self._rate
        )
