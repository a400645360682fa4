"""Stay down: no take-off that a person has not cleared, and a pause or a recall is obeyed."""

import math
from dataclasses import dataclass, field

from uav_planner.airspace.own_air import own_airs
from uav_planner.model.facts import RECALL, START, Facts
from uav_planner.model.geometry import Point
from uav_planner.model.messages import Receipt
from uav_planner.model.plan import Waypoint, position_at
from uav_planner.model.units import UNLIMITED
from uav_planner.sim.judges.evidence import Evidence, TrueFlight
from uav_planner.sim.judges.findings import Check, Findings, at
from uav_planner.sim.judges.free_space import FreeSpace
from uav_planner.team.commands import UNHEEDED

# A command has reached whoever has been in contact with its holder for this long, in ms of steady time.
_SPREAD = 10_000
# In ms: how far a clock may be off; how long a recalled vehicle may wait for the team's way home; and how
# long a start may wait for the plan that it calls for.
_CLOCK, _RECALL_WAIT, _PLANNING = 500, 16_000, 10_000


@dataclass
class _Given:
    """A pause or a recall, and how far the radio has carried it."""

    facts: Facts
    time: int
    surely: dict[str, int]  # since when each vehicle must have known of it
    perhaps: set[str]
    # Since when, in steady time, each has been in contact with a vehicle that knows.
    in_contact: dict[str, int] = field(default_factory=dict)
    ended: int = UNLIMITED


class StayDown:
    def __init__(self, evidence: Evidence, findings: Findings) -> None:
        self._evidence, self._findings, self._mission = evidence, findings, evidence.mission
        self._given: list[_Given] = []
        self._starts: list[int] = []
        self._unanswered: dict[int, Facts] = {}

    def take_command(self, via: str, facts: Facts, counter: int) -> None:
        """As it reaches the vehicle through which it is given."""
        time, is_recall = self._evidence.director.time, RECALL in facts.commands
        self._unanswered[counter] = facts
        if is_recall or (facts.pauses and not facts.paused):
            self.spread()
            for given in self._given:
                if given.facts.paused and via in given.perhaps:
                    given.ended = min(given.ended, time)
        if is_recall or facts.paused:
            self._given.append(_Given(facts, time, {via: time}, {via}))
        if START in facts.commands:
            self._starts.append(time)

    def take_receipt(self, via: str, receipt: Receipt) -> None:
        facts = self._unanswered.pop(receipt.counter)
        if (facts.paused or RECALL in facts.commands) and not (
            receipt.taken or receipt.text.startswith(UNHEEDED)
        ):
            self._findings.judge(Check.PAUSED, f"{via} would not take a pause or a recall: {receipt.text}")

    def spread(self) -> None:
        director, team = self._evidence.director, self._evidence.team
        if not self._given:
            return
        running = [name for name in director.alive if team.vehicles[name].member]
        groups, reach = director.radio.groups(running), director.radio.reach(running, surely=False)
        for given in self._given:
            given.perhaps.update(*(reach[name] for name in given.perhaps & reach.keys()))
            near = {name for name in running if groups[name] & given.surely.keys()}
            given.in_contact = {name: given.in_contact.get(name, team.now) for name in near}
            for name, since in given.in_contact.items():
                if team.now - since >= _SPREAD:
                    given.surely.setdefault(name, director.time)

    def _judge_clearance(self, flight: TrueFlight, landed: int | None) -> None:
        evidence, name = self._evidence, flight.vehicle
        since = -UNLIMITED if landed is None else landed - _CLOCK
        starts = [time for time in self._starts if since <= time <= flight.begins + _CLOCK]
        starts += [event.at for event in evidence.events("join", name)] or [0] if landed is None else []
        breach = "" if starts else "with no start"
        # A start waits for its plan from when it gets there.
        starts += [
            time for given, time in evidence.starts[name].items() if since <= given and time < flight.begins
        ]
        for time, adopted in (
            evidence.adoptions[name] if not breach and self._mission.job.has_timetable else ()
        ):
            anchors = evidence.snapshots[adopted.adoption.snapshot].anchors
            is_leaving = adopted.plan.route_of(name) or any(
                one.approach for one in anchors if one.vehicle == name
            )
            if max(starts) + _PLANNING < time < flight.begins - _CLOCK and not is_leaving:
                breach = f"on a start that had no flight to cover {at(time)}"
        self._findings.judge(Check.CLEARED, breach and f"{name} took off {at(flight.begins)} {breach}")

    def _way_home(self, flight: TrueFlight, here: Waypoint, is_cut_short: bool) -> float:
        """Ample time for it, in ms. A flight that is cut short does not stop where it was bound."""
        evidence, name, mission = self._evidence, flight.vehicle, self._mission
        vehicle, air = mission.fleet[name], own_airs(mission)[name]
        space = FreeSpace(mission, [known.zone for known in evidence.zones(name)])
        end = vehicle.end if is_cut_short else None
        length = space.way(here.place, end if isinstance(end, Point) else flight.track[-1].waypoint.place)
        length += 4 * (mission.separation + mission.margin) * len(mission.vehicles)
        level = length / (0.9 * evidence.least_speed(name, flight.ends))
        layer = max(evidence.top_of(air.layer), evidence.height_of(here))
        return (
            (level + layer / vehicle.climb + layer / vehicle.descent) * 1000
            + 12 * vehicle.allowance
            + air.slots.cycle * (1 + len(evidence.events("lose")))  # a lost vehicle's route keeps its place
        )

    def _free_from(self, flight: TrueFlight, time: int) -> int:
        """When it could first act on what it learned then: a service is finished, and a link is back."""
        for begins, ends in sorted(self._evidence.outages(flight.vehicle)):
            time = ends if begins <= time + _CLOCK and time <= ends else time
        return max(
            [time, *(one.depart for one in flight.waypoints if one.task and one.arrive <= time + _CLOCK)]
        )

    def _judge_pause(self, flight: TrueFlight, since: int, until: int) -> None:
        evidence, name = self._evidence, flight.vehicle
        vehicle, air = self._mission.fleet[name], own_airs(self._mission)[name]
        since = self._free_from(flight, since) + _CLOCK
        # In shared air it first gets out of the others' way.
        since += air.slots.cycle + _PLANNING if air.shares_layer or air.pad_partners else 0
        upsets = [known.since for known in evidence.zones(name)] + evidence.slowdowns(name)
        upsets += [begins for begins, _ in evidence.outages(name)]
        until = min([until, flight.ends, *(time for time in upsets if time > since - _RECALL_WAIT)])
        # From the samples that it is compared with, as a clock that is set in mid-leg shifts the leg's end.
        here = position_at([one.position for one in flight.samples], since)
        moved = next(
            (
                one
                for one in flight.samples
                if since < one.position.depart < until - _CLOCK
                and (math.dist(one.position.place, here.place) > 100 or one.position.z < here.z - 100)
            ),
            None,
        )
        # A vehicle that an obstacle has caught first leaves it.
        if (
            since >= until
            or FreeSpace(
                self._mission, [one.zone for one in evidence.zones(name) if one.since <= since]
            ).way_out(here.place)
            > 1_000
        ):
            return
        breach = ""
        if moved:
            drain = evidence.factor("drain", name, moved.position.depart)
            spare = (moved.energy - vehicle.endurance + vehicle.budget) / drain
            spare = min(spare, self._mission.deadline - moved.position.depart)
            if spare > self._way_home(flight, moved.position, is_cut_short=True):
                breach = f"{name} flew on in a pause {at(moved.position.depart)}"
        self._findings.judge(Check.PAUSED, breach)

    def _judge_recall(self, flight: TrueFlight, since: int) -> None:
        evidence, name = self._evidence, flight.vehicle
        held = [given.ended for given in self._given if given.facts.paused and name in given.perhaps]
        # The end of a pause has to reach it too, which only its own ledger shows.
        told = [time for time, facts in evidence.told[name] if facts.pauses or facts.obstacles]
        since = self._free_from(flight, self._free_from(flight, max([since, *held, *told])) + _RECALL_WAIT)
        if since < flight.ends and not evidence.director.recorder.is_paused(name):
            is_late = (
                flight.ends > since + self._way_home(flight, flight.position(since), flight.lost) + _PLANNING
            )
            is_working = any(
                one.task and one.arrive > since + own_airs(self._mission)[name].slots.cycle
                for one in flight.waypoints
            )
            if not evidence.is_uncommanded(name, since, flight.ends):
                self._findings.judge(
                    Check.RECALLED, f"{name} flew on after a recall, {at(since)}" * (is_late or is_working)
                )

    def _knew(self, given: _Given, name: str) -> int:
        """A vehicle whose own ledger shows a recall knows of it, however lately the radio brought it."""
        told = self._evidence.told[name] if RECALL in given.facts.commands else ()
        return min(
            [given.surely.get(name, UNLIMITED), *(time for time, facts in told if RECALL in facts.commands)]
        )

    def judge(self, needs_starts: bool) -> None:
        landed: dict[str, int] = {}
        for flight in self._evidence.flights:
            name = flight.vehicle
            if needs_starts:
                self._judge_clearance(flight, landed.get(name))
            landed[name] = flight.ends
            for given in self._given:
                since, is_pause = self._knew(given, name), given.facts.paused
                check, what = (Check.PAUSED, "pause") if is_pause else (Check.RECALLED, "recall")
                if since >= given.ended:
                    continue
                is_unbidden = since + _CLOCK < flight.begins < given.ended - _CLOCK
                self._findings.judge(check, f"{name} took off in a {what} {at(flight.begins)}" * is_unbidden)
                if flight.begins <= since + _CLOCK and since < flight.ends:
                    self._judge_pause(flight, since, given.ended) if is_pause else self._judge_recall(
                        flight, since
                    )
