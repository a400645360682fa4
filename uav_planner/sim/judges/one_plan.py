"""One plan: vehicles that can hear each other fly the same plan within a bounded time."""

import math

from uav_planner.model.messages import Adopted
from uav_planner.model.plan import position_at
from uav_planner.planning.check.checker import check
from uav_planner.sim.judges.evidence import Evidence
from uav_planner.sim.judges.findings import Check, Findings, Limit, at

# In ms of steady time. Those who can hear each other agree within this long of the last disturbance.
AGREEMENT_TIME = 40_000
_OFF_ITS_ROUTE = 100  # mm
_AFAR = 100_000  # mm: a dropout from here on may have been the radio's edge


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

    def _may_be_beyond_a_false_edge(self, name: str, other: str) -> bool:
        """Whether the first may take the other for out of range, which ends once that is due to land."""
        evidence = self._evidence
        intents = [intent for intent in evidence.intents[name] if intent.vehicle == other]
        is_out = bool(intents) and evidence.director.time <= intents[-1].due
        return is_out and evidence.furthest_return[name] >= _AFAR

    def _is_up_to_date(self, name: str, group: set[str], but_for_false_edges: bool) -> bool:
        """Whether a vehicle's plan, and those that it rests on, knew of all that it has been told."""
        evidence = self._evidence
        if (adopted := evidence.adoption(name)) is None:
            return False
        planned, told = (
            evidence.snapshots[adopted.adoption.snapshot].facts,
            evidence.team.vehicles[name].pilot.knowledge.changes,
        )
        is_informed = all(
            getattr(planned, kind) == getattr(told, kind)
            for kind in ("obstacles", "added", "cancelled", "winds")
        )
        # Where the radio reaches everywhere, whoever is silent should have been heard.
        director = evidence.director
        audible = {other for other, heard in director.radio.reach(director.alive).items() if name in heard}
        gone = {
            other
            for other in set(adopted.adoption.members) - audible
            # A plan does not count on a vehicle that it leaves on the ground.
            if adopted.plan.flights_of(other) or not told.is_lost(other)
        }
        counts_on_nobody_gone = (
            all(but_for_false_edges and self._may_be_beyond_a_false_edge(name, other) for other in gone)
            or not director.radio.is_static
            or evidence.mission.radio_range
            or evidence.mission.terrain
        )
        return bool(is_informed and counts_on_nobody_gone) and not any(map(told.is_lost, group))

    def _is_agreed(self, group: set[str], but_for_false_edges: bool = False) -> bool:
        """Plans made apart are one plan if they fit together: no two are flying to the same task.

        Nothing is planned in a pause, nor by those who have no planner among them.
        """
        evidence = self._evidence
        if group <= evidence.team.without_planner() or any(map(evidence.director.recorder.is_paused, group)):
            return True
        pilots = [evidence.team.vehicles[name].pilot for name in group]
        # A vehicle that keeps to its timetable in shared air cannot give a task up.
        free = [pilot for pilot in pilots if not (pilot.air.shares_layer or pilot.air.pad_partners)]
        ahead = [step.waypoint.task for pilot in free for step in pilot.steps if step.waypoint.task]
        return len(ahead) == len(set(ahead)) and all(
            self._is_up_to_date(name, group, but_for_false_edges) for name in group
        )

    def _judge_position(self, name: str) -> None:
        evidence, now = self._evidence, self._evidence.director.time
        adopted, here = evidence.adoption(name), evidence.now[name].position
        flights = adopted.plan.flights_of(name) if adopted and evidence.mission.job.has_timetable else ()
        route = [waypoint for flight in flights for waypoint in flight.waypoints]
        # A vehicle may leave its route if it says so, and a slow one is behind it.
        is_kept = adopted and adopted.adoption.keeps and route and here.depart > route[-1].depart
        if not route or here.depart < route[0].arrive or is_kept or evidence.deviation(name, now)[1]:
            return
        if (
            evidence.now[name].airborne
            and not evidence.slowdowns(name)
            and not evidence.events("autopilot", name)
        ):
            # A clock that is set forward leaves its vehicle behind, by up to a second.
            reset = evidence.mission.fleet[name].speed * bool(evidence.events("drift"))
            off = math.dist(here[:3], position_at(route, here.depart)[:3])
            breach = f"{name} is {off / 1000:.1f} m off its plan {at(now)}" * (off > _OFF_ITS_ROUTE + reset)
            self._findings.judge(Check.AS_PLANNED, breach)

    def look(self) -> None:
        evidence, director = self._evidence, self._evidence.director
        able = {name for name in director.able() if name in evidence.now and not evidence.now[name].fault}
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
            is_excused = all(self._is_agreed(group, but_for_false_edges=True) for group in groups.values())
            breach = f"no agreement for {AGREEMENT_TIME // 1000} s, {at(director.time)}"
            self._findings.judge(Check.AGREEMENT, breach, Limit.FALSE_EDGE if is_excused else None)
            if is_excused:
                self._agreed_at = evidence.team.now
        for name in able:
            self._judge_position(name)
