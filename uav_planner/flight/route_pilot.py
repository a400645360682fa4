"""Flies the agreed route, and repairs it alone when it can wait for no agreement."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from uav_planner.airspace.traffic import moves_in
from uav_planner.flight.airframe import Airframe, Step, steps_of
from uav_planner.flight.batteries import PATIENCE
from uav_planner.flight.cuts import Cut
from uav_planner.flight.safe_pilot import OVERRUN, SafePilot
from uav_planner.flight.states import Action, Sign, State
from uav_planner.kind import kind_of
from uav_planner.model.facts import Facts, Intent
from uav_planner.model.messages import AnchorRequest, Order
from uav_planner.model.mission import Mission, Vehicle
from uav_planner.model.plan import Route, Share, Waypoint, tasks_of
from uav_planner.model.snapshot import Anchor, Spares
from uav_planner.model.units import UNLIMITED
from uav_planner.team.timing import DOUBT

# In these states it flies its route to the ground, whatever the team would like.
_COMMITTED = (State.LANDING, State.LOW, State.DIVERTING, State.FORCED)
# After these it flies no more.
_ENDED = (State.DIVERTING, State.FORCED, State.DOWN)
# In ms: the steps in which it looks for the end of a shared column; and how long it hovers on after a
# resume, for a round that separates it from the others.
_LOOK_AHEAD, _RESUME_WAIT = 250, 4_000
# A meeting that no plan can prevent calls for a round no more often than this, in ms.
_WARN_EVERY = 10_000
# In a pause, the vehicle with the newer route gives way. The other does if that has not helped after this.
_SECOND_TO_GIVE_WAY = 3_000


class RoutePilot(SafePilot):
    """Its steps hold at most one flight. Those on later batteries wait in `later`."""

    recall_wait = 15_000

    def __init__(self, mission: Mission, vehicle: Vehicle, airframe: Airframe, autostart: bool) -> None:
        super().__init__(mission, vehicle, airframe, autostart)
        self._offered: tuple[int, Cut, Anchor] | None = None
        self._shelved: tuple[Waypoint, ...] = ()  # the work that a pause has put off
        self._standing_in: tuple[str, ...] = ()  # tasks of its route that stay those of a vehicle in doubt
        self._warned_until, self._gives_way_at = 0, UNLIMITED
        self.later: tuple[Route, ...] = ()
        self._later_after = 0  # changes of battery
        self._unloaded = 0  # tasks finished on earlier batteries
        self.signs |= {
            Sign.IN_THE_WAY: self._must_give_way,
            Sign.FLIGHT_DUE: lambda: self.later and self._later_after <= self.batteries.changes,
            Sign.OVERDUE: lambda: self.later and (self.state is State.DOWN or not self._is_expected()),
        }
        self.actions |= {Action.SET_OUT: self._set_out, Action.GIVE_UP_FLIGHTS: self._give_up_flights}

    def _is_expected(self) -> bool:
        """Whether the team may count on it while it waits for a battery or a start."""
        if self.later:
            return self.time <= max(self.later[0].waypoints[0].depart, self.batteries.ready_at) + PATIENCE
        return self.time < self.batteries.ready_at

    def _set_out(self) -> None:
        waypoints, self.later = self.later[0].waypoints, self.later[1:]
        self._later_after, self._offered, self.is_left_out = self.batteries.changes + 1, None, False
        cut = self.cut_now()
        anchor, take_off = self.anchor_at(cut), waypoints[0].depart
        is_affordable = (
            waypoints[-1].depart - take_off + self.surcharge_of(steps_of(waypoints))
            <= anchor.budget + OVERRUN
        )
        is_on_time = take_off >= anchor.time and waypoints[0].place == anchor.place
        if is_on_time and is_affordable and not self._crosses_anything(waypoints):
            self.fly(steps_of(waypoints))
        else:
            self.leave(cut, self._salvage(anchor, waypoints), "cannot make its next flight as it was planned")

    def _give_up_flights(self) -> None:
        self.later, self._offered, self.is_left_out = (), None, True
        self.fly([])
        self.deviate("is not ready for its next flight")

    def _spares(self, cut: Cut) -> Spares:
        """With the battery that it has or awaits, if it is on the ground and may not take off yet.

        It offers none in a doubt, which must not cost a flight.
        """
        batteries, is_waiting = self.batteries, self.state in (State.TURNAROUND, State.PARKED)
        if (
            self.state in _ENDED
            or self.progress.is_refused
            or self.keeps
            or (is_waiting and not self._is_expected())
        ):
            return Spares()
        if not (number := batteries.spare + (is_waiting and batteries.changes > 0)):
            return Spares()
        ready = cut.at.depart + self.mission.job.turnaround if cut.approach else max(batteries.ready_at, 0)
        planned = tuple(Share(route.vehicle, tasks_of(route.waypoints)) for route in self.later)
        return Spares(number, self.gauge.fresh_budget, ready, planned)

    def anchor_at(self, cut: Cut) -> Anchor:
        anchor = replace(super().anchor_at(cut), unloaded=self._unloaded)
        return anchor if cut.airborne else replace(anchor, time=max(anchor.time, self.batteries.ready_at))

    def next_question(self) -> int | None:
        """So that a simulation stops at a landing, and the next flight can leave on time."""
        landing = self.steps[-1].waypoint.depart + self.progress.lag if self.steps else self.time
        return landing if self.batteries.spare and landing > self.time else None

    def is_idle(self) -> bool:
        return not (self.steps or self.later)

    def intent(self) -> Intent:
        return super().intent()._replace(later=self.later)

    def react(self, changes: Facts) -> None:
        super().react(changes)
        if self.later and self.is_called_off:
            self.later = ()
            self.tell((self.intent(),))

    def work_left(self) -> tuple[Waypoint, ...]:
        """Of all its flights."""
        return sum((route.waypoints for route in self.later), self._work_after(self.cut_now(hasty=True)))

    def _route_after(self, cut: Cut) -> tuple[Waypoint, ...]:
        return tuple(step.waypoint for step in islice(self.steps, cut.kept - self.passed, None))

    def _work_after(self, cut: Cut) -> tuple[Waypoint, ...]:
        if self.is_called_off:
            return ()
        return self._shelved or (() if self.is_bound_home else self._route_after(cut))

    def _own(self, work: Sequence[Waypoint]) -> tuple[str, ...]:
        return tuple(task for task in tasks_of(work) if task not in self._standing_in)

    def own_work(self) -> tuple[tuple[str, ...], tuple[Waypoint, ...]]:
        return self._own(self.work_left()), ()

    def _end_of_own_work(self) -> int:
        """A doubt must cost nothing, so what it flies until that is settled stays too."""
        own = (step.waypoint.depart for step in self.steps if self._own([step.waypoint]))
        if self._standing_in:
            return max(own, default=self.time)
        # At a waypoint, as a stop in the middle of a leg would take an allowance.
        times, least = [step.waypoint.depart for step in self.steps], max([*own, self.time + DOUBT])
        return next((time for time in times if time >= least), times[-1])

    def _is_to_meet(self, intents: Sequence[Intent]) -> bool:
        own = self.intent()
        return self.meets(intents, moves_in(own))

    def compare(self, news: Facts) -> None:
        """Plans that were not adopted together may not be apart."""
        # What it only stands in for is dropped when the doubt ends, which costs it no stop on its way.
        super().compare(
            replace(news, finished=tuple(task for task in news.finished if task not in self._standing_in))
        )
        if any(one.task in news.finished for route in self.later for one in route.waypoints if news.finished):
            self.deviate("has a task that another has done")
        latest = [
            one
            for one in news.intents
            if one.vehicle != self.vehicle.id and one == self.knowledge.intents[one.vehicle]
        ]
        if not latest or self.is_idle() or not self._is_to_meet(latest):
            return
        own = self.knowledge.intents.get(self.vehicle.id)
        is_newest = own and all((own.time, own.vehicle) > (one.time, one.vehicle) for one in latest)
        self._gives_way_at = min(self._gives_way_at, self.time + _SECOND_TO_GIVE_WAY * (not is_newest))
        if self.time >= self._warned_until:
            self._warned_until = self.time + _WARN_EVERY
            self.deviate("is on course to meet another vehicle")

    def _must_give_way(self) -> bool:
        if not (self.knowledge.changes.paused and self.time >= self._gives_way_at and self.may_leave()):
            return False
        self._gives_way_at = UNLIMITED
        return not self.is_descending() and self._is_to_meet(self.others())

    def _keeps_its_timetable(self, cut: Cut, absent: Sequence[str]) -> bool:
        """In a shared layer that is all that an absent vehicle can count on. Over a shared pad it is the
        cheaper way, where waiting for a turn would cost it work of its own."""
        ahead = [step.waypoint for step in self.steps]
        is_cancelled = not set(tasks_of(ahead)).isdisjoint(self.knowledge.changes.cancelled)
        if (
            not (absent and cut.airborne)
            or self.is_called_off
            or is_cancelled
            or self._is_to_meet(self.others())
        ):
            return False
        has_no_spare = self.air.layer == self.model.layer
        if self.air.shares_layer and (has_no_spare or all(map(self.is_under_spare_layer, ahead))):
            return True
        if self.air.pad_partners.isdisjoint(absent):
            return False
        if self.keeps:
            return True
        anchor, work = self.anchor_at(cut), self._work_after(cut)
        in_turn = self._salvage(anchor, work if tasks_of(work) else ())
        return tasks_of(in_turn) != tasks_of(work) or in_turn[-1].depart > anchor.time + anchor.budget

    def _cut_for(self, request: AnchorRequest) -> Cut:
        time = max(self.time + request.lead, 0) if self.underway else 0
        if not self.steps:
            return self.cut(time)
        time = max(time, self._end_of_own_work()) if request.keeps else time
        cut = self.cut(time)
        # In a shared column it cannot turn back, as another vehicle may be above it or below.
        if self.air.pad_partners.intersection(request.absent if self.deviation else self.mission.fleet):
            while cut.airborne and self.needs_turn(cut.at):
                cut = self.cut(cut.at.depart + _LOOK_AHEAD)
        is_kept = request.keeps and self.later
        if is_kept or self.state in _COMMITTED or self._keeps_its_timetable(cut, request.absent):
            return self.cut(max(time, self.steps[-1].waypoint.depart))
        return self._affordable(cut)

    def _latest_landing(self, cut: Cut, anchor: Anchor, ahead: Sequence[Waypoint]) -> int:
        spent_at = anchor.time + anchor.budget - self.model.climbing_surcharge([cut.at, *ahead])
        return min(self.mission.deadline, spent_at)

    def _affordable(self, cut: Cut) -> Cut:
        """A stop on its way takes an allowance, for which the way home may have no time or energy."""
        ahead, anchor = self._route_after(cut), self.anchor_at(cut)
        if not (cut.airborne and ahead and self.vehicle.allowance):
            return cut
        is_tight = ahead[-1].depart > self._latest_landing(cut, anchor, ahead) - self.vehicle.allowance and (
            not self.has_work(ahead, anchor) or self.way_home(anchor)[-1].depart > ahead[-1].depart
        )
        if not is_tight:
            return cut
        cut = self.cut(max(cut.at.depart, ahead[0].arrive))
        if self._is_to_meet(self.others()):
            return cut
        # Over terrain, the next waypoint may be no stop either, but only a change of slope.
        while self._is_costly_stop(cut):
            cut = self.cut(max(cut.at.depart + 1, self._route_after(cut)[0].depart))
        return cut

    def _is_costly_stop(self, cut: Cut) -> bool:
        """Whether a new way home from there would take reserve that its own route does not."""
        ahead, anchor = self._route_after(cut), self.anchor_at(cut)
        if not (cut.airborne and ahead):
            return False
        latest = max(self._latest_landing(cut, anchor, ahead), ahead[-1].depart)
        return self.way_home(anchor)[-1].depart > latest

    def offer(self, request: AnchorRequest) -> Anchor:
        cut = self._cut_for(request)
        # After a landing that is still to come it calls for another round, if it may then fly.
        is_grounded = not cut.airborne and (
            self.state is not State.READY or bool(cut.approach) or request.keeps
        )
        anchor = replace(
            self.anchor_at(cut),
            remaining=self._own(self._work_after(cut)),
            grounded=is_grounded,
            spares=self._spares(cut),
        )
        self._offered = request.round, cut, anchor
        return anchor

    def _refusal(self, order: Order, cut: Cut, anchor: Anchor) -> str:
        if self.time > anchor.time or self.passed > cut.kept:
            return "it has passed its anchor"
        if anchor.airborne and not order.waypoints:
            return "the plan has no way down for it"
        if order.waypoints and not (self.progress.airborne or self.state is State.READY):
            return "it may not take off"
        has_work, steps = self.has_work(order.waypoints, anchor), self.steps_to(cut, order.waypoints)
        if has_work and self._airborne_time(steps) + self.surcharge_of(steps) > self.gauge.budget + OVERRUN:
            return "it would eat into its reserve"
        if self.is_barred(order.waypoints, anchor.airborne, anchor.served):
            return "it crosses an obstacle or a barred link"
        return ""

    def obey(self, order: Order) -> str:
        if self.knowledge.changes.paused:  # a pause can overtake an order, as they are on two topics
            return "it is paused"
        if not self._offered or self._offered[0] != order.round:
            return "it has left the route that its anchor was on"
        _, cut, anchor = self._offered
        if anchor.grounded and anchor.spares.number and order.waypoints:
            order = replace(order, waypoints=(), later=(Route(anchor.vehicle, order.waypoints), *order.later))
        if refusal := self._refusal(order, cut, anchor):
            return refusal
        self._offered, self._shelved = None, ()
        self.is_left_out = self.is_left_out if self.keeps else anchor.grounded
        kept = tasks_of(cut.approach)
        self._standing_in = (
            *(task for task in self._standing_in if self.keeps and task in kept),
            *order.standing_in,
        )
        before = self.later
        if not self.keeps:
            self.later = () if self.is_called_off else order.later
            self._later_after = self.mission.job.flights - anchor.spares.number
        if anchor.grounded and self.later != before:
            self.tell((self.intent(),))
        if not anchor.grounded:
            self.is_bound_home = not (
                (kept and not self.is_called_off) or self.has_work(order.waypoints, anchor)
            )
            self.note_landing(order.waypoints)
            self.fly(self.steps_to(cut, order.waypoints))
        return ""

    def has_work(self, waypoints: Sequence[Waypoint], anchor: Anchor) -> bool:
        """Whether a route does more than bring the vehicle home."""
        return bool(tasks_of(waypoints)) or (bool(waypoints) and not anchor.airborne)

    def _airborne_time(self, steps: Sequence[Step]) -> int:
        since = self.time if self.progress.airborne else max(steps[0].waypoint.depart, self.time)
        return steps[-1].waypoint.depart - since

    def leave(self, cut: Cut, waypoints: Sequence[Waypoint], cause: str) -> None:
        self._offered = None
        super().leave(cut, waypoints, cause)

    def _salvage(self, anchor: Anchor, work: Sequence[Waypoint]) -> tuple[Waypoint, ...]:
        return kind_of(self.mission).salvage(*self.alone(anchor), work)

    def way_home(self, anchor: Anchor) -> Sequence[Waypoint]:
        return self._salvage(anchor, ())

    def _repair_from(self, cut: Cut, cause: str) -> None:
        anchor = self.anchor_at(cut)
        waypoints, self._shelved = self._salvage(anchor, self._work_after(cut)), ()
        self.is_bound_home = not self.has_work(waypoints, anchor)
        self.leave(cut, waypoints, cause)

    def repair(self, cause: str, hasty: bool = False) -> None:
        self._repair_from(self.cut_now(hasty), cause)

    def go_on(self) -> None:
        self._repair_from(self.cut(self.time + _RESUME_WAIT), "has been paused")

    def put_work_aside(self, cut: Cut) -> None:
        self._shelved = self._work_after(cut) if self.state is State.HOLDING else ()

    def stay_down(self) -> None:
        self._offered, self._shelved = None, self._work_after(self.cut_now(hasty=True))
        super().stay_down()

    def end_flight(self) -> None:
        self._shelved = ()
        self._unloaded = len(self.finished) if self.batteries.spare else self._unloaded
        super().end_flight()
