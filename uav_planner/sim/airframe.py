"""The aircraft of the in-memory simulator, with the faults that a world can give it."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from uav_planner.airspace.itinerary import vertical_time
from uav_planner.flight.airframe import Progress, Step
from uav_planner.flight.kinematic import FLAT, KinematicAirframe
from uav_planner.model.mission import Vehicle
from uav_planner.model.plan import Waypoint
from uav_planner.model.units import MILLI

SILENT = "no position from the autopilot"
TAKEN_OVER = "a pilot or a failsafe has taken over"
UNATTENDED = "its companion computer is dead"


class SimulatedAirframe(KinematicAirframe):
    """With a fault it flies on along what it was last given, as an autopilot does, but does not take off."""

    def __init__(self, vehicle: Vehicle) -> None:
        super().__init__(vehicle)
        self._next_speed = 0
        self.witness: Callable[[Progress], None] = lambda _: None  # sees the truth, whatever is reported

    def slow_down(self, pace: int) -> None:
        """It makes only this many thousandths of its speed, as against a headwind."""
        self._next_speed = max(self._planned.speed * pace // MILLI, 1)

    def fail(self, fault: str) -> None:
        """Only a silent link can come back, which an empty fault stands for."""
        if self.fault in (FLAT, TAKEN_OVER) or (self.fault == UNATTENDED and fault != TAKEN_OVER):
            return
        self.fault = fault
        if fault == TAKEN_OVER and self._time is not None:
            here = self._position(self._time)
            down = self._time + vertical_time(self._vehicle, here.z, 0)
            super().follow([Step(Waypoint(*here.place, 0, down, down), lands=True)] * self._airborne)

    def follow(self, steps: Sequence[Step]) -> None:
        if self.fault != TAKEN_OVER:
            super().follow(steps)

    def advance(self, time: int) -> Progress:
        progress = super().advance(time)
        if self.fault == UNATTENDED:  # it passes its targets, and nothing serves them
            flown = [
                one._replace(waypoint=one.waypoint._replace(task=""), revealed="") for one in progress.flown
            ]
            progress = progress._replace(flown=tuple(flown))
        if self._next_speed and not progress.arrived:  # the leg to a stop that it has reached stays as flown
            self._start_leg_here()
            self._vehicle, self._next_speed = replace(self._planned, speed=self._next_speed), 0
        self.witness(progress)
        return progress._replace(passed=0) if self.fault == TAKEN_OVER else progress
