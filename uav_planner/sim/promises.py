"""Flies a simulated team, and holds it to the promises by what it really does."""

from uav_planner.model.messages import Adopted, AnchorOffer, Answer, Order, Receipt
from uav_planner.model.mission import Mission
from uav_planner.model.outcome import Outcome
from uav_planner.model.plan import Settings
from uav_planner.model.snapshot import Anchor
from uav_planner.model.world import World
from uav_planner.sim.director import NO_AGREEMENT
from uav_planner.sim.judges.clear_air import judge_clear_air
from uav_planner.sim.judges.evidence import Evidence
from uav_planner.sim.judges.findings import Check, Findings
from uav_planner.sim.judges.home import judge_home, judge_order
from uav_planner.sim.judges.needless_work import judge_needless_work
from uav_planner.sim.judges.one_plan import OnePlan
from uav_planner.sim.judges.stay_down import StayDown
from uav_planner.sim.judges.tasks import judge_nothing_dropped, judge_nothing_forgotten, judge_restart
from uav_planner.sim.memory import Bench, MemoryTeam
from uav_planner.team.member import Member
from uav_planner.team.wire import Command, Record

# In ms: how often the team is looked at; how long it is watched after the end, and at most.
_LOOK_EVERY, _AFTERMATH, _LONGEST_MISSION = 400, 6_000, 7_200_000


class Promises:
    def __init__(self, mission: Mission, world: World, is_ample: bool = False) -> None:
        """`is_ample` says that any one vehicle could do all the work, so that none may be left."""
        self._mission, self._world, self._is_ample = mission, world, is_ample
        self.findings = Findings()
        self.broken = self.findings.broken
        self._orders: dict[str, Order] = {}
        self._anchors: dict[str, Anchor] = {}
        self._looked_at = self._fired = 0

    def run(
        self, settings: Settings, key: bytes = b"", member_type: type[Member] = Member, autostart: bool = True
    ) -> Outcome:
        bench = Bench(speedup=5, key=key, member_type=member_type, autostart=autostart, watch=self._watch)
        team = MemoryTeam(self._mission, self._world, settings, bench)
        self.evidence = evidence = Evidence(team)
        self._one_plan, self._stay_down = OnePlan(evidence, self.findings), StayDown(evidence, self.findings)
        team.run_until(self._look)
        ended = team.now
        team.run_until(lambda: team.now > ended + _AFTERMATH, past_the_end=True)
        outcome = team.close()
        evidence.close()
        if NO_AGREEMENT in outcome.failure:
            self.findings.judge(Check.AGREEMENT, outcome.failure)
        if not self.broken:
            relaunch = self._mission.relaunch
            self._stay_down.judge(needs_starts=relaunch == "operator" if relaunch else not autostart)
            judge_home(evidence, self.findings)
            judge_nothing_dropped(evidence, self.findings, outcome, self._is_ample)
            judge_nothing_forgotten(evidence, self.findings)
            judge_clear_air(evidence, self.findings)
            judge_needless_work(evidence, self.findings)
        return outcome

    def _watch(self, _: MemoryTeam, name: str, message: object) -> None:
        self.evidence.watch(name, message)
        if isinstance(message, Order):
            self._orders[name] = message
        elif isinstance(message, AnchorOffer):
            self._anchors[name] = message.anchor
        elif isinstance(message, Answer) and not message.refusal:
            judge_order(self.evidence, self.findings, name, self._orders[name], self._anchors[name])
        elif isinstance(message, Adopted):
            self._one_plan.judge_adoption(name, message)
        elif isinstance(message, Command):
            self._stay_down.take_command(name, message.facts, message.seal.counter)
        elif isinstance(message, Receipt):
            self._stay_down.take_receipt(name, message)
        elif isinstance(message, Record) and not message.entries:  # the first of each start
            judge_restart(self.evidence, self.findings, name)

    def _look(self) -> bool:
        team = self.evidence.team
        if team.now - self._looked_at >= _LOOK_EVERY or len(team.director.fired) > self._fired:
            self._looked_at, self._fired = team.now, len(team.director.fired)
            self._one_plan.look()
            self._stay_down.spread()
            if team.director.time > _LONGEST_MISSION:
                self.findings.judge(Check.ACCOUNTED, "the mission does not end")
        return bool(self.broken)
