"""Whether this vehicle can take a route, and why not."""

from uav_planner.model.facts import Knowledge
from uav_planner.model.messages import Telemetry
from uav_planner.team.clearance import Clearance
from uav_planner.team.gate import Gate
from uav_planner.team.timing import TIMEOUT

# The team stops waiting for a planner that is still compiling after this many of its join time-outs.
_COMPILING_TIMEOUTS = 6


class Readiness:
    def __init__(
        self, name: str, knowledge: Knowledge, gate: Gate, clearance: Clearance, join_timeout: int
    ) -> None:
        self._name, self._knowledge, self._gate, self._clearance = name, knowledge, gate, clearance
        self._compiled_by = _COMPILING_TIMEOUTS * join_timeout
        self.telemetry: Telemetry | None = None
        self.telemetry_at = 0
        self.is_speaking = self.is_planner_warm = self.has_plan = False

    def refusal(self, now: int) -> str:
        """Why it will not take off for its first flight."""
        has_flown = self.has_plan or (self.telemetry and self.telemetry.airborne)
        return "" if has_flown else self._gate.refusal(now) or self._clearance.refusal

    def is_able(self, now: int) -> bool:
        telemetry = self.telemetry
        if not (telemetry and self.is_speaking) or telemetry.fault or now - self.telemetry_at > TIMEOUT:
            return False
        if self.refusal(now) or self._is_dismissed():
            return False
        return self.is_planner_warm or telemetry.time is not None or now > self._compiled_by

    def problem(self, now: int) -> str:
        """Why it can take no route, for a console."""
        if not self.telemetry or now - self.telemetry_at > TIMEOUT:
            return "no word from its vehicle node"
        is_compiling = not (self.is_able(now) or self._is_dismissed())
        return self.telemetry.fault or self.refusal(now) or "its planner is not ready yet" * is_compiling

    def _is_dismissed(self) -> bool:
        return self._knowledge.changes.is_lost(self._name, by_operator=True)

    def may_be_started(self) -> bool:
        telemetry = self.telemetry
        if not telemetry or telemetry.airborne or telemetry.fault:
            return False
        return telemetry.state not in ("down", "turnaround") and not self._is_dismissed()
