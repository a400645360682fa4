"""Flies the agreed route, and repairs it alone when it can wait for no agreement."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice, pairwise
from typing import NamedTuple

from uav_planner.flight.airframe import Airframe, Step, steps_of
from uav_planner.flight.pilot import LONGEST_PAUSE, OVERRUN, Pilot
from uav_planner.model.facts import Facts
from uav_planner.model.geometry import Point
from uav_planner.model.messages import AnchorRequest, Order
from uav_planner.model.mission import Mission, RouteJob, Vehicle
from uav_planner.model.plan import Waypoint, between, tasks_of
from uav_planner.model.snapshot import Anchor, Snapshot
from uav_planner.model.units import UNLIMITED
from uav_planner.planning.check.zones import Barriers
from uav_planner.planning.kinds import kind_of

# A recalled vehicle waits this long, in ms, for a separated way home before it finds its own.
_RECALL_WAIT = 15_000
_LOW_BATTERY = "has less energy than its route needs"


class _Cut(NamedTuple):
    """A place at which the present route can be left."""

    anchor: Anchor
    kept: int  # the steps before it, counted from the start of the mission
    last: Step | None  # a step that it cuts short


class RoutePilot(Pilot):
    def __init__(self, mission: Mission, vehicle: Vehicle, airframe: Airframe) -> None:
        super().__init__(mission, vehicle, airframe)
        self._offered: tuple[int, _Cut] | None = None
        self._site: Point | None = None
        self._go_home_at: int | None = None
        self._only_homeward = False  # no repair could shorten the route further

    def _cut(self, time: int, hasty: bool = False) -> _Cut:
        """Where it will be at `time` by its schedule; or, unless `hasty`, when a service then ends."""
        progress = self.progress
        here, airborne, spent = progress.position._replace(depart=self.time), progress.airborne, 0
        approach, kept, last = [here] if airborne else [], 0, None
        for step in self.steps if not hasty else ():
            ahead = step.waypoint
            if airborne and ahead.task and ahead.arrive <= time:
                time = max(time, ahead.depart)
            if ahead.depart > time:
                if airborne:
                    ahead = (
                        ahead._replace(depart=time) if ahead.arrive <= time else between(here, ahead, time)
                    )
                    spent, here, last = spent + time - here.depart, ahead, Step(ahead)
                    approach.append(here._replace(arrive=max(here.arrive, approach[-1].depart)))
                break
            if airborne:
                spent += max(ahead.depart - here.depart, 0)
                here = ahead._replace(
                    arrive=max(ahead.arrive, here.depart), depart=max(ahead.depart, here.depart)
                )
            else:
                here = ahead._replace(arrive=ahead.depart)
            approach.append(here)
            airborne, kept = not step.lands, kept + 1
        budget = self.gauge.budget
        if budget < UNLIMITED:
            budget -= spent + (progress.lag if progress.airborne and not hasty else 0)
        remaining = tasks_of([step.waypoint for step in islice(self.steps, kept, None)])
        anchor = Anchor(
            self.vehicle.id,
            here.place,
            here.z,
            time,
            airborne,
            budget,
            self._site,
            tuple(self.finished),
            tuple(approach),
            remaining,
        )
        return _Cut(anchor, self.passed + kept, last)

    def offer(self, request: AnchorRequest) -> Anchor:
        self._offered = request.round, self._cut(max(self.time + request.lead, 0) if self.underway else 0)
        return self._offered[1].anchor

    def _steps_to(self, cut: _Cut, waypoints: Sequence[Waypoint]) -> list[Step]:
        before = [*islice(self.steps, cut.kept - self.passed), *([cut.last] if cut.last else [])]
        return before + steps_of(waypoints)

    def obey(self, order: Order) -> str:
        if self.knowledge.changes.is_holding:  # a pause can overtake an order, as they are on two topics
            return "it is paused"
        if not self._offered or self._offered[0] != order.round:
            return "it has left the route that its anchor was on"
        cut = self._offered[1]
        if self.time > cut.anchor.time or self.passed > cut.kept:
            return "it has passed its anchor"
        if cut.anchor.airborne and not order.waypoints:
            return "the plan has no way down for it"
        steps = self._steps_to(cut, order.waypoints)
        has_work = self.has_work(order.waypoints, cut.anchor)
        if has_work and self._airborne_time(steps) > self.gauge.budget + OVERRUN:
            return "it would eat into its reserve"
        if self._is_barred(order.waypoints, cut.anchor):
            return "it crosses an obstacle or a barred link"
        if self.vehicle.end == "site" and order.waypoints:
            self._site = self._site or order.waypoints[-1].place
        # A vehicle that has called for help, and is sent straight home, has nothing to call for again.
        self._only_homeward = self._only_homeward and not self._delays(order.waypoints, cut.anchor)
        self._offered = None
        if not has_work:
            self._go_home_at = None
        self.fly(steps)
        return ""

    def has_work(self, waypoints: Sequence[Waypoint], anchor: Anchor) -> bool:
        """Whether a route does more than bring the vehicle home."""
        return bool(tasks_of(waypoints)) or (bool(waypoints) and not anchor.airborne)

    def _delays(self, waypoints: Sequence[Waypoint], anchor: Anchor) -> bool:
        """Whether a route lands later than the vehicle would by going straight home."""
        if not (waypoints and anchor.airborne):
            return bool(waypoints)
        snapshot = Snapshot((anchor,), self.knowledge.changes, underway=True)
        return waypoints[-1].depart > kind_of(self.mission).salvage(self.mission, snapshot, ())[-1].depart

    def _airborne_time(self, steps: Sequence[Step]) -> int:
        total, since = 0, self.time if self.progress.airborne else None
        for step in steps:
            since = max(step.waypoint.depart, self.time) if since is None else since
            if step.lands:
                total, since = total + step.waypoint.depart - since, None
        return total

    def _is_barred(self, waypoints: Sequence[Waypoint], anchor: Anchor) -> bool:
        changes, job = self.knowledge.changes, self.mission.job
        barriers = Barriers(self.mission, changes.obstacles) if changes.obstacles and waypoints else None
        if barriers and any(barriers.check(self.vehicle.id, waypoints, anchor.airborne)):
            return True
        if not (changes.risks and isinstance(job, RouteJob)):
            return False
        barred = {frozenset(risk[:2]) for risk in changes.risks if risk.level > job.risk_threshold}
        links = pairwise(anchor.served[-1:] * anchor.airborne + tasks_of(waypoints))
        return any(frozenset(link) in barred for link in links)

    def _repair(self, cause: str, keep_work: bool = True, hold: bool = False) -> None:
        """Leave the agreed route for one of its own making, which the next round will replace."""
        here = self.progress.position.place
        caught = bool(Barriers(self.mission, self.knowledge.changes.obstacles).breach(here, here))
        serving = self.progress.arrived and bool(self.steps[0].waypoint.task) and not self.progress.lag
        cut = self._cut(self.time, hasty=caught or not serving or cause == _LOW_BATTERY)
        ahead = (
            [step.waypoint for step in islice(self.steps, cut.kept - self.passed, None)] if keep_work else []
        )
        snapshot = Snapshot((cut.anchor,), self.knowledge.changes, underway=True)
        waypoints = kind_of(self.mission).salvage(self.mission, snapshot, ahead)
        if hold and waypoints and not caught:
            spare = min(cut.anchor.budget + cut.anchor.time, self.mission.deadline) - waypoints[-1].depart
            wait = min(max(spare, 0), LONGEST_PAUSE)
            later = [
                waypoint._replace(arrive=waypoint.arrive + wait, depart=waypoint.depart + wait)
                for waypoint in waypoints
            ]
            waypoints = (later[0]._replace(arrive=waypoints[0].arrive), *later[1:])
        self._offered, self.deviation = None, f"{self.vehicle.id} {cause}"
        self._only_homeward = not self.has_work(waypoints, cut.anchor) and not hold
        self.fly(self._steps_to(cut, waypoints))

    def react(self, changes: Facts) -> None:
        known = self.knowledge.changes
        if known.called_off and self._go_home_at is None:
            self._go_home_at = self.time + _RECALL_WAIT
        if not self.steps:
            return
        now = self._cut(self.time, hasty=True).anchor
        if known.is_holding:
            self._repair("is paused", keep_work=False, hold=True)
        elif self._is_barred(
            [*now.approach, *(step.waypoint for step in self.steps)], replace(now, approach=())
        ):
            self._repair("has turned aside from an obstacle or a barred link")

    def watch(self) -> None:
        if not self.steps:
            if self.progress.airborne:
                self._repair(
                    "has taken off with no route", keep_work=False, hold=self.knowledge.changes.is_holding
                )
            return
        if self._go_home_at is not None and self.time > self._go_home_at and not self._only_homeward:
            self._repair("is going home by itself", keep_work=False)
        elif self.progress.lag > self.airframe.tolerance and not self._is_landing():
            self._repair("is behind its schedule")
        elif self.progress.airborne and not (self._only_homeward or self._is_landing()) and self._is_short():
            changes = self.knowledge.changes
            self._repair(_LOW_BATTERY, keep_work=not changes.paused, hold=changes.is_holding)
            self._only_homeward = self._only_homeward or self._is_short()

    def _is_landing(self) -> bool:
        """A landing goes on however late it is, down to the wait for the autopilot to feel the ground."""
        here = self.progress.position
        return self.progress.airborne and all(
            step.waypoint.place == here.place and step.waypoint.z <= here.z and not step.is_stop
            for step in self.steps
        )

    def _is_short(self) -> bool:
        allowed = self.gauge.budget + OVERRUN - self.progress.lag
        # The first test spares the walk over the route nearly every time.
        return (
            self.steps[-1].waypoint.depart - self.time > allowed and self._airborne_time(self.steps) > allowed
        )
