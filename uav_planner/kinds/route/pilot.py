"""A route pilot that also works a camera, and a user's own payload, at each target."""

from collections.abc import Sequence

from uav_planner.flight.airframe import Airframe, Step
from uav_planner.flight.payload import Payload
from uav_planner.flight.route_pilot import RoutePilot
from uav_planner.model.facts import Facts
from uav_planner.model.messages import Flown, Notice, TaskResult
from uav_planner.model.mission import CameraAction, Mission, Vehicle
from uav_planner.model.plan import Waypoint


def _actions(mission: Mission) -> dict[str, tuple[CameraAction, ...]]:
    return {target.id: target.actions for target in mission.job.targets if target.actions}


def with_actions(mission: Mission, steps: Sequence[Step], _: Waypoint | None) -> list[Step]:
    actions = _actions(mission)
    return [step._replace(actions=actions.get(step.waypoint.task, ())) for step in steps]


class VisitingPilot(RoutePilot):
    def __init__(self, mission: Mission, vehicle: Vehicle, airframe: Airframe, autostart: bool) -> None:
        super().__init__(mission, vehicle, airframe, autostart)
        self._payload = Payload(vehicle.id, self.knowledge, mission.job.confirm)
        self.handlers[TaskResult] = self._on_result

    def _on_result(self, result: TaskResult) -> None:
        if not self._payload.take(result):
            text = f"is not at {result.task[:64]!r}, so the payload's word on that changes nothing"
            self.notices.append(Notice("payload", text, self.vehicle.id))

    def _judged(self, flown: Flown) -> Flown:
        """Without its task, if that has failed."""
        if not (task := flown.waypoint.task):
            return flown
        self.outbox += self._payload.begin(flown.waypoint, _actions(self.mission).get(task, ()))
        if failure := self._payload.leave(flown.waypoint):
            self.observe(Facts(failures=(failure,)))
            self.notices.append(Notice("payload", f"failed at {task}: {failure.cause}", self.vehicle.id))
            return flown._replace(waypoint=flown.waypoint._replace(task=""))
        return flown

    def record(self, flown: Sequence[Flown]) -> None:
        super().record([self._judged(one) for one in flown])
        if self.progress.arrived and self.steps and self.steps[0].waypoint.task:
            self.outbox += self._payload.begin(self.steps[0].waypoint, self.steps[0].actions)

    def next_question(self) -> int | None:
        """So that a simulation stops at each target whose payload must answer."""
        steps = self.steps if self.mission.job.confirm else ()
        ahead = (step.waypoint.arrive + self.progress.lag for step in steps if step.waypoint.task)
        return next((time for time in ahead if time > self.time), super().next_question())

    def fly(self, steps: Sequence[Step]) -> None:
        super().fly(with_actions(self.mission, steps, None))
