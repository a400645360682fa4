"""Gathers what the vehicles report into the outcome of a flight, and tells it as it happens."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace

from uav_planner.airspace.cautions import cautions
from uav_planner.airspace.frame import place_text
from uav_planner.flight.airframe import UNFIT
from uav_planner.flight.kinematic import FLAT
from uav_planner.model.facts import Facts, Knowledge, is_called_off, revised
from uav_planner.model.messages import (
    Adopted,
    Decision,
    Flown,
    Learned,
    Notice,
    Observed,
    Receipt,
    Standing,
    Telemetry,
)
from uav_planner.model.mission import Mission
from uav_planner.model.outcome import Flight, Happening, Outcome
from uav_planner.model.plan import Unserved, Waypoint
from uav_planner.model.units import from_milli
from uav_planner.planning.reasons import GROUNDED, RECALLED
from uav_planner.sim.airframe import TAKEN_OVER

_ENERGY_EVERY = 2_000
# The same notice from another vehicle within this time is not told again.
_ECHO = 5_000
# These are told even where the replanner that would give notice of them is dead.
_TOLD_FROM_FACTS = ("obstacle", "found")


class Recorder:
    def __init__(
        self, mission: Mission, transport: str, tell: Callable[[Happening], None] = lambda _: None
    ) -> None:
        self._mission, self._tell = mission, tell
        self.outcome = Outcome(transport)
        self.telemetry: dict[str, Telemetry] = {}
        self.standings: dict[str, Standing] = {}
        self.planner_failures: dict[str, str] = {}
        self.lost: set[str] = set()
        self.knowledge = Knowledge()
        # The pauses and losses that each vehicle has heard of.
        self._orders: dict[str, Knowledge] = defaultdict(Knowledge)
        self._flights: dict[str, Flight] = {}  # the latest of each vehicle
        self._moved_at: dict[str, int] = {}
        self._told: dict[tuple[str, str], int] = {}
        self._lost_at: int | None = None
        self._was_over = False  # the mission, at the latest loss
        self._fallen: list[str] = []
        self._diversions: dict[str, str] = {}  # by each vehicle's latest route
        for caution in cautions(mission):
            self.note(0, "caution", "", caution)

    def note(self, time: int, topic: str, vehicle: str, text: str) -> None:
        happening = Happening(max(time, 0), topic, vehicle, text)
        self.outcome.happenings.append(happening)
        self._tell(happening)

    def take(self, vehicle: str, message: object, time: int, skew: int = 0) -> None:
        """`time` is the true mission time, and `skew` how far the vehicle's own is behind it."""
        if isinstance(message, Telemetry):
            self._take_telemetry(vehicle, message, time, skew)
        elif isinstance(message, Standing):
            self.standings[vehicle] = message
        elif isinstance(message, Observed | Learned):
            self._take_facts(vehicle, message, time)
        elif isinstance(message, Adopted):
            self._take_adoption(vehicle, message, time)
        elif isinstance(message, Decision) and message.point:
            self.outcome.decisions.append((vehicle, time, message))
        elif isinstance(message, Notice) and message.topic not in _TOLD_FROM_FACTS:
            self._take_notice(vehicle, message, time)
        elif isinstance(message, Receipt):
            self.note(time, "taken" if message.taken else "not taken", vehicle, f"{vehicle}: {message.text}")

    def _take_notice(self, vehicle: str, notice: Notice, time: int) -> None:
        if notice.topic == "failure":
            self.planner_failures[vehicle] = notice.text
        if time - self._told.get((notice.topic, notice.text), -2 * _ECHO) > _ECHO:
            self._told[notice.topic, notice.text] = time
            self.note(time, notice.topic, notice.vehicle or vehicle, f"{vehicle}: {notice.text}")

    def _take_facts(self, vehicle: str, message: Observed | Learned, time: int) -> None:
        news = self.knowledge.add(message.facts)
        if message.facts.pauses or message.facts.losses:
            self._orders[vehicle].add(Facts(pauses=message.facts.pauses, losses=message.facts.losses))
        self._diversions.update(
            (one.vehicle, one.diverted) for one in news.intents if one.airborne or one.diverted
        )
        for zone in news.withdrawn:
            self.outcome.sensed_at.pop(zone, None)
        for zone in (zone for zone in news.obstacles if zone in self.knowledge.changes.obstacles):
            self.outcome.sensed_at[zone] = max(time, 0)
            self.note(time, "obstacle", vehicle, f"{vehicle} reports a zone to keep out of")
        for x, y in news.found:
            place = f"[{from_milli(x):.0f}, {from_milli(y):.0f}]"
            self.note(time, "found", vehicle, f"{vehicle} reports the target found at {place}")

    def _take_telemetry(self, vehicle: str, telemetry: Telemetry, time: int, skew: int) -> None:
        before, self.telemetry[vehicle] = self.telemetry.get(vehicle), telemetry
        if not before or (before.place, before.height) != (telemetry.place, telemetry.height):
            self._moved_at[vehicle] = time
        for flown in telemetry.flown:
            if flown.takes_off or vehicle not in self._flights:
                self._flights[vehicle] = Flight(vehicle)
                self.outcome.flights.append(self._flights[vehicle])
            self._extend(self._flights[vehicle], flown, skew)
        if telemetry.flown and not telemetry.airborne:
            self._take_landing(self._flights[vehicle], telemetry)
        if telemetry.dropped:
            self.outcome.dropped[vehicle] = dict(telemetry.dropped)
        is_starting = telemetry.time is None and not telemetry.fault.startswith(UNFIT)
        if telemetry.fault and not is_starting and not (before and before.fault == telemetry.fault):
            self.note(
                time,
                "fault",
                vehicle,
                f"{vehicle} cannot fly on: {telemetry.fault}"
                if telemetry.time is not None
                else f"{vehicle} {telemetry.fault}",
            )
        for caution in telemetry.cautions:
            if not (before and caution in before.cautions):
                self.note(time, "caution", vehicle, f"{vehicle}: {caution}")
        samples = self.outcome.energy.setdefault(vehicle, [])
        if not samples or telemetry.flown or time - samples[-1][0] >= _ENERGY_EVERY:
            if len(samples) > 1 and samples[-2][1] == samples[-1][1] == telemetry.energy:
                samples.pop()
            samples.append((max(time, 0), telemetry.energy))

    def _take_landing(self, flight: Flight, telemetry: Telemetry) -> None:
        if telemetry.fault == FLAT:
            flight.lost = True
            self._fallen.append(
                f"{flight.vehicle} fell with a flat battery at {place_text(self._mission, telemetry.place)}"
            )
        elif telemetry.fault != TAKEN_OVER:
            flight.diverted = self._diversions.get(flight.vehicle, "")

    def _extend(self, flight: Flight, flown: Flown, skew: int) -> None:
        earliest = flight.track[-1].waypoint.depart if flight.track else 0
        arrive = max(flown.waypoint.arrive + skew, earliest)
        depart = max(flown.waypoint.depart + skew, arrive)
        flight.track.append(flown._replace(waypoint=flown.waypoint._replace(arrive=arrive, depart=depart)))

    def _take_adoption(self, vehicle: str, adopted: Adopted, time: int) -> None:
        adoption, plan = adopted.adoption, adopted.plan
        # A vehicle that restarts out of everyone's range counts its rounds from 1 again.
        if any(
            (name, other.round, other.snapshot) == (vehicle, adoption.round, adoption.snapshot)
            for name, other in self.outcome.adoptions
        ):
            return
        self.outcome.adoptions.append((vehicle, replace(adoption, time=max(time, 0))))
        self.outcome.plans.setdefault(adoption.digest, plan)
        agreed = [
            name
            for name, other in self.outcome.adoptions
            if (other.round, other.digest) == (adoption.round, plan.digest)
        ]
        if len(agreed) < len(adoption.members):
            return
        text = f"plan {plan.digest[:12]} agreed by {', '.join(adoption.members)} in round {adoption.round}"
        if len(self.outcome.adoptions) > len(agreed):
            text = (
                f"re-planned in {from_milli(adopted.took):.1f} s of mission time, "
                f"solved in {from_milli(plan.solve_time):.2f} s: {text}"
            )
        if self._lost_at is not None and not self.lost & set(adoption.members):
            text, self._lost_at = f"{text}, {from_milli(time - self._lost_at):.1f} s after the loss", None
        self.note(time, "plan", vehicle, text)
        if plan.unseparated:
            self.note(
                time, "separation", vehicle, f"no separated route exists for {', '.join(plan.unseparated)}"
            )

    def flights_of(self, vehicle: str) -> int:
        return sum(flight.vehicle == vehicle for flight in self.outcome.flights)

    def is_paused(self, vehicle: str) -> bool:
        """As far as that vehicle has heard."""
        return self._orders[vehicle].changes.paused

    def is_dismissed(self, vehicle: str) -> bool:
        """Whether it has heard that the operator has declared it lost."""
        return self._orders[vehicle].changes.is_lost(vehicle, by_operator=True)

    def faults(self) -> list[str]:
        return [f"{name}: {report.fault}" for name, report in self.telemetry.items() if report.fault]

    def lose(self, vehicle: str, time: int, how: str = "goes down") -> None:
        self.lost.add(vehicle)
        self._lost_at = time
        self._was_over = vehicle in self.standings and self.standings[vehicle].over
        self.note(time, "killed", vehicle, f"{vehicle} {how}")

    def _still_waiting(self) -> set[str]:
        """The tasks that the latest plan of some survivor leaves until a vehicle may take off."""
        latest = {
            name: one.digest
            for name, one in self.outcome.adoptions
            if name not in self.lost and not one.keeps
        }
        plans = (self.outcome.plans[digest] for digest in latest.values())
        return {task for plan in plans for task, reason in plan.unserved if reason == GROUNDED}

    def _unserved(self) -> list[Unserved]:
        facts = self.outcome.facts
        if not self._mission.job.target_keys:
            is_cut_off = len(self.lost) == len(self._mission.vehicles) and not (
                self._was_over or is_called_off(self._mission, facts)
            )
            return [Unserved(self._mission.kind, "no vehicle was left to finish it")] if is_cut_off else []
        reasons = {
            task: reason
            for _, adoption in self.outcome.adoptions
            for task, reason in self.outcome.plans[adoption.digest].unserved
            if not adoption.keeps
        }
        waiting = self._still_waiting()
        reasons = {task: reason for task, reason in reasons.items() if reason != GROUNDED or task in waiting}
        done = {waypoint.task for flight in self.outcome.flights for waypoint in flight.waypoints}
        done |= {*facts.cancelled, *(point.point for point in facts.revealed)}
        fallback = RECALLED if is_called_off(self._mission, facts) else "no vehicle was left to serve it"
        if self.outcome.failure:
            fallback = "the mission ended early"
        # In an explore mission, leaving a point out is a decision, for as long as anyone decides.
        by_choice = (
            not self._mission.job.visits_all
            and len(self.lost) < len(self._mission.vehicles)
            and not self.outcome.failure
        )
        return [
            Unserved(target.id, reasons.get(target.id, fallback))
            for target in revised(self._mission, facts).job.targets
            if target.id not in done and (target.id in reasons or not by_choice)
        ]

    def close(self, failure: str = "") -> Outcome:
        for vehicle, flight in self._flights.items():
            last = self.telemetry[vehicle]
            if last.airborne and last.time is not None:
                self._extend(
                    flight,
                    Flown(
                        Waypoint(*last.place, last.height, min(self._moved_at[vehicle], last.time), last.time)
                    ),
                    0,
                )
                flight.lost = vehicle in self.lost
        self.outcome.facts, self.outcome.failure = self.knowledge.facts, failure
        self.outcome.flights.sort(key=lambda flight: flight.vehicle)
        self.outcome.unserved = self._unserved()
        self.outcome.failure = "; ".join(filter(None, [*self._fallen, failure]))
        return self.outcome
