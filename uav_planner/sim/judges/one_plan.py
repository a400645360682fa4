"""One plan: vehicles that can hear each other fly the same plan within a bounded time."""

import math

from uav_planner.model.messages import Adopted
from uav_planner.planning.check.checker import check
from uav_planner.sim.judges.evidence import Evidence, position_on
from uav_planner.sim.judges.findings import Check, Findings, at

# In ms of steady time. Those who can hear each other agree within this long of the last disturbance.
AGREEMENT_TIME = 40_000
_OFF_ITS_ROUTE = 100  # mm


class OnePlan:
    def __init__(self, evidence: Evidence, findings: Findings) -> None:
        self._evidence, self._findings = evidence, findings
        self._sound: set[str] = set()
        self._circumstances: object = None
        self._agreed_at = 0

    def judge_adoption(self, name: str, adopted: Adopted) -> None:
        evidence, plan = self._evidence, adopted.plan
        if plan.digest not in self._sound:
            self._sound.add(plan.digest)
            for violation in check(evidence.mission, plan, evidence.snapshots[adopted.adoption.snapshot]):
                if not violation.flyable:
                    self._findings.judge(Check.ZONES, f"{name} adopted a plan with {violation}")

    def _is_agreed(self, group: set[str]) -> bool:
        """Nothing is planned in a pause, nor by those who have no planner among them."""
        evidence = self._evidence
        if group <= evidence.team.without_planner() or any(map(evidence.director.recorder.is_paused, group)):
            return True
        adoptions = [evidence.adoption(name) for name in group]
        return (
            all(adopted and set(adopted.adoption.members) == group for adopted in adoptions)
            and len({adopted.plan.digest for adopted in adoptions if adopted}) == 1
        )

    def _judge_position(self, name: str) -> None:
        evidence, now = self._evidence, self._evidence.director.time
        adopted, here = evidence.adoption(name), evidence.now[name].position
        route = adopted.plan.route_of(name) if adopted and evidence.mission.kind != "explore" else ()
        # A vehicle may leave its route if it says so, and a slow one is behind it.
        if not route or here.depart < route[0].arrive or evidence.deviation(name, now)[1]:
            return
        if (
            evidence.now[name].airborne
            and not evidence.events("lag", name)
            and not evidence.events("autopilot", name)
        ):
            # A clock that is set forward leaves its vehicle behind, by up to a second.
            reset = evidence.mission.fleet[name].speed * bool(evidence.events("drift"))
            off = math.dist(here[:3], position_on(route, here.depart)[:3])
            breach = f"{name} is {off / 1000:.1f} m off its plan {at(now)}" * (off > _OFF_ITS_ROUTE + reset)
            self._findings.judge(Check.AS_PLANNED, breach)

    def look(self) -> None:
        evidence, director = self._evidence, self._evidence.director
        able = {name for name in director.alive if name in evidence.now and not evidence.now[name].fault}
        groups = {
            name: group & able
            for name, group in director.radio.groups(director.alive).items()
            if name in able
        }
        circumstances = groups, director.recorder.knowledge.changes, len(director.fired)
        is_agreed = all(map(self._is_agreed, groups.values()))
        if is_agreed and director.fired and any(len(group) > 1 for group in groups.values()):
            self._findings.judge(Check.AGREEMENT)
        if is_agreed or circumstances != self._circumstances:
            self._agreed_at, self._circumstances = evidence.team.now, circumstances
        if evidence.team.now - self._agreed_at > AGREEMENT_TIME:
            self._findings.judge(
                Check.AGREEMENT, f"no agreement for {AGREEMENT_TIME // 1000} s, {at(director.time)}"
            )
        for name in able:
            self._judge_position(name)
