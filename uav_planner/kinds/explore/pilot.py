"""Flies an explore mission one hop at a time. Whatever it is flying always ends at home."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from uav_planner.flight.airframe import Airframe, Step, steps_of
from uav_planner.flight.batteries import PATIENCE
from uav_planner.flight.cuts import Cut
from uav_planner.flight.safe_pilot import LOW_BATTERY, SafePilot
from uav_planner.flight.states import IN_THE_AIR, Action, Sign, State
from uav_planner.kinds.explore.airways import Airways, Hop
from uav_planner.kinds.explore.job import ExploreJob
from uav_planner.kinds.explore.values import quantised
from uav_planner.model.facts import Facts, Intent
from uav_planner.model.messages import AnchorRequest, Decision, Flown, Order, Question
from uav_planner.model.mission import Mission, Vehicle
from uav_planner.model.plan import Waypoint
from uav_planner.model.snapshot import Anchor
from uav_planner.model.units import MILLI, UNLIMITED
from uav_planner.planning.situation import Situation

# A question on the ground is asked again after this long, in ms, and given up after so many tries.
_ASK_AGAIN, _TRIES = 10_000, 6
# Where its battery sets no nearer limit, it is overdue after twice its tour with this many ms at each point.
_LONG_SEARCH = 30_000


class _Asked(NamedTuple):
    """The last question that it put to its policy."""

    question: Question | None = None  # until it is answered
    time: int = 0
    news: int = 0  # how many pieces of news it took in


class ExplorePilot(SafePilot):
    def __init__(self, mission: Mission, vehicle: Vehicle, airframe: Airframe, autostart: bool) -> None:
        super().__init__(mission, vehicle, airframe, autostart)
        assert isinstance(mission.job, ExploreJob)
        self._job = mission.job
        self._airways = Airways(mission, vehicle, ())
        self._places = {target.id: target.at for target in mission.job.targets}
        self._share: tuple[str, ...] = ()
        self._onward: list[str] = []  # the first is the point that it is flying to
        self._offered: Anchor | None = None
        self._wait_at = 0  # the count of the step in which it waits at that point
        self._asked = _Asked()
        self._news = self._serial = self._tries = 0
        self._was_out_of_command = False  # since its last order, so that it may have landed with work left
        self.handlers[Decision] = self._on_decision
        self.signs |= {
            Sign.OVERDUE: lambda: self._is_overdue() and not self.is_left_out,
            Sign.HAS_NEWS: lambda: self._has_news() and self._may_set_out(),
            Sign.AT_POINT: self._has_arrived,
            Sign.UNANSWERED: lambda: self._onward and self.passed > self._wait_at,
            Sign.POLICY_SILENT: self._is_policy_silent,
        }
        self.actions |= {
            Action.GIVE_UP_FLIGHTS: self._give_up_flights,
            Action.ASK_THE_WAY: lambda: self._ask(""),
            Action.ASK_AT_POINT: lambda: self._ask(self._onward[0]),
            Action.SKIP_POINT: self._skip_point,
            Action.ASK_AGAIN: self._ask_again,
        }

    def record(self, flown: Sequence[Flown]) -> None:
        super().record(flown)
        self._was_out_of_command = self._was_out_of_command or bool(self.progress.fault)

    def _is_overdue(self) -> bool:
        return self.state is State.TURNAROUND and self.time > self.batteries.ready_at + PATIENCE

    def _give_up_flights(self) -> None:
        self.is_left_out = True
        self.deviate("is not ready for its next flight")

    def _is_grounded(self) -> bool:
        if self.state in (State.DIVERTING, State.FORCED, State.DOWN):
            return True
        return self._is_overdue() or (self.state not in IN_THE_AIR and not self.permit)

    def offer(self, request: AnchorRequest) -> Anchor:
        position, budget = self.progress.position, self.gauge.budget
        if budget < UNLIMITED:
            budget = min(max(budget, 0) + self.batteries.spare * self.gauge.fresh_budget, UNLIMITED)
        self._offered = Anchor(
            self.vehicle.id,
            position.place,
            position.z,
            max(self.time, 0),
            False,
            budget,
            None,
            tuple(self.finished),
            # The point that it is flying to stays its own, whatever the plan.
            tuple(position._replace(task=point) for point in self._onward[:1]),
            tuple(point for point in self._share if point not in self.finished),
            self._is_grounded() or request.keeps,
        )
        return self._offered

    def own_work(self) -> tuple[tuple[str, ...], tuple[Waypoint, ...]]:
        return tuple(point for point in self._share if point not in self.knowledge.closed), ()

    def intent(self) -> Intent:
        """Beyond its next point, the others know only by when it will be done."""
        intent, (points, _) = super().intent(), self.own_work()
        has_flights_left = self.batteries.spare > 0
        if not (self.steps and points and (self._onward or has_flights_left)):
            return intent
        firm_until = self.steps[self._wait_at - self.passed].waypoint.arrive if self._onward else intent.due
        later = self.batteries.spare * (self._job.turnaround + self.air.slots.cycle)
        by_energy = max(self.gauge.budget, 0) + self.batteries.spare * self.vehicle.budget
        tour = [
            intent.waypoints[0].place,
            *(self._places[point] for point in points if point in self._places),
            intent.landing.place,
        ]
        by_work = 2 * sum(self.model.level_time(*leg) + _LONG_SEARCH for leg in pairwise(tour))
        home_by = min(intent.waypoints[0].depart + min(by_energy, by_work) + later, self.mission.deadline)
        return intent._replace(firm_until=firm_until, home_by=home_by)

    def obey(self, order: Order) -> str:
        if self.keeps:
            return ""
        claimed = [waypoint.task for waypoint in self._offered.approach] if self._offered else []
        # It may have turned to another point since its claim, which no plan has dealt to anyone.
        share = tuple(dict.fromkeys([*self._onward[:1], *claimed, *order.share]))
        self._news += self._was_out_of_command or not set(share) <= set(self._share)
        self._was_out_of_command = False
        self._share, self.is_left_out = share, bool(self._offered and self._offered.grounded)
        self._onward = [point for point in self._onward if point in share]
        return ""

    def is_idle(self) -> bool:
        is_waiting = (self.state is State.TURNAROUND and not self._is_overdue()) or (
            self.state is State.READY and self._has_news()
        )
        return not (self.steps or self._asked.question or is_waiting)

    def next_question(self) -> int | None:
        if self._asked.question:
            return self._asked.time
        if self._onward and self._wait_at >= self.passed:
            arrival = self.steps[self._wait_at - self.passed].waypoint.arrive
            return max(arrival + self.progress.lag, self.time + 1)
        return self.steps[-1].waypoint.depart + self.progress.lag if self.steps else None

    def _has_news(self) -> bool:
        return self._news > self._asked.news

    def _is_searching(self) -> bool:
        return bool(self.steps and self.steps[0].waypoint.task)

    def _may_set_out(self) -> bool:
        is_busy = self._asked.question or self._onward or self._is_searching()
        return not (is_busy or self.is_stopped) and self.may_leave()

    def _has_arrived(self) -> bool:
        is_there = self.passed == self._wait_at and self.progress.arrived
        return bool(self._onward) and is_there and not self._asked.question

    def _is_policy_silent(self) -> bool:
        question, time = self._asked[:2]
        return question is not None and not question.point and self.time - time > _ASK_AGAIN

    def _first_waypoint(self) -> Waypoint:
        position = self.progress.position._replace(arrive=self.time, depart=self.time)
        if self.progress.airborne:
            return position
        return position._replace(
            depart=self._airways.slots.next_entry(max(self.time, self.batteries.ready_at, 0))
        )

    def _land_by(self, first: Waypoint) -> int:
        since = self.time if self.progress.airborne else first.depart
        return min(since + self.gauge.budget, self.mission.deadline)

    def _ask(self, point: str) -> None:
        first, airways = self._first_waypoint(), self._airways
        layer = self.model.level(first.place, z=first.z)
        climb = sum(self.model.vertical(first.place, min(first.z, layer), layer)[1:])
        budget = airways.over_home_by(self._land_by(first)) - first.depart - (0 if point else climb)
        each = max(self.vehicle.budget - airways.climb - airways.descent, 0)
        later = min(self.batteries.spare * each, max(self.mission.deadline - self._land_by(first), 0))
        self._serial += 1
        # The policy reckons with the planned speed.
        budget = budget * self.gauge.pace // MILLI
        question = Question(
            self._serial, point, first.place, budget, later, self.batteries.changes + 1, self._share
        )
        self._asked = _Asked(question, self.time, self._news)
        self.outbox.append(question)

    def _forget_question(self) -> None:
        self._asked = self._asked._replace(question=None)

    def _ask_again(self) -> None:
        self._forget_question()
        self._tries += 1
        self._news += self._tries < _TRIES

    def _survey(self) -> None:
        """Bring its airways up to date with the obstacles, its speed and its landing place."""
        mission, snapshot = self.alone(self.anchor_at(self.cut_now(hasty=True)))
        vehicle = mission.fleet[self.vehicle.id]
        if self.end and snapshot.facts.obstacles:
            vehicle = replace(vehicle, end=Situation(mission, snapshot, ()).homes[0].place or self.end)
        self._airways = Airways(mission, vehicle, snapshot.facts.obstacles)

    def _next_hop(self, first: Waypoint) -> Hop | None:
        """To the first of the onward points that it can afford, waiting there as long as it can."""
        cancelled, limit = self.knowledge.changes.cancelled, self._land_by(first)
        self._onward = [point for point in self._onward if point in self._places and point not in cancelled]
        while self._onward:
            place = self._places[self._onward[0]]
            hop = self._airways.hop(first, place)
            if hop and hop.spent_by <= limit:
                for wait in (self._job.patience, min(self._job.patience, limit - hop.spent_by)):
                    waiting = self._airways.hop(first, place, wait)
                    if waiting and waiting.spent_by <= limit:
                        return waiting
                return hop
            self._onward.pop(0)
        return None

    def _homeward(self, first: Waypoint, at_any_cost: bool = False) -> Hop:
        """Waiting for its turn may take half of the reserve."""
        hop = self._airways.hop(first, None, in_turn=not self.needs_turn(first))
        limit = self.time + (self.gauge.budget + self.gauge.reach) // 2
        if hop and hop.spent_by > limit and not at_any_cost:
            hop = self._airways.hop(first, None, in_turn=False)
        assert hop
        return hop

    def way_home(self, anchor: Anchor) -> Sequence[Waypoint]:
        self._survey()
        first = Waypoint(*anchor.place, anchor.height, anchor.time, anchor.time)
        return self._homeward(first, at_any_cost=anchor.budget >= UNLIMITED).waypoints

    def _set_out(self, first: Waypoint, revealed: str = "") -> None:
        may_fly = self.progress.airborne or self._airways.may_take_off(first.place)
        hop = self._next_hop(first) if may_fly else None
        if hop is None and not self.progress.airborne:
            self._onward = []
            if self.steps:
                self.fly([])
            return
        if hop is None and self.gauge.is_draining and not self.is_bound_home:
            self.deviate(LOW_BATTERY)  # the others may have energy for the rest of its share
        self.is_bound_home = hop is None and not first.task
        hop = hop or self._homeward(first)
        steps = steps_of(hop.waypoints)
        steps[0] = steps[0]._replace(revealed=revealed)
        if hop.at_point:
            steps[hop.at_point] = steps[hop.at_point]._replace(revealed=self._onward[0])
        self._wait_at = self.passed + (hop.at_point or 0)
        self.note_landing(hop.waypoints)
        self.fly(steps)

    def _on_decision(self, decision: Decision) -> None:
        question = self._asked.question
        if not question or decision.serial != question.serial or self.progress.fault:
            return
        if question.point and self.passed > self._wait_at:
            return  # too late: it has left the point, which the rules deal with
        self._forget_question()
        self._tries = 0
        if not (question.point or (self.state in (State.READY, State.FLYING) and self.may_leave())):
            self._news += 1
            return
        self._onward = [point for point in decision.onward if point in self._share]
        first = self._first_waypoint()
        if question.point:
            value = quantised(question.point, decision.payoff, decision.cost)
            self.observe(Facts(revealed=(value,)))
            place = self._places[question.point]
            first = Waypoint(*place, self.model.level(place, z=first.z), self.time, self.time)
            searching = first._replace(depart=self.time + value.cost, task=question.point)
            if decision.search and self._homeward(searching).spent_by <= self._land_by(first):
                first = searching
        self._set_out(first, question.point)

    def repair(self, cause: str, hasty: bool = False) -> None:
        """Plan the hop anew from where it is. A search is finished first, unless it cannot wait."""
        self._survey()
        head = self.steps[0]
        if self._is_searching() and self.cut_now(hasty).kept > self.passed:
            self._set_out(head.waypoint, head.revealed)
            return
        self._news += self._asked.question is not None
        self._forget_question()
        self._set_out(self._first_waypoint(), head.revealed if self._is_searching() else "")

    def steps_to(self, cut: Cut, waypoints: Sequence[Waypoint]) -> list[Step]:
        steps = super().steps_to(cut, waypoints)
        if self._is_searching() and cut.kept == self.passed:  # it gives the search up, but has seen the point
            steps[0] = steps[0]._replace(revealed=self.steps[0].revealed)
        return steps

    def put_work_aside(self, cut: Cut) -> None:
        self._onward = []
        self._forget_question()

    def go_on(self) -> None:
        self._news += 1
        self.repair("has been paused")

    def stay_down(self) -> None:
        self._onward, self._news = [], self._news + 1
        self._forget_question()
        super().stay_down()

    def react(self, changes: Facts) -> None:
        super().react(changes)
        self._places.update((target.id, target.at) for target in self.mission.job.targets)
        if changes.obstacles or changes.withdrawn or changes.winds:
            self._news += bool(changes.withdrawn or changes.winds)
            self._survey()
        if self._onward[:1] and self._onward[0] in changes.cancelled:
            self.is_spoilt = True

    def _skip_point(self) -> None:
        self._forget_question()
        self.observe(Facts(revealed=(quantised(self._onward.pop(0), 0.0, 0.0),)))
        if self.state is State.FLYING and self.may_leave():
            self._set_out(self._first_waypoint())
        else:
            self._onward = []
        self._news += not self._onward

    def end_flight(self) -> None:
        if self._onward and self.passed > self._wait_at:
            self.observe(Facts(revealed=(quantised(self._onward[0], 0.0, 0.0),)))
        self._onward = []
        self._asked = self._asked._replace(question=None)
        self._news += self.batteries.spare > 0
        super().end_flight()
        self._survey()
