"""A route pilot that also reports the ground that it has seen."""

from collections import deque
from collections.abc import Sequence
from itertools import pairwise

from uav_planner.airspace.detours import distance
from uav_planner.flight.airframe import Airframe, Step
from uav_planner.flight.route_pilot import RoutePilot
from uav_planner.kinds.search.camera import with_triggers
from uav_planner.model.facts import Facts, Sweep
from uav_planner.model.messages import AnchorRequest, Flown
from uav_planner.model.mission import Mission, Vehicle
from uav_planner.model.plan import Waypoint
from uav_planner.model.snapshot import Anchor

# A lane is reported in pieces of this many ms, which is the most that a loss makes anyone fly again.
_REPORT_EVERY = 10_000
# Drift over a hover or a climb that counts as no sweep at all, in mm.
_DRIFT = 2_000


def _level_length(waypoints: Sequence[Waypoint]) -> int:
    return sum(distance(before.place, after.place) for before, after in pairwise(waypoints))


class SearchPilot(RoutePilot):
    def __init__(self, mission: Mission, vehicle: Vehicle, airframe: Airframe, autostart: bool) -> None:
        self._mark: Waypoint | None = None  # the end of what has been reported
        self._opens = True
        self._triggers: deque[int] = deque()  # of the steps that have not been recorded as flown
        super().__init__(mission, vehicle, airframe, autostart)

    def record(self, flown: Sequence[Flown]) -> None:
        super().record(flown)
        sweeps: list[Sweep] = []
        for item in flown:
            if item.takes_off:
                self._mark, self._opens = item.waypoint, True
            elif not item.is_sample:
                sweeps += self._sweep_to(item.waypoint)
            if self._triggers and not item.is_sample and len(self._triggers) > len(self.steps):
                self._triggers.popleft()
        if self._mark and self.progress.airborne and self.time - self._mark.depart >= _REPORT_EVERY:
            sweeps += self._sweep_to(self.progress.position)
        if sweeps:
            self.observe(Facts(sweeps=tuple(sweeps)))

    def _sweep_to(self, end: Waypoint) -> list[Sweep]:
        start = self._mark or end
        if distance(start.place, end.place) <= (_DRIFT if start.z != end.z else 0):
            self._mark = start._replace(z=end.z, depart=end.depart)
            return []
        self._mark, opens, self._opens = end, self._opens, False
        if self._triggers and not self._triggers[0]:
            self._opens = True
            return []
        return [Sweep(self.vehicle.id, start.depart, start.place, end.place, opens)]

    def offer(self, request: AnchorRequest) -> Anchor:
        if self.progress.airborne and (sweeps := self._sweep_to(self.progress.position)):
            self.observe(Facts(sweeps=tuple(sweeps)))
        return super().offer(request)

    def own_work(self) -> tuple[tuple[str, ...], tuple[Waypoint, ...]]:
        """From the end of what it has reported, or the lane that it is on would seem to be nobody's."""
        lanes = self.work_left()
        is_on_them = self.progress.airborne and self.steps and lanes[:1] == (self.steps[0].waypoint,)
        return (), (self._mark, *lanes) if self._mark and is_on_them else lanes

    def fly(self, steps: Sequence[Step]) -> None:
        here = self.progress.position._replace(depart=self.time) if self.progress.airborne else None
        steps = with_triggers(self.mission, steps, here)
        if self._triggers and here and (sweeps := self._sweep_to(here)):
            self.observe(Facts(sweeps=tuple(sweeps)))
        self._triggers = deque(step.trigger for step in steps if self.mission.job.swaths)
        super().fly(steps)

    def _end_of_own_work(self) -> int:
        return self.steps[-1].waypoint.depart

    def has_work(self, waypoints: Sequence[Waypoint], anchor: Anchor) -> bool:
        if not (waypoints and anchor.airborne):
            return bool(waypoints)
        # The team's way home may be a little longer than its own, to keep out of an absent vehicle's column.
        detour = _level_length(waypoints) - _level_length(self.way_home(anchor))
        return detour > 4 * (self.mission.separation + self.mission.margin) + _DRIFT
