"""A vehicle's health, on /diagnostics."""

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue

from uav_planner.flight.states import State
from uav_planner.model.clock import steady_ms
from uav_planner.model.messages import Notice, Telemetry
from uav_planner.model.units import UNLIMITED, from_milli
from uav_planner.nodes.shell import Shell
from uav_planner.team.lookout import OUT_OF_RANGE
from uav_planner.team.member import Member
from uav_planner.team.news import absence_text
from uav_planner.team.timing import TIMEOUT

_WORRYING = ("disagreement", "planner", "failure", "disk", "diverted", "autopilot")
_WORRY_TIME = 30_000
_ORDINARY = (State.READY, State.FLYING, State.LANDING)
_URGENT = (State.LOW, State.DIVERTING, State.FORCED, State.DOWN)


class Health:
    def __init__(self, node: Shell, vehicle: str, member: Member) -> None:
        self._node, self._vehicle, self._member = node, vehicle, member
        self._telemetry: tuple[Telemetry, int] | None = None
        self._worry = "", 0
        self._publisher = node.create_publisher(DiagnosticArray, "/diagnostics", 10)

    def take(self, message: object) -> None:
        if isinstance(message, Telemetry):
            self._telemetry = message, steady_ms()
        elif isinstance(message, Notice) and message.topic in _WORRYING:
            self._worry = message.text, steady_ms() + _WORRY_TIME

    def _verdict(self) -> tuple[bytes, str]:
        standing = self._member.standing
        if not self._telemetry or steady_ms() - self._telemetry[1] > TIMEOUT:
            return DiagnosticStatus.ERROR, "no word from the vehicle node"
        if error := standing.refusal or self._telemetry[0].fault:
            return DiagnosticStatus.ERROR, error
        if steady_ms() < self._worry[1]:
            return DiagnosticStatus.WARN, self._worry[0]
        if self._telemetry[0].cautions and not self._member.rounds.adoption:
            return DiagnosticStatus.WARN, "; ".join(self._telemetry[0].cautions)
        if worrying := [one for one in standing.absences if one.state != OUT_OF_RANGE]:
            return DiagnosticStatus.WARN, "; ".join(absence_text(self._node.mission, one) for one in worrying)
        known = {*standing.members, *(one.vehicle for one in standing.absences)}
        if missing := sorted(self._node.mission.fleet.keys() - known):
            return DiagnosticStatus.WARN, f"out of contact with {', '.join(missing)}"
        if not self._member.rounds.adoption:
            return DiagnosticStatus.OK, "ready; waiting for the start or the first plan"
        if (state := State[self._telemetry[0].state.upper() or "READY"]) not in _ORDINARY:
            return DiagnosticStatus.WARN if state in _URGENT else DiagnosticStatus.OK, state.value
        if standing.absences:
            return DiagnosticStatus.OK, f"out of range: {', '.join(one.vehicle for one in standing.absences)}"
        if standing.over:
            return DiagnosticStatus.OK, "the mission is over"
        return DiagnosticStatus.OK, "flying the agreed plan" if standing.settled else "re-planning"

    @property
    def telemetry(self) -> Telemetry | None:
        return self._telemetry[0] if self._telemetry else None

    def publish(self) -> None:
        standing, adoption = self._member.standing, self._member.rounds.adoption
        values = {
            "members": ", ".join(standing.members),
            "round": standing.round,
            "plan": adoption.digest if adoption else "",
        }
        values |= {f"dropped: {cause}": count for cause, count in self._member.gate.dropped.items()}
        values |= {one.vehicle: absence_text(self._node.mission, one) for one in standing.absences}
        if self._telemetry:
            values["state"] = self._telemetry[0].state
            values |= {
                f"caution {number}": text for number, text in enumerate(self._telemetry[0].cautions, 1)
            }
            values |= {f"dropped: {cause}": count for cause, count in self._telemetry[0].dropped}
        if self._telemetry and self._telemetry[0].energy < UNLIMITED:
            values["endurance left (s)"] = from_milli(self._telemetry[0].energy)
        level, text = self._verdict()
        pairs = [KeyValue(key=key, value=str(value)) for key, value in values.items()]
        array = DiagnosticArray(
            status=[
                DiagnosticStatus(
                    level=level,
                    name=f"uav_planner: {self._vehicle}",
                    message=text,
                    hardware_id=self._vehicle,
                    values=pairs,
                )
            ]
        )
        array.header.stamp = self._node.get_clock().now().to_msg()
        self._publisher.publish(array)
