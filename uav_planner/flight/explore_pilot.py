"""Flies an explore mission one hop at a time. Whatever it is flying always ends at home."""

from uav_planner.airspace.itinerary import vertical_time
from uav_planner.flight.airframe import Airframe, Step, steps_of
from uav_planner.flight.pilot import LONGEST_PAUSE, OVERRUN, Pilot
from uav_planner.model.facts import Facts
from uav_planner.model.messages import AnchorRequest, Decision, Order, Question
from uav_planner.model.mission import ExploreJob, Mission, Vehicle
from uav_planner.model.plan import Waypoint
from uav_planner.model.snapshot import Anchor
from uav_planner.model.units import UNLIMITED
from uav_planner.planning.explore.airways import Airways, Hop
from uav_planner.planning.explore.values import quantised

# A question on the ground is asked again after this long, in ms, and given up after so many tries.
_ASK_AGAIN, _TRIES = 10_000, 6
# A real battery counts as changed at this per cent of charge, and is awaited this long past the turnaround.
_FRESH, _BATTERY_WAIT = 90, 10_000


class ExplorePilot(Pilot):
    def __init__(self, mission: Mission, vehicle: Vehicle, airframe: Airframe) -> None:
        super().__init__(mission, vehicle, airframe)
        assert isinstance(mission.job, ExploreJob)
        self._job = mission.job
        self._airways = Airways(mission, vehicle, ())
        self._places = {target.id: target.at for target in mission.job.targets}
        self._share: tuple[str, ...] = ()
        self._onward: list[str] = []  # the first is the point that it is flying to
        self._claimed: list[str] = []  # that point, as it was at its last anchor
        self._wait_at = self._gate_at = 0  # step counts: the wait at that point, and the landing
        self._question: Question | None = None
        self._asked_at = self._serial = self._tries = 0
        self._flight, self._ready_at = 1, 0
        self._has_news = False  # worth asking the policy about
        self._was_airborne = self._only_homeward = self._has_old_battery = False
        self.handlers[Decision] = self._on_decision

    def offer(self, request: AnchorRequest) -> Anchor:
        position, budget = self.progress.position, self.gauge.budget
        if budget < UNLIMITED:
            budget = min(max(budget, 0) + (self._job.rounds - self._flight) * self.vehicle.budget, UNLIMITED)
        # The point that it is flying to stays its own, whatever the plan.
        self._claimed = self._onward[:1]
        approach = tuple(position._replace(task=point) for point in self._claimed)
        share = tuple(point for point in self._share if point not in self.finished)
        return Anchor(
            self.vehicle.id,
            position.place,
            position.z,
            max(self.time, 0),
            False,
            budget,
            None,
            tuple(self.finished),
            approach,
            share,
        )

    def obey(self, order: Order) -> str:
        # It may have turned to another point since its claim, which no plan has dealt to anyone.
        share = tuple(dict.fromkeys([*self._onward[:1], *self._claimed, *order.share]))
        self._has_news = (
            self._has_news or not set(share) <= set(self._share) or self.knowledge.changes.pauses != ()
        )
        self._share = share
        self._onward = [point for point in self._onward if point in share]
        return ""

    def is_idle(self) -> bool:
        return not (
            self.steps or self._question or self._was_airborne or (self._has_news and self._may_work())
        )

    def next_question(self) -> int | None:
        if self._question:
            return self._asked_at
        if self._onward and self._wait_at >= self.passed:
            return max(
                self.steps[self._wait_at - self.passed].waypoint.arrive + self.progress.lag, self.time + 1
            )
        return self.steps[-1].waypoint.depart + self.progress.lag if self.steps else None

    def _may_work(self) -> bool:
        changes = self.knowledge.changes
        return not (changes.called_off or changes.paused)

    def _later(self) -> int:
        each = max(self.vehicle.budget - self._airways.climb - self._airways.descent, 0)
        return min((self._job.rounds - self._flight) * each, UNLIMITED)

    def _first_waypoint(self) -> Waypoint:
        position = self.progress.position._replace(arrive=self.time, depart=self.time)
        if self.progress.airborne:
            return position
        return position._replace(depart=self._airways.slots.next_entry(max(self.time, self._ready_at, 0)))

    def _land_by(self, first: Waypoint) -> int:
        return min(
            (self.time if self.progress.airborne else first.depart) + self.gauge.budget, self.mission.deadline
        )

    def _ask(self, point: str) -> None:
        first = self._first_waypoint()
        climb = vertical_time(self.vehicle, min(first.z, self.vehicle.altitude), self.vehicle.altitude)
        budget = self._airways.over_home_by(self._land_by(first)) - first.depart - (0 if point else climb)
        later = min(self._later(), max(self.mission.deadline - self._land_by(first), 0))
        self._serial, self._asked_at, self._has_news = self._serial + 1, self.time, False
        self._question = Question(self._serial, point, first.place, budget, later, self._flight, self._share)
        self.outbox.append(self._question)

    def _next_hop(self, first: Waypoint) -> Hop | None:
        """To the first of the onward points that it can afford, waiting there as long as it can."""
        cancelled, limit = self.knowledge.changes.cancelled, self._land_by(first)
        self._onward = [
            point
            for point in self._onward
            if point in self._places and point not in cancelled and self._may_work()
        ]
        while self._onward:
            place = self._places[self._onward[0]]
            hop = self._airways.hop(first, place)
            if hop and hop.waypoints[-1].depart <= limit:
                for wait in (self._job.patience, min(self._job.patience, limit - hop.waypoints[-1].depart)):
                    waiting = self._airways.hop(first, place, wait)
                    if waiting and waiting.waypoints[-1].depart <= limit:
                        return waiting
                return hop
            self._onward.pop(0)
        return None

    def _homeward(self, first: Waypoint) -> Hop:
        limit, changes = self._land_by(first), self.knowledge.changes
        hop = self._airways.hop(first, None, in_turn=False)
        assert hop
        in_turn = self._airways.hop(first, None)
        spare = min(
            self._airways.over_home_by(limit) + self._airways.descent - hop.waypoints[-1].depart,
            LONGEST_PAUSE,
        )
        if changes.is_holding and spare > 0 and self._airways.airspace.allows(first.place):
            in_turn = self._airways.hop(first._replace(depart=first.depart + spare), None)
        # Getting home comes before waiting for its turn.
        self._only_homeward = not (in_turn and in_turn.waypoints[-1].depart <= limit)
        return in_turn if in_turn and not self._only_homeward else hop

    def _set_out(self, first: Waypoint, revealed: str = "") -> None:
        self._only_homeward = False
        hop = (
            self._next_hop(first)
            if self.progress.airborne or self._airways.may_take_off(first.place)
            else None
        )
        if hop is None and not self.progress.airborne:
            self._onward = []
            if self.steps:
                self.fly([])
            return
        hop = hop or self._homeward(first)
        steps = steps_of(hop.waypoints)
        steps[0] = steps[0]._replace(revealed=revealed)
        if hop.at_point:
            steps[hop.at_point] = Step(
                hop.waypoints[hop.at_point], hop.at_point == len(steps) - 1, self._onward[0]
            )
        self._wait_at, self._gate_at = self.passed + (hop.at_point or 0), self.passed + hop.at_gate
        self.fly(steps)

    def _on_decision(self, decision: Decision) -> None:
        question = self._question
        if not question or decision.serial != question.serial or self.progress.fault:
            return
        if question.point and self.passed > self._wait_at:
            return  # too late: it has left the point, which `watch` deals with
        self._question, self._tries = None, 0
        self._onward = [point for point in decision.onward if point in self._share]
        first = self._first_waypoint()
        if question.point:
            value = quantised(question.point, decision.payoff, decision.cost)
            self.observe(Facts(revealed=(value,)))
            first = Waypoint(*self._places[question.point], self.vehicle.altitude, self.time, self.time)
            searching = first._replace(depart=self.time + value.cost, task=question.point)
            home = self._airways.hop(searching, None)
            if decision.search and home and home.waypoints[-1].depart <= self._land_by(first):
                first = searching
            self._set_out(first, question.point)
        elif not self._is_landing():
            self._set_out(first)
        else:
            self._onward, self._has_news = [], True

    def _is_landing(self) -> bool:
        return self.progress.airborne and self.passed > self._gate_at

    def _reroute(self, hasty: bool) -> None:
        """Plan the hop anew from where it is. A search is finished first, unless it cannot wait."""
        head = self.steps[0]
        if head.revealed and not hasty and not self._question and self.passed != self._wait_at:
            self._set_out(head.waypoint, head.revealed)
        else:
            self._question = None
            self._set_out(
                self._first_waypoint(), head.revealed if self.progress.arrived and not self._onward else ""
            )

    def react(self, changes: Facts) -> None:
        self._places.update((target.id, target.at) for target in self.mission.job.targets)
        if changes.obstacles:
            self._airways = Airways(self.mission, self.vehicle, self.knowledge.changes.obstacles)
        self._has_news = self._has_news or bool(changes.pauses)
        matters = changes.obstacles or changes.cancelled or changes.pauses or not self._may_work()
        if self.steps and matters and (changes.obstacles or not self._is_landing()):
            self._reroute(hasty=not self._airways.may_take_off(self.progress.position.place))

    def watch(self) -> None:
        if self._was_airborne and not self.progress.airborne:
            self._on_landing()
        self._was_airborne = self.progress.airborne
        if self._has_old_battery and self.progress.energy * 100 >= self.vehicle.endurance * _FRESH:
            self._has_old_battery, self._has_news = False, True
        if self.progress.airborne and not self.steps:  # a take-off was called off too late
            self._set_out(self._first_waypoint())
        if self._onward and self.steps and self.passed > self._wait_at:
            self._skip_unanswered()
        elif self._onward and self.passed == self._wait_at and self.progress.arrived and not self._question:
            self._ask(self._onward[0])
        elif self._question and not self._question.point and self.time - self._asked_at > _ASK_AGAIN:
            self._question, self._tries = None, self._tries + 1
            self._has_news = self._tries < _TRIES
        if (
            self._has_news
            and self._may_work()
            and not (self._has_old_battery and self.time < self._ready_at + _BATTERY_WAIT)
            and not (self._question or self._onward or self._is_landing() or self._is_searching())
        ):
            self._ask("")
        if self.progress.airborne and not (self._only_homeward or self._is_landing()) and self._is_short():
            self._reroute(hasty=True)

    def _is_searching(self) -> bool:
        return bool(self.steps and self.steps[0].waypoint.task)

    def _is_short(self) -> bool:
        late = self.progress.lag > self.airframe.tolerance
        return (
            late
            or self.steps[-1].waypoint.depart + self.progress.lag > self.time + self.gauge.budget + OVERRUN
        )

    def _skip_unanswered(self) -> None:
        self._question = None
        self.observe(Facts(revealed=(quantised(self._onward.pop(0), 0.0, 0.0),)))
        if not self._is_landing():
            self._has_news = not self._onward
            self._set_out(self._first_waypoint())
        else:
            self._onward = []

    def _on_landing(self) -> None:
        if self._onward:
            self.observe(Facts(revealed=(quantised(self._onward[0], 0.0, 0.0),)))
        self._onward, self._question = [], None
        if self._flight < self._job.rounds:
            self._flight = self._flight + 1
            self._ready_at = self.time + self._job.turnaround
            self._has_news = self._has_old_battery = True
            self.airframe.recharge()
            self._was_airborne = False
            self.fly([])
