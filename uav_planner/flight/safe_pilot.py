"""The signs and actions that keep a vehicle safe in the air, whatever its mission."""

from abc import abstractmethod
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain, islice, pairwise

from uav_planner.airspace.detours import distance
from uav_planner.airspace.own_air import as_flown
from uav_planner.airspace.traffic import Move, Traffic, moves_in
from uav_planner.flight.airframe import Airframe, Step, steps_of
from uav_planner.flight.cuts import Cut, cut_at
from uav_planner.flight.pilot import Pilot
from uav_planner.flight.states import Action, Sign, State
from uav_planner.model.facts import Facts, Intent
from uav_planner.model.geometry import Point
from uav_planner.model.mission import Mission, Vehicle
from uav_planner.model.plan import Waypoint, tasks_of
from uav_planner.model.snapshot import Anchor, Snapshot
from uav_planner.model.units import UNLIMITED
from uav_planner.model.wind import Wind, WindReport
from uav_planner.planning.check.zones import Barriers
from uav_planner.planning.refuge import forced_landing

# In ms: the rounding by which a route may overrun its budget, and the end of a pause that no battery ends.
OVERRUN, _LONGEST_PAUSE = 10, 24 * 3_600_000
# An obstacle this few ms ahead is dodged at once, in whoever's way that may be.
_IMMINENT = 3_000
_HOLD_STEP = 500
_ROUNDING = 10  # mm
LOW_BATTERY = "has less energy than its route needs"
_WILL_NOT_LAST = "its battery will not last to its landing place"
_CLOSED = "an obstacle has closed its landing place, or the way there"


class SafePilot(Pilot):
    # How long a recalled vehicle waits for a separated way home, in ms, before it finds its own.
    recall_wait = 0

    def __init__(self, mission: Mission, vehicle: Vehicle, airframe: Airframe, autostart: bool) -> None:
        super().__init__(mission, vehicle, airframe, autostart)
        self.is_bound_home = False  # its steps do nothing but bring it home
        self.refuge: Point | None = None  # where it lands in place of its end
        self.is_spoilt = False  # what it has learned since bars its steps
        self._called_off_at = self._holds_until = 0
        self._noticed: Wind | None = None
        self._wind_delay = 0  # ms that a wind adds to its steps, which they were not timed for
        self.signs |= {
            Sign.NO_ROUTE: lambda: self.progress.airborne and not self.steps,
            Sign.BARRED: lambda: self.is_spoilt and (self.may_leave() or self._is_imminent()),
            Sign.PAUSED: lambda: (
                self.knowledge.changes.paused and self.progress.airborne and self.may_leave()
            ),
            Sign.RESUMED: lambda: not self.knowledge.changes.paused,
            Sign.HOLD_OVER: lambda: self.time >= self._holds_until,
            Sign.RECALLED: self._is_due_home,
            Sign.DESCENDING: self.is_descending,
            Sign.CLIMBING_AGAIN: lambda: not self.is_descending(),
            Sign.REFUSED: lambda: self.progress.is_refused,
            Sign.OTHER_WIND: self._notices_wind,
            Sign.LATE: lambda: self.progress.lag > airframe.tolerance and not self.is_descending(),
            Sign.SHORT_FOR_WORK: lambda: not self.is_bound_home and self._outlasts(self.gauge.budget),
            Sign.SHORT_FOR_HOME: lambda: self.is_bound_home and self._outlasts(self.gauge.budget),
            Sign.OUT_OF_REACH: lambda: self._outlasts(self.gauge.reach),
        }
        self.actions |= {
            Action.GO_ROUND: lambda: self.repair("has turned aside from an obstacle or a barred link"),
            Action.REPORT_WIND: self._report_wind,
            Action.RETIME: lambda: self.repair("is behind its schedule"),
            Action.SHED_WORK: lambda: self.repair(LOW_BATTERY, hasty=True),
            Action.GO_HOME: self._go_home,
            Action.HOLD: self._hold,
            Action.GO_ON: self.go_on,
            Action.DIVERT: self._divert,
        }

    @abstractmethod
    def repair(self, cause: str, hasty: bool = False) -> None:
        """Leave the agreed route for one of its own making, with what work still fits."""

    @abstractmethod
    def way_home(self, anchor: Anchor) -> Sequence[Waypoint]:
        """Through its own air, with no work."""

    @abstractmethod
    def put_work_aside(self, cut: Cut) -> None:
        """It is about to leave its route there, for one with no work."""

    @abstractmethod
    def go_on(self) -> None:
        """Take its work up again after a pause."""

    def react(self, changes: Facts) -> None:
        if (
            changes.commands
            or changes.found
            or changes.pauses
            or any(loss.by_operator for loss in changes.losses)
        ):
            self._called_off_at = self.time
        if changes.winds:
            self._wind_delay = self._delay_of(
                [self.progress.position, *(step.waypoint for step in self.steps)]
            )
        if changes.withdrawn:
            self.refuge = None
        if self.steps and (changes.obstacles or changes.risks):
            self.is_spoilt = self.is_spoilt or self._crosses_anything([step.waypoint for step in self.steps])

    def fly(self, steps: Sequence[Step]) -> None:
        self.is_spoilt = False
        self._wind_delay = (
            self._delay_of([step.waypoint for step in steps]) if self.knowledge.changes.winds else 0
        )
        super().fly(steps)

    def _delay_of(self, waypoints: Sequence[Waypoint]) -> int:
        """What the latest wind adds to their times, beyond any rounding."""
        times = ((self.model.straight_time(a, b), b.arrive - a.depart) for a, b in pairwise(waypoints))
        return sum(needed - timed for needed, timed in times if needed > timed + timed // 100 + OVERRUN)

    def _notices_wind(self) -> bool:
        watch, believed = self.wind_watch, self.mission.wind
        is_late = self.progress.lag > self.airframe.tolerance
        self._noticed = watch.by_estimate(believed, is_late)
        if self._noticed is None and is_late:
            self._noticed = watch.by_lag(believed, self.gauge.pace, self.gauge.velocity)
        return self._noticed is not None

    def _report_wind(self) -> None:
        assert self._noticed is not None
        time = max([self.time, *(old.time + 1 for old in self.knowledge.changes.winds)])
        self.observe(Facts(winds=(WindReport(time, self.vehicle.id, self._noticed),)))

    def end_flight(self) -> None:
        super().end_flight()
        self.is_spoilt = self.is_bound_home = False

    def why_diverted(self, landing: Point) -> str:
        if self.state in (State.DIVERTING, State.FORCED):
            return "" if landing == self.end else _WILL_NOT_LAST
        return "" if self.end in (None, landing) else _CLOSED

    def cut(self, time: int) -> Cut:
        return cut_at(self.progress, self.steps, self.passed, self.time, time)

    def cut_now(self, hasty: bool = False) -> Cut:
        """Where it is; or when its service ends, unless it is `hasty` or caught by an obstacle."""
        progress = self.progress
        is_serving = progress.arrived and bool(self.steps[0].waypoint.task) and not progress.lag
        if is_serving and not (hasty or self._is_closed(progress.position)):
            return self.cut(self.time)
        return cut_at(progress, (), self.passed, self.time, self.time)

    def anchor_at(self, cut: Cut) -> Anchor:
        budget = self.gauge.budget
        if budget < UNLIMITED and cut.spent:
            budget -= cut.spent + self.progress.lag * self.progress.airborne
            budget -= self.model.climbing_surcharge(cut.approach)
        site = self.refuge or (self.end if self.vehicle.end == "site" else None)
        at = cut.at
        return Anchor(
            self.vehicle.id,
            at.place,
            at.z,
            at.depart,
            cut.airborne,
            budget,
            site,
            tuple(self.finished),
            cut.approach,
            pace=self.gauge.pace,
        )

    def others(self) -> tuple[Intent, ...]:
        return tuple(
            intent for name, intent in sorted(self.knowledge.intents.items()) if name != self.vehicle.id
        )

    def alone(self, anchor: Anchor) -> tuple[Mission, Snapshot]:
        """What it plans from when it cannot wait for the team."""
        snapshot = Snapshot((anchor,), replace(self.knowledge.changes, intents=self.others()), underway=True)
        return as_flown(self.mission, snapshot), snapshot

    def steps_to(self, cut: Cut, waypoints: Sequence[Waypoint]) -> list[Step]:
        before = [*islice(self.steps, cut.kept - self.passed), *([cut.last] if cut.last else [])]
        steps = [*before, *steps_of(waypoints)]
        # Where the two join, a step may go nowhere and take no time.
        idle = [
            index
            for index in range(max(len(before) - 1, 1), min(len(before) + 1, len(steps) - 1))
            if not steps[index].is_stop and steps[index].waypoint[:3] == steps[index - 1].waypoint[:3]
        ]
        return [step for index, step in enumerate(steps) if index not in idle]

    def leave(self, cut: Cut, waypoints: Sequence[Waypoint], cause: str) -> None:
        """Fly a route of its own from the cut, which the next round will replace."""
        self.deviate(cause)
        self.note_landing(waypoints)
        self.fly(self.steps_to(cut, waypoints))

    def note_landing(self, waypoints: Sequence[Waypoint]) -> None:
        """A vehicle keeps the site that it is first given, and a refuge while its end is closed."""
        if waypoints and self.vehicle.end != "any":
            self.end = self.end or waypoints[-1].place
            self.refuge = None if waypoints[-1].place == self.end else waypoints[-1].place

    def _is_closed(self, at: Waypoint) -> bool:
        obstacles = self.knowledge.changes.obstacles
        return bool(obstacles and Barriers(self.mission, obstacles).breach_in_flight(at, at))

    def needs_turn(self, at: Waypoint) -> bool:
        return self.air.needs_turn(self.model, at.place, at.z)

    def is_under_spare_layer(self, at: Waypoint) -> bool:
        """Or its own, if it has no other."""
        return self.model.is_below(at.place, at.z, self.air.layer)

    def is_barred(self, waypoints: Sequence[Waypoint], airborne: bool, served: tuple[str, ...]) -> bool:
        changes, job = self.knowledge.changes, self.mission.job
        barriers = Barriers(self.mission, changes.obstacles) if changes.obstacles and waypoints else None
        if barriers and any(barriers.check(self.vehicle.id, waypoints, airborne)):
            return True
        if not changes.risks:
            return False
        barred = job.barred_links(changes.risks)
        links = pairwise((*served[-1:] * airborne, *tasks_of(waypoints)))
        return any(frozenset(link) in barred for link in links)

    def _crosses_anything(self, ahead: Sequence[Waypoint]) -> bool:
        """A vehicle that an obstacle has caught leaves it by the shortest way, not along its route."""
        here, airborne = self.progress.position, self.progress.airborne
        return self._is_closed(here) or self.is_barred([here, *ahead], airborne, tuple(self.finished))

    def _is_imminent(self) -> bool:
        return self._crosses_anything(self.cut(self.time + _IMMINENT).approach)

    def may_leave(self) -> bool:
        """Whether it can leave its route here: not in a shared column, nor under another's way to climb."""
        here, air = self.progress.position, self.air
        if not self.progress.airborne:
            return True
        if self.needs_turn(here):
            return False
        if not air.shares_layer or not self.is_under_spare_layer(here) or self.is_descending():
            return True
        top, time, _ = self.model.vertical(here.place, here.z, self.model.level(here.place, air.layer))
        climb = Move(here[:3], top, self.time, self.time + time)
        return not self.meets(self.others(), [climb], self.mission.slack)

    def meets(self, intents: Iterable[Intent], moves: Iterable[Move], slack: int = 0) -> bool:
        traffic = Traffic(max(self.mission.separation - _ROUNDING, 0), slack)
        for intent in intents:
            traffic.add(intent.vehicle, moves_in(intent))
        return any(any(traffic.conflicts(self.vehicle.id, move)) for move in moves)

    def is_descending(self) -> bool:
        here = self.progress.position
        return self.progress.airborne and all(
            step.waypoint.place == here.place and step.waypoint.z <= here.z and not step.is_stop
            for step in self.steps
        )

    def _outlasts(self, allowed: int) -> bool:
        if not (self.steps and self.progress.airborne):
            return False
        landing = self.steps[-1].waypoint.depart + max(self.progress.lag, self._wind_delay)
        return landing - self.time + self.surcharge_of(self.steps) > allowed + OVERRUN

    def surcharge_of(self, steps: Iterable[Step]) -> int:
        """For the climbs from where it is."""
        return self.model.climbing_surcharge(
            chain([self.progress.position], (step.waypoint for step in steps))
        )

    def _is_due_home(self) -> bool:
        is_overdue = self.is_called_off and self.time >= self._called_off_at + self.recall_wait
        return is_overdue and self.progress.airborne and not self.is_bound_home and self.may_leave()

    def _go_home(self) -> None:
        cut = self.cut_now(hasty=self.state is State.LOW)
        self.put_work_aside(cut)
        self.is_bound_home = True
        self.leave(cut, self.way_home(self.anchor_at(cut)), "is going home by itself")

    def _cut_to_brake(self) -> Cut:
        """An aircraft that is told to stop where it is flies past, and then back."""
        progress, braking = self.progress, self.airframe.braking
        if not (braking and self.steps) or progress.arrived or self.is_spoilt:
            return self.cut_now()
        stop = next(
            (step.waypoint for step in self.steps if step.is_stop or step.lands), self.steps[0].waypoint
        )
        cut = self.cut(max(min(self.time + braking, stop.arrive - 1), self.time))
        return cut if cut.at.place != progress.position.place else self.cut_now()

    def _hold(self) -> None:
        """Hover in its own air, for as long as it can then still get home."""
        cut = self._cut_to_brake()
        self.put_work_aside(cut)
        anchor = self.anchor_at(cut)
        waypoints, self._holds_until = self.way_home(anchor), self.time
        index = next((index for index, one in enumerate(waypoints) if self._may_hover(one)), None)
        if index is not None and (
            rest := self._last_way_home(
                anchor, waypoints[index], waypoints[-1].depart, self._surcharge_in_gusts(waypoints)
            )
        ):
            waypoints = [*waypoints[:index], rest[0]._replace(arrive=waypoints[index].arrive), *rest[1:]]
            self._holds_until = rest[0].depart
        self.is_bound_home = True
        self.leave(cut, waypoints, "is paused")

    def _surcharge_in_gusts(self, waypoints: Sequence[Waypoint]) -> int:
        wind, climbing = self.mission.wind, self.model.climbing_surcharge(waypoints)
        if not wind.gust:
            return climbing
        gusty = self.model.in_wind(Wind(wind.bearing, wind.speed + wind.gust))
        return climbing + sum(
            max(gusty.straight_time(a, b) - b.arrive + a.depart, 0) for a, b in pairwise(waypoints)
        )

    def _last_way_home(
        self, anchor: Anchor, at: Waypoint, landing: int, surcharge: int
    ) -> Sequence[Waypoint]:
        """From a waypoint of a route that lands at `landing`. Empty if it cannot wait there at all."""
        limit = min(anchor.time + anchor.budget - surcharge, self.mission.deadline, landing + _LONGEST_PAUSE)

        def leaving(time: int) -> Sequence[Waypoint]:
            """With no budget to meet, as it must not hover away the energy for its own air."""
            return self.way_home(
                replace(anchor, place=at.place, height=at.z, time=time, budget=UNLIMITED, approach=())
            )

        # A turn over a shared pad, or another's route, may make the way home longer or shorter by then.
        latest, leeway = at.depart + limit - landing, self.air.slots.cycle
        if not leeway and latest > at.depart and (way := leaving(latest))[-1].depart <= limit + OVERRUN:
            return way
        times = range(at.depart + _HOLD_STEP, latest + leeway, _HOLD_STEP)
        affordable = bisect_left(times, True, key=lambda time: leaving(time)[-1].depart > limit)
        return leaving(times[affordable - 1]) if affordable else ()

    def _may_hover(self, at: Waypoint) -> bool:
        air, pads = self.air, (self.vehicle.start, self.end or self.vehicle.start)
        is_own = (
            not air.shares_layer
            or not self.is_under_spare_layer(at)
            or any(distance(at.place, pad) == 0 for pad in pads)
        )
        is_down = at.z == self.model.ground(at.place) and self.model.layer > 0 and at.depart > self.time
        return is_own and not (is_down or self.needs_turn(at) or self._is_closed(at))

    def _divert(self) -> None:
        cut = self.cut_now(hasty=True)
        self.put_work_aside(cut)
        anchor = replace(self.anchor_at(cut), budget=self.gauge.reach)
        self.is_bound_home = True
        self.leave(cut, forced_landing(*self.alone(anchor), self.refuge or self.end), LOW_BATTERY)
