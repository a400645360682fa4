"""Tells a payload of each task, and takes its word on how that went."""

from uav_planner.model.facts import Failure, Knowledge
from uav_planner.model.messages import TaskBegun, TaskResult
from uav_planner.model.mission import CameraAction
from uav_planner.model.plan import Waypoint

_LONGEST_CAUSE = 200


class Payload:
    def __init__(self, vehicle: str, knowledge: Knowledge, must_confirm: bool) -> None:
        self._vehicle, self._knowledge, self._must_confirm = vehicle, knowledge, must_confirm
        self._task = ""  # that the vehicle is at
        self._result: TaskResult | None = None

    def begin(self, at: Waypoint, actions: tuple[CameraAction, ...]) -> list[TaskBegun]:
        """Nothing, if it has begun already."""
        if at.task == self._task:
            return []
        self._task, self._result = at.task, None
        attempt = 1 + sum(failure.task == at.task for failure in self._knowledge.changes.failures)
        return [TaskBegun(at.task, attempt, at.depart, actions)]

    def take(self, result: TaskResult) -> bool:
        """Whether it is about the task that the vehicle is at."""
        is_current = bool(self._task) and result.task == self._task
        self._result = result if is_current else self._result
        return is_current

    def leave(self, at: Waypoint) -> Failure | None:
        result = self._result or TaskResult(at.task, not self._must_confirm, "the payload did not answer")
        self._task, self._result = "", None
        return (
            None
            if result.is_done
            else Failure(at.task, at.depart, self._vehicle, result.cause[:_LONGEST_CAUSE])
        )
