"""What every pilot does: keep the mission's clock, command the airframe and report."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Sequence
from typing import Any

from uav_planner.flight.airframe import Airframe, Step
from uav_planner.flight.gauge import Gauge
from uav_planner.model.facts import NO_FACTS, Facts, Knowledge, revised
from uav_planner.model.messages import (
    AnchorOffer,
    AnchorRequest,
    Answer,
    Course,
    Decision,
    Flown,
    Learned,
    Observed,
    Order,
    Sensed,
    SetClock,
    Telemetry,
    Tick,
)
from uav_planner.model.mission import Mission, Vehicle
from uav_planner.model.snapshot import Anchor
from uav_planner.team.sanity import Sanity

# Mission time starts this far below zero, so that every member has the plan before any takes off.
COUNTDOWN = 1_500
# In ms: the rounding by which a route may overrun its budget, and the end of a pause that no battery ends.
OVERRUN, LONGEST_PAUSE = 10, 24 * 3_600_000


class Pilot(ABC):
    """Events and the time go in, messages come out. It is safe with no word from the team."""

    def __init__(self, mission: Mission, vehicle: Vehicle, airframe: Airframe) -> None:
        self.mission, self.vehicle, self.airframe = mission, vehicle, airframe
        self._given_mission, self._sanity = mission, Sanity(mission)
        self._offset: int | None = None  # mission time less the clock
        self._clock = 0
        self.time = -COUNTDOWN
        self.progress = airframe.advance(self.time)
        self.gauge = Gauge(vehicle, airframe.gauge_window)
        self.knowledge, self._unheeded = Knowledge(), Knowledge()
        self.steps: deque[Step] = deque()
        self.passed = 0  # steps, since the start
        self.finished: list[str] = []
        self.deviation = ""
        self.outbox: list[object] = []
        self.flown: list[Flown] = []
        self.handlers: dict[type, Callable[[Any], None]] = {
            Tick: lambda _: None,
            Decision: lambda _: None,
            Sensed: self._on_sensed,
            Learned: lambda learned: self._learn(learned.facts),
            SetClock: self._on_set_clock,
            AnchorRequest: self._on_anchor_request,
            Order: self._on_order,
        }

    @abstractmethod
    def offer(self, request: AnchorRequest) -> Anchor: ...

    @abstractmethod
    def obey(self, order: Order) -> str:
        """Fly an order, or say why not."""

    @abstractmethod
    def react(self, changes: Facts) -> None:
        """Make the route safe in view of what is new."""

    @abstractmethod
    def watch(self) -> None:
        """Called after every event: keep the way home affordable."""

    def next_question(self) -> int | None:
        return None

    def is_idle(self) -> bool:
        return not self.steps

    def record(self, flown: Sequence[Flown]) -> None:
        """Take in the latest stretch of track."""
        self.flown += flown
        if tasks := [item.waypoint.task for item in flown if item.waypoint.task]:
            self.finished += tasks
            self.observe(Facts(finished=tuple(tasks)))

    @property
    def underway(self) -> bool:
        return self._offset is not None

    def time_at(self, clock: int) -> int:
        return self.time if self._offset is None else max(clock + self._offset, self.time)

    def handle(self, event: object, clock: int) -> list[object]:
        """`clock` is in ms and runs at the rate of the flight, which in simulation is not real time."""
        self._clock = clock
        self._fly_on()
        self.handlers[type(event)](event)
        self._heed()
        if self.underway and not self.progress.fault:
            self.watch()
        if isinstance(event, Tick | Order | Sensed) or self.flown or self.outbox:
            self.outbox.append(self._telemetry())
        messages, self.outbox = self.outbox, []
        return messages

    def _fly_on(self) -> None:
        self.time = self.time_at(self._clock)
        self.progress = self.airframe.advance(self.time)
        self.gauge.read(self.progress, self._clock)
        for _ in range(self.progress.passed):
            self.steps.popleft()
        self.passed += self.progress.passed
        self.record(self.progress.flown)

    def _telemetry(self) -> Telemetry:
        progress, flown, self.flown = self.progress, tuple(self.flown), []
        time, position = self.time if self.underway else None, progress.position
        idle = not progress.airborne and self.is_idle()
        return Telemetry(
            time,
            position.place,
            position.z,
            progress.airborne,
            progress.energy,
            idle,
            flown,
            progress.fault,
            self.deviation,
            self.next_question(),
        )

    def fly(self, steps: Sequence[Step]) -> None:
        self.steps = deque(steps)
        self.airframe.follow(steps)
        self.outbox.append(Course(tuple(step.waypoint for step in steps)))
        self._fly_on()

    def observe(self, facts: Facts) -> None:
        self.outbox.append(Observed(facts))
        self._learn(facts)

    def _on_sensed(self, sensed: Sensed) -> None:
        facts = Facts(obstacles=sensed.facts.obstacles, risks=sensed.facts.risks, found=sensed.facts.found)
        if self._sanity.are_facts(facts) and (news := self.knowledge.news_in(facts)):
            self.observe(news)

    def _learn(self, facts: Facts) -> None:
        if changes := self.knowledge.add(facts).changes:
            self.mission = revised(self._given_mission, self.knowledge.changes)
            self._unheeded.add(changes)
            self._heed()
            if changes.obstacles:
                self.airframe.keep_out(self.knowledge.changes.obstacles)

    def _heed(self) -> None:
        """What is learned while the aircraft cannot be commanded is acted on as soon as it can."""
        if self._unheeded.changes is not NO_FACTS and not self.progress.fault:
            changes, self._unheeded = self._unheeded.changes, Knowledge()
            self.react(changes)

    def _on_set_clock(self, message: SetClock) -> None:
        if self._offset is None or message.time > self.time:
            self.airframe.shift_clock(message.time - self.time)
            self._offset, self.time = message.time - self._clock, message.time
            self._fly_on()
            self.outbox.append(self._telemetry())

    def _on_anchor_request(self, request: AnchorRequest) -> None:
        self.outbox.append(AnchorOffer(request.round, self.offer(request), self.underway))

    def _on_order(self, order: Order) -> None:
        refusal = self.progress.fault or self.obey(order)
        if not refusal:
            self.deviation = ""
            if self._offset is None:
                self._offset = self.time - self._clock
        self.outbox.append(Answer(order.round, max(self.time, 0), refusal))
