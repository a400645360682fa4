"""A vehicle's batteries, for every kind of mission: how many are left, and when the next one is in."""

from uav_planner.flight.airframe import Airframe, Progress
from uav_planner.model.mission import Job, Vehicle
from uav_planner.model.units import UNLIMITED

# A battery counts as changed at this per cent of charge.
_FRESH = 90
# The team counts on a flight for this many ms past its time, and then plans around the vehicle.
PATIENCE = 10_000


class Batteries:
    def __init__(self, job: Job, vehicle: Vehicle, airframe: Airframe) -> None:
        self._job, self._vehicle, self._airframe = job, vehicle, airframe
        self.changes = 0  # that have been called for
        self.ready_at = -UNLIMITED  # the end of the turnaround
        self.is_awaited = False  # a fresh one
        self.is_unflown = False  # the one after a change

    @property
    def spare(self) -> int:
        return self._job.flights - 1 - self.changes

    def change(self, time: int) -> bool:
        """It has landed. Returns whether there is another battery."""
        if not self.spare:
            return False
        self.changes, self.ready_at, self.is_awaited = self.changes + 1, time + self._job.turnaround, True
        self.is_unflown = True
        self._airframe.recharge()
        return True

    def carry_on(self, changes: int, landing: int) -> None:
        """From what the vehicle told the team before its software last started."""
        if changes > self.changes:
            self.changes = min(changes, self._job.flights - 1)
            self.ready_at, self.is_awaited, self.is_unflown = landing + self._job.turnaround, True, True

    def read(self, progress: Progress) -> None:
        is_fresh = progress.is_charge_seen and progress.energy * 100 >= self._vehicle.endurance * _FRESH
        self.is_awaited = self.is_awaited and not is_fresh
        self.is_unflown = self.is_unflown and not progress.airborne
