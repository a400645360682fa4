"""The operator's commands as a vehicle's own ROS services, and the whole mission as an action."""

from collections.abc import Callable
from functools import partial
from typing import Any

from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.task import Future
from std_srvs.srv import Trigger

from uav_planner.action import RunMission
from uav_planner.formats.mission.operator_file import read_operator_facts
from uav_planner.formats.mission.places import places_of
from uav_planner.formats.syntax.document import to_node
from uav_planner.formats.syntax.field import Field
from uav_planner.model.errors import InputError
from uav_planner.model.facts import RECALL, revised
from uav_planner.model.messages import Receipt, Telemetry
from uav_planner.model.units import from_milli
from uav_planner.nodes.shell import Shell
from uav_planner.srv import AddTarget, AddZone, CancelTarget, CancelZone
from uav_planner.team.member import Member
from uav_planner.team.wire import Request

Wish = dict[str, object]  # as in a world's event


def _target(request: Any) -> Wish:
    extras = {
        key: getattr(request, key) for key in ("height", "service", "priority") if getattr(request, key)
    }
    worth = {} if request.value == 1 else {"value": request.value}
    return {"add": [{"id": request.id, "at": [request.x, request.y]} | extras | worth]}


def _zone(request: Any) -> Wish:
    if len(request.x) != len(request.y):
        raise InputError("add_zone", "x and y differ in length")
    polygon = [[x, y] for x, y in zip(request.x, request.y, strict=True)]
    return {"zone": {"polygon": polygon} | ({"top": request.top} if request.top else {})}


_SERVICES: dict[str, tuple[Any, Callable[[Any], Wish]]] = {
    "start": (Trigger, lambda _: {"start": True}),
    "recall": (Trigger, lambda _: {"recall": True}),
    "pause": (Trigger, lambda _: {"pause": True}),
    "resume": (Trigger, lambda _: {"pause": False}),
    "add_target": (AddTarget, _target),
    "cancel_target": (CancelTarget, lambda request: {"cancel": [request.id]}),
    "add_zone": (AddZone, _zone),
    "cancel_zone": (CancelZone, lambda request: {"withdraw": {"obstacle": [request.x, request.y]}}),
}


class Services:
    def __init__(self, node: Shell, member: Member, submit: Callable[[Request], Receipt]) -> None:
        self._node, self._member, self._submit = node, member, submit
        self._goal: tuple[Any, Any] | None = None  # its handle, and the future that ends it
        for name, (kind, _) in _SERVICES.items():
            node.create_service(kind, name, partial(self._serve, name))
        self._server = ActionServer(
            node,
            RunMission,
            "run_mission",
            self._run,
            goal_callback=self._on_goal,
            cancel_callback=self._on_cancel,
        )

    def _ask(self, name: str, request: Any = None) -> Receipt:
        mission = self._node.mission
        try:
            wish = Field(to_node(_SERVICES[name][1](request), name), name)
            return self._submit(Request(read_operator_facts(wish, mission, places_of(mission), None)))
        except InputError as error:
            return Receipt(0, 0, False, f"not taken: {error}")

    def _serve(self, name: str, request: Any, response: Any) -> Any:
        receipt = self._ask(name, request)
        response.success, response.message = receipt.taken, receipt.text
        return response

    def _on_goal(self, _: object) -> Any:
        """A mission that is under way is only followed: a start would clear those on the ground again."""
        is_taken = not self._goal and (self._member.rounds.adoption or self._ask("start").taken)
        return GoalResponse.ACCEPT if is_taken else GoalResponse.REJECT

    def _on_cancel(self, _: object) -> Any:
        self._ask("recall")
        is_recalled = RECALL in self._member.ledger.knowledge.changes.commands
        return CancelResponse.ACCEPT if is_recalled else CancelResponse.REJECT

    def _tasks(self) -> tuple[list[str], list[str]]:
        """Those that are finished, and those that are still open."""
        facts = self._member.ledger.knowledge.facts
        targets, closed = revised(self._node.mission, facts).job.targets, self._member.ledger.knowledge.closed
        return list(facts.finished), [target.id for target in targets if target.id not in closed]

    async def _run(self, goal: Any) -> Any:
        self._goal = goal, Future()
        await self._goal[1]
        self._node.has_tasks = False
        self._goal, (finished, unserved) = None, self._tasks()
        is_recalled = RECALL in self._member.ledger.knowledge.changes.commands
        if goal.is_cancel_requested:
            goal.canceled()
        elif is_recalled or (unserved and self._node.mission.job.visits_all):
            goal.abort()
        else:
            goal.succeed()
        return RunMission.Result(finished=finished, unserved=unserved, recalled=is_recalled)

    def report(self, telemetry: Telemetry | None) -> None:
        """Called once a second."""
        if not (self._goal and telemetry):
            return
        (goal, end), (finished, unserved), standing = self._goal, self._tasks(), self._member.standing
        feedback = RunMission.Feedback(
            time=from_milli(telemetry.time or 0), members=list(standing.members), state=telemetry.state
        )
        feedback.finished, feedback.total = len(finished), len(finished) + len(unserved)
        goal.publish_feedback(feedback)
        if standing.over and not end.done():
            end.set_result(None)
            self._node.has_tasks = True
