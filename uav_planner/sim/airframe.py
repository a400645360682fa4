"""The aircraft of the in-memory simulator, with the faults that a world can give it."""

from collections.abc import Callable, Sequence

from uav_planner.flight.airframe import Progress, Step
from uav_planner.flight.kinematic import FLAT, KinematicAirframe
from uav_planner.model.mission import Mission, Vehicle
from uav_planner.model.plan import Waypoint
from uav_planner.model.units import MILLI, ceil_div

SILENT = "no position from the autopilot"
TAKEN_OVER = "a pilot or a failsafe has taken over"
UNATTENDED = "its companion computer is dead"


class SimulatedAirframe(KinematicAirframe):
    """With a fault it flies on along what it was last given, as an autopilot does, but does not take off."""

    def __init__(self, mission: Mission, vehicle: Vehicle) -> None:
        super().__init__(mission, vehicle)
        self.witness: Callable[[Progress], None] = lambda _: None  # sees the truth, whatever is reported

    def slow_down(self, pace: int) -> None:
        """It makes only this many thousandths of its speed."""
        speed, top_speed = (
            ceil_div(one * pace, MILLI) for one in (self._vehicle.speed, self._vehicle.top_speed)
        )
        self._coming = self._coming.flying(speed=speed, top_speed=top_speed)

    def fail(self, fault: str) -> None:
        """Only a silent link can come back, which an empty fault stands for."""
        if self.fault in (FLAT, TAKEN_OVER) or (self.fault == UNATTENDED and fault != TAKEN_OVER):
            return
        self.fault = fault
        if fault == TAKEN_OVER and self._time is not None:
            here = self._position(self._time)
            down = self._time + self._true.descent_time(here.place, here.z)
            super().follow(
                [Step(Waypoint(*here.place, self._true.ground(here.place), down, down), lands=True)]
                * self._airborne
            )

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
        self.witness(progress)
        return progress._replace(passed=0) if self.fault == TAKEN_OVER else progress
