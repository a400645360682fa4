"""What every pilot does: keep the mission's clock, command the airframe, follow the rules and report."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import count
from typing import Any

from uav_planner.airspace.flight_model import FlightModel
from uav_planner.airspace.own_air import own_airs
from uav_planner.flight.airframe import Airframe, Step
from uav_planner.flight.batteries import Batteries
from uav_planner.flight.gauge import Gauge
from uav_planner.flight.perception import Perception
from uav_planner.flight.permit import Permit
from uav_planner.flight.states import ALWAYS, WHILE_COMMANDED, Action, Rule, Sign, State
from uav_planner.flight.wind_watch import WindWatch
from uav_planner.model.facts import Claim, Facts, Intent, Knowledge, is_called_off, revised
from uav_planner.model.geometry import Point
from uav_planner.model.messages import (
    AnchorOffer,
    AnchorRequest,
    Answer,
    Course,
    Decision,
    Flown,
    Learned,
    Notice,
    Observed,
    Order,
    Sensed,
    SetClock,
    TaskResult,
    Telemetry,
    Tick,
)
from uav_planner.model.mission import Mission, Vehicle
from uav_planner.model.plan import Waypoint
from uav_planner.model.snapshot import Anchor
from uav_planner.model.units import from_milli

# Mission time starts this far below zero, so that every member has the plan before any takes off.
COUNTDOWN = 1_500


class Pilot(ABC):
    """Events and the time go in, messages come out. It is safe with no word from the team.

    The rules are in `states`. This class has the signs and actions of the ground, `SafePilot` those of the
    air, and the pilot of each kind of mission those of its work.
    """

    def __init__(self, mission: Mission, vehicle: Vehicle, airframe: Airframe, autostart: bool) -> None:
        """Without `autostart` each later flight needs a start, unless the mission says otherwise."""
        self.mission, self.vehicle, self.airframe = mission, vehicle, airframe
        self._given_mission, self.air = mission, own_airs(mission)[vehicle.id]
        self._offset: int | None = None  # mission time less the clock
        self._clock, self._serials = 0, count()
        self.time = -COUNTDOWN
        self.state = State.READY
        self.permit = Permit(mission.relaunch == "auto" if mission.relaunch else autostart)
        self.progress = airframe.advance(self.time)
        self.batteries = Batteries(mission.job, vehicle, airframe)
        self.model = FlightModel(mission, vehicle)
        self.gauge, self.wind_watch = (
            Gauge(self.model, airframe.gauge_window, airframe.braking),
            WindWatch(mission.wind, vehicle),
        )
        self.knowledge = Knowledge()
        self.steps: deque[Step] = deque()
        self.passed = 0  # steps, since the start
        self.finished: list[str] = []
        self.end = vehicle.end if isinstance(vehicle.end, Point) else None  # or the site that it is given
        self.deviation = ""
        self.is_left_out = True  # the latest plan could not count on it as it is now
        self._was_due = False  # it had a flight when it last had to stay down
        self._round = 0  # of the last order that it took
        self._earlier: Intent | None = None  # its own, from before its software last started
        self.keeps = False  # its own work, in the round that it last gave an anchor for
        self._take_offs = self._flights = 0  # that the airframe has made, and that the rules have seen
        self._landed_at = 0  # if it has just landed
        self.outbox: list[object] = []
        self.flown: list[Flown] = []
        self.notices: list[Notice] = []
        self.perception = Perception(mission, vehicle.id, self.notices)
        self.handlers: dict[type, Callable[[Any], None]] = {
            Decision: lambda _: None,
            TaskResult: lambda _: None,
            Sensed: self._on_sensed,
            Learned: lambda learned: self._learn(learned.facts),
            SetClock: self._on_set_clock,
            AnchorRequest: self._on_anchor_request,
            Order: self._on_order,
        }
        self.signs: dict[Sign, Callable[[], object]] = dict.fromkeys(Sign, bool) | {
            Sign.TOOK_OFF: lambda: self.progress.airborne or self._take_offs > self._flights,
            Sign.LANDED: lambda: not self.progress.airborne,
            Sign.LANDED_AWAY: lambda: not self.progress.airborne and self.progress.position.place != self.end,
            Sign.STOPPED: lambda: self.is_stopped,
            Sign.CALLED_OFF: lambda: self.underway and self.is_called_off,
            Sign.RELEASED: lambda: not self.is_stopped,
            Sign.HAS_BATTERY: lambda: not self.batteries.is_awaited,
            Sign.CLEARED: lambda: self.permit,
            Sign.NOT_CLEARED: lambda: not self.permit,
            Sign.MISSED_TAKE_OFF: lambda: self.progress.fault and self.progress.lag > airframe.tolerance,
            Sign.LEFT_OUT: lambda: self.is_left_out and not self.deviation,
            Sign.NOTHING_DUE: lambda: not (self.permit.is_automatic or self.is_left_out) and self.is_idle(),
        }
        self.actions: dict[Action, Callable[[], object]] = {
            Action.NONE: bool,
            Action.BEGIN_FLIGHT: self.begin_flight,
            Action.END_FLIGHT: self.end_flight,
            Action.STAY_DOWN: self.stay_down,
            Action.ASK_FOR_START: self._ask_for_start,
            Action.CALL_ROUND: lambda: self.deviate("is free to fly"),
            Action.LET_START_LAPSE: self.permit.lapse,
        }

    @abstractmethod
    def offer(self, request: AnchorRequest) -> Anchor: ...

    @abstractmethod
    def obey(self, order: Order) -> str:
        """Fly an order, or say why not."""

    @abstractmethod
    def react(self, changes: Facts) -> None:
        """Take note of what is new. The rules then act on it."""

    @abstractmethod
    def own_work(self) -> tuple[tuple[str, ...], tuple[Waypoint, ...]]:
        """The tasks, and the lanes of a search, that it has still to do."""

    @abstractmethod
    def why_diverted(self, landing: Point) -> str:
        """Why it lands there, unless that is its end."""

    def compare(self, news: Facts) -> None:
        """Hold what others have done, or mean to fly, against its own route."""
        if any(step.waypoint.task in news.finished for step in self.steps if news.finished):
            self.deviate("has a task that another has done")

    def next_question(self) -> int | None:
        return None

    def is_idle(self) -> bool:
        return not self.steps

    def record(self, flown: Sequence[Flown]) -> None:
        """Take in the latest stretch of track."""
        self.flown += flown
        self._landed_at = flown[-1].waypoint.depart if flown else self.time
        self._take_offs += sum(item.takes_off for item in flown)
        if tasks := [item.waypoint.task for item in flown if item.waypoint.task]:
            self.finished += tasks
            self.observe(Facts(finished=tuple(tasks)))

    @property
    def underway(self) -> bool:
        return self._offset is not None

    @property
    def is_called_off(self) -> bool:
        changes = self.knowledge.changes
        return is_called_off(self.mission, changes) or changes.is_lost(self.vehicle.id, by_operator=True)

    @property
    def is_stopped(self) -> bool:
        return self.knowledge.changes.paused or self.is_called_off

    def time_at(self, clock: int) -> int:
        return self.time if self._offset is None else max(clock + self._offset, self.time)

    def handle(self, event: object, clock: int) -> list[object]:
        """`clock` is in ms and runs at the rate of the flight, which in simulation is not real time."""
        self._clock, before = clock, self.time
        self._fly_on()
        self._count_waiting(self.time - before)
        if not isinstance(event, Tick):
            self._follow(ALWAYS)
            self.handlers[type(event)](event)
        self._carry_on()
        self._follow(ALWAYS)
        if self.underway and not self.progress.fault:
            self._follow(WHILE_COMMANDED)
        if isinstance(event, Tick | Order | Sensed) or self.flown or self.outbox or self.notices:
            self.outbox.append(self._telemetry())
        messages, self.outbox = self.outbox, []
        return messages

    def _follow(self, rules: Sequence[Rule]) -> None:
        for states, sign, action, then in rules:
            if self.state in states and self.signs[sign]():
                self.state = then or self.state
                self.actions[action]()

    def _count_waiting(self, elapsed: int) -> None:
        is_put_off = self._was_due and self.knowledge.changes.paused
        is_due = self.steps or is_put_off
        if not self.progress.airborne and (self.progress.fault or self.progress.lag or not is_due):
            self.permit.wait(elapsed)

    def _fly_on(self) -> None:
        self.time = self.time_at(self._clock)
        self.progress = self.airframe.advance(self.time)
        self.gauge.read(self.progress, self._clock)
        self.wind_watch.read(self.progress, self._clock)
        self.batteries.read(self.progress)
        for _ in range(self.progress.passed):
            self.steps.popleft()
        self.passed += self.progress.passed
        self.record(self.progress.flown)
        self.notices += [Notice("autopilot", text, self.vehicle.id) for text in self.progress.texts]
        if self.progress.fences:
            self.observe(Facts(obstacles=self.progress.fences))

    def _telemetry(self) -> Telemetry:
        progress, flown, self.flown = self.progress, tuple(self.flown), []
        time, position, notices = self.time if self.underway else None, progress.position, tuple(self.notices)
        self.notices.clear()
        return Telemetry(
            time,
            position.place,
            position.z,
            progress.airborne,
            progress.energy,
            not progress.airborne and self.is_idle(),
            flown,
            progress.fault,
            self.deviation,
            self.next_question(),
            self.state.name.lower(),
            notices,
            self.perception.tallies,
            progress.cautions,
        )

    def fly(self, steps: Sequence[Step]) -> None:
        """Fly these in place of all that is left, and tell the team."""
        self.steps = deque(steps)
        self.airframe.follow(steps)
        self.outbox.append(Course(tuple(step.waypoint for step in steps)))
        if steps and not (self.progress.airborne or self.permit.is_automatic):
            take_off = f"takes off at {from_milli(steps[0].waypoint.depart):.0f} s"
            self.notices.append(Notice("take-off", take_off, self.vehicle.id))
        self.tell((self.intent(),))
        self._fly_on()

    def tell(self, intents: tuple[Intent, ...]) -> None:
        """With its claim, unless that has changed only by what is done."""
        (tasks, lanes), old = self.own_work(), self.knowledge.claims.get(self.vehicle.id)
        is_same = (
            old
            and old.round == self._round
            and set(old.tasks).symmetric_difference(tasks) <= self.knowledge.closed
            and old.lanes[len(old.lanes) - len(lanes) :] == lanes
            and bool(lanes) == bool(old.lanes)
        )
        time = self._stamp_after(old)
        claims = (
            () if is_same else (Claim(self.vehicle.id, time, next(self._serials), self._round, tasks, lanes),)
        )
        if intents or claims:
            self.observe(Facts(intents=intents, claims=claims))

    def _stamp_after(self, last: Claim | Intent | None) -> int:
        """Only the latest stands, and after a restart the clock may be behind its own last word."""
        return last.time + 1 if last and last.time > self.time else self.time

    def intent(self) -> Intent:
        airborne, waypoints = self.progress.airborne, [step.waypoint for step in self.steps]
        if airborne or not waypoints:
            waypoints.insert(0, self.progress.position._replace(arrive=self.time, depart=self.time))
        diverted = self.why_diverted(waypoints[-1].place) if self.steps else ""
        time = self._stamp_after(self.knowledge.intents.get(self.vehicle.id)) if self.underway else self.time
        intent = Intent(self.vehicle.id, time, next(self._serials), airborne, tuple(waypoints), diverted)
        return intent._replace(landings=self.batteries.changes)

    def deviate(self, cause: str) -> None:
        """Call for a round."""
        self.deviation = f"{self.vehicle.id} {cause}"

    def begin_flight(self) -> None:
        self._flights = self._take_offs
        self.permit.spend()

    def end_flight(self) -> None:
        self.permit.stand(self.time)
        if self.batteries.change(self._landed_at):
            self.fly([])
            if self.batteries.is_awaited:
                self.notices.append(Notice("battery", "waits for a fresh battery", self.vehicle.id))

    def _carry_on(self) -> None:
        """From the last word of its earlier self, whose power may have gone with the battery."""
        if not (self._earlier and self.underway) or self.progress.airborne:
            return
        intent, self._earlier = self._earlier, None
        has_flown = intent.airborne or (len(intent.waypoints) > 1 and intent.waypoints[0].depart <= self.time)
        self.batteries.carry_on(intent.landings + has_flown, min(intent.landing.depart, self.time))
        if self.batteries.changes and not intent.diverted:
            self.end = self.end or intent.landing.place
            self.airframe.stand_at(intent.landing.place)
            self.state = State.TURNAROUND

    def stay_down(self) -> None:
        self.is_left_out, self._was_due = True, bool(self.steps)
        if self.steps:
            self.fly([])

    def _ask_for_start(self) -> None:
        self.stay_down()
        self.notices.append(Notice("start", "stays on the ground until it is given a start", self.vehicle.id))

    def observe(self, facts: Facts) -> None:
        self.outbox.append(Observed(facts))
        self._learn(facts, is_own=True)

    def _on_sensed(self, sensed: Sensed) -> None:
        for facts in filter(None, self.perception.sift(sensed.facts, self.mission, self.knowledge)):
            self.observe(facts)

    def _learn(self, facts: Facts, is_own: bool = False) -> None:
        news = self.knowledge.add(facts)
        if any(claim.vehicle == self.vehicle.id for claim in news.claims) and not is_own:
            self.permit.note_earlier_pilot()
        if not (is_own or self._round) and any(one.vehicle == self.vehicle.id for one in news.intents):
            self._earlier = self.knowledge.intents[self.vehicle.id]
        # Whoever changes the battery after a start stands beside the aircraft.
        may_start = not (self.is_stopped or self.progress.fault or self.batteries.is_awaited)
        if news.starts and may_start and self.permit.take(news.starts, self.time):
            self.is_left_out = self.is_left_out or not self.steps
        if news.finished or news.intents:
            self.compare(news)
        if changes := news.changes:
            self.mission = revised(self._given_mission, self.knowledge.changes)
            if self.mission.wind != self.model.mission.wind:
                self.model = FlightModel(self.mission, self.vehicle)
                self.gauge.expect(self.model)
                self.airframe.expect(self.mission.wind)
            self.react(changes)
            if changes.obstacles or changes.withdrawn:
                self.airframe.keep_out(self.knowledge.changes.obstacles)

    def _start_clock(self) -> None:
        if self._offset is None and not self.progress.airborne:
            self.permit.stand(self.time)
        self._offset = self.time - self._clock

    def _on_set_clock(self, message: SetClock) -> None:
        if self._offset is None or message.time > self.time:
            self.airframe.shift_clock(message.time - self.time)
            self.permit.shift_clock(message.time - self.time)
            self.time = message.time
            self._start_clock()
            self._fly_on()
            self.outbox.append(self._telemetry())

    def _on_anchor_request(self, request: AnchorRequest) -> None:
        if self._earlier and not self.underway:  # nobody has told it the time, so its own clock goes on
            self._on_set_clock(SetClock(self._earlier.time + 1))
            self._carry_on()
            self._follow(ALWAYS)
        self.keeps = request.keeps
        anchor = replace(self.offer(request), pace=self.gauge.pace)
        self.outbox.append(AnchorOffer(request.round, anchor, self.underway))

    def _on_order(self, order: Order) -> None:
        before, self._round = self._round, order.round
        refusal = self.progress.fault or self.obey(order)
        if refusal:
            self._round = before
        else:
            self.tell(() if self.vehicle.id in self.knowledge.intents else (self.intent(),))
            self.deviation *= self.keeps
            if self._offset is None:
                self._start_clock()
        self.outbox.append(Answer(order.round, max(self.time, 0), refusal))
