"""Watches a simulated team, and holds it to the five promises by what it is seen to do."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations, pairwise

from uav_planner.model.facts import revised
from uav_planner.model.geometry import Point, Zone
from uav_planner.model.messages import Adopted, Answer, Learned, Observed, Order, SolveRequest, Telemetry
from uav_planner.model.mission import Mission, SearchJob
from uav_planner.model.outcome import Flight, Outcome
from uav_planner.model.plan import Settings, tasks_of
from uav_planner.model.snapshot import Snapshot
from uav_planner.model.world import World
from uav_planner.planning.check.checker import check
from uav_planner.planning.check.flight import check_motion, is_at
from uav_planner.planning.check.search import probability_seen
from uav_planner.planning.check.separation import check_separation, track_of
from uav_planner.planning.check.zones import Barriers, boundary_of
from uav_planner.sim.memory import Bench, MemoryTeam
from uav_planner.team.member import Member

# In ms. Those who can hear each other agree within this long of the last disturbance.
AGREEMENT_TIME = 40_000
_AFTERMATH = 6_000
_ENERGY_TOLERANCE = 50
# By which a vehicle's clock may be off, where each keeps its own.
_CLOCK_TOLERANCE = 1_000
_LONGEST_MISSION = 3_600_000
_AMPLE_COVERAGE = 0.85


class Promises:
    def __init__(self, mission: Mission, world: World, is_ample: bool = False) -> None:
        """`is_ample` says that any one vehicle could do all the work, so that none may be left."""
        self._mission, self._world, self._is_ample = mission, world, is_ample
        self.broken: list[str] = []
        self._snapshots: dict[str, Snapshot] = {}
        self._checked: set[str] = set()
        self._flying: dict[str, Adopted] = {}
        self._orders: dict[str, Order] = {}
        self._energy: dict[str, int] = {}
        self._knew: dict[str, set[str]] = defaultdict(set)  # finished tasks
        self._zones_known: dict[str, dict[Zone, int]] = defaultdict(dict)  # since when
        self._told_of: dict[str, set[str]] = {name: set() for name in mission.fleet}
        self._circumstances: object = None
        self._agreed_at = self._looked_at = 0

    def run(self, settings: Settings, key: bytes = b"", member_type: type[Member] = Member) -> Outcome:
        team = MemoryTeam(
            self._mission,
            self._world,
            settings,
            Bench(speedup=5, key=key, member_type=member_type, watch=self._watch),
        )
        team.run_until(lambda: self._look(team))
        ended = team.now
        team.run_until(lambda: team.now > ended + _AFTERMATH, past_the_end=True)
        outcome = team.close()
        if outcome.failure:
            self.broken.append(f"One plan: {outcome.failure}")
        if not self.broken:
            self.broken += [
                *self._home(outcome),
                *self._nothing_dropped(team, outcome),
                *self._nothing_forgotten(team, outcome),
                *self._clear_air(outcome),
            ]
        return outcome

    def _watch(self, team: MemoryTeam, name: str, message: object) -> None:
        if isinstance(message, Telemetry):
            self._energy[name] = message.energy
        elif isinstance(message, Observed | Learned):
            self._knew[name].update(message.facts.finished)
            self._told_of[name].update(target.id for target in message.facts.added)
            for zone in message.facts.obstacles:
                self._zones_known[name].setdefault(zone, team.director.time)
        elif isinstance(message, SolveRequest):
            self._snapshots[message.snapshot.digest] = message.snapshot
        elif isinstance(message, Order):
            self._orders[name] = message
        elif isinstance(message, Answer) and not message.refusal:
            self._check_order(name, self._orders[name])
        elif isinstance(message, Adopted):
            self._flying[name] = message
            if message.plan.digest not in self._checked:
                self._checked.add(message.plan.digest)
                violations = check(self._mission, message.plan, self._snapshots[message.adoption.snapshot])
                self.broken += [
                    f"Clear air: {name} adopted a plan with {violation}"
                    for violation in violations
                    if not violation.flyable
                ]

    def _check_order(self, name: str, order: Order) -> None:
        vehicle = self._mission.fleet[name]
        if tasks_of(order.waypoints):
            left = self._energy[name] - (order.waypoints[-1].depart - order.waypoints[0].depart)
            if left < vehicle.endurance - vehicle.budget - _ENERGY_TOLERANCE:
                self.broken.append(f"Home: {name} accepted a route that leaves it {left} ms")

    def _look(self, team: MemoryTeam) -> bool:
        """Once a second: do those who can hear each other fly one plan, made for just them?"""
        if team.now - self._looked_at < 1000:
            return bool(self.broken)
        self._looked_at, director = team.now, team.director
        groups = director.radio.groups(director.alive)
        known = director.recorder.knowledge.changes
        circumstances = groups, known, sum(event.at <= director.time for event in self._world.events)
        agreed = all(
            name in self._flying
            and set(self._flying[name].adoption.members) == group
            and len({self._flying[other].plan.digest for other in group if other in self._flying}) == 1
            for name, group in groups.items()
            if not group <= team.without_planner()
        )
        if agreed or circumstances != self._circumstances or director.recorder.is_holding:
            self._agreed_at, self._circumstances = team.now, circumstances
        if team.now - self._agreed_at > AGREEMENT_TIME:
            self.broken.append(
                f"One plan: no agreement for {AGREEMENT_TIME // 1000} s, at {director.time / 1000:g} s"
            )
        if director.time > _LONGEST_MISSION:
            self.broken.append("Nothing dropped: the mission does not end")
        return bool(self.broken)

    def _home(self, outcome: Outcome) -> Iterator[str]:
        drained = {event.vehicle for event in self._world.events if event.action == "drain"}
        for flight in outcome.flights:
            vehicle, last = self._mission.fleet[flight.vehicle], flight.waypoints[-1]
            is_astray = isinstance(vehicle.end, Point) and not is_at(last, vehicle.end)
            if not flight.lost and (last.z or (is_astray and not outcome.facts.obstacles)):
                yield f"Home: {vehicle.id} did not land at its landing place"
        for name, samples in outcome.energy.items():
            vehicle, least = self._mission.fleet[name], min(energy for _, energy in samples)
            # A reserve is there to be used when the battery or the way home turns out worse than planned.
            floor = 0 if name in drained or self._zones_known[name] else vehicle.endurance - vehicle.budget
            if least < floor - _ENERGY_TOLERANCE:
                yield f"Home: {name} came down to {least} ms of endurance"

    def _nothing_dropped(self, team: MemoryTeam, outcome: Outcome) -> Iterator[str]:
        job, facts, alive = self._mission.job, outcome.facts, team.director.alive
        explained = {task for name in alive for task, _ in self._flying[name].plan.unserved}
        if facts.called_off or not alive:
            return
        if isinstance(job, SearchJob):
            seen = probability_seen(job, [flight.waypoints for flight in outcome.flights])
            if self._is_ample and not (self._mission.no_fly or facts.obstacles) and seen < _AMPLE_COVERAGE:
                yield f"Nothing dropped: only {seen:.2f} of the probability was seen"
            return
        done = {
            *facts.cancelled,
            *(point.point for point in facts.revealed),
            # A command is lost with its vehicle if that could tell nobody.
            *(new.id for new in facts.added if not any(new.id in self._told_of[name] for name in alive)),
            *(item.waypoint.task or item.revealed for flight in outcome.flights for item in flight.track),
        }
        barriers = Barriers(self._mission, facts.obstacles)
        for target in revised(self._mission, facts).job.targets:
            if target.id in done:
                continue
            if target.id not in explained and job.kind == "route":
                yield f"Nothing dropped: {target.id} was neither served nor given up with a reason"
            elif (
                self._is_ample
                and not facts.risks
                and not barriers.breach(target.at, target.at)
                and len(self._mission.no_fly + facts.obstacles) < 2
            ):
                yield f"Nothing dropped: {target.id} was left, though it could have been served"

    def _nothing_forgotten(self, team: MemoryTeam, outcome: Outcome) -> Iterator[str]:
        for name, group in team.director.radio.groups(team.director.alive).items():
            member = team.vehicles[name].member
            finished = {
                task
                for flight in outcome.flights
                if flight.vehicle in group
                for task in tasks_of(flight.waypoints)
            }
            due = finished | self._knew[name]
            if member and (forgotten := due - set(member.ledger.knowledge.facts.finished)):
                yield f"Nothing forgotten: {name} does not know that {min(forgotten)} is finished"

    def _zone_breaches(self, flight: Flight) -> Iterator[str]:
        yield from map(str, Barriers(self._mission).check(flight.vehicle, flight.waypoints, may_escape=False))
        for zone, since in self._zones_known[flight.vehicle].items():
            boundary = boundary_of(zone, "")
            for before, after in pairwise(flight.waypoints):
                start, end = complex(*before.place), complex(*after.place)
                # It may leave a zone that it was in when it learned of it, and cross another in doing so.
                escaping = any(
                    boundary_of(other, "").clearance(start, start, 0) < 0
                    for other in self._zones_known[flight.vehicle]
                )
                if (
                    before.depart >= since + _CLOCK_TOLERANCE
                    and not escaping
                    and boundary.clearance(start, end, 0) < 0
                ):
                    yield (
                        f"{flight.vehicle} flew into an obstacle that it knew of, "
                        f"at {before.depart / 1000:g} s"
                    )

    def _clear_air(self, outcome: Outcome) -> Iterator[str]:
        mission, flights = self._mission, [flight for flight in outcome.flights if len(flight.track) > 1]
        has_drift = any(event.action == "drift" for event in self._world.events)
        for flight in flights:
            yield from (f"Clear air: {breach}" for breach in self._zone_breaches(flight))
            if not has_drift:
                yield from (
                    f"Home: flown {violation}"
                    for violation in check_motion(mission.fleet[flight.vehicle], flight.waypoints)
                    if violation.rule != "altitude"
                )
        # Vehicles that share a layer or a pad are kept apart by timing, which needs them in contact.
        has_own_air = all(
            one.start != other.start and abs(one.altitude - other.altitude) >= mission.separation
            for one, other in combinations(mission.vehicles, 2)
        )
        if has_own_air or not (self._world.events or self._world.has_faulty_radio):
            tracks = [track_of(flight.vehicle, flight.waypoints, airborne=False) for flight in flights]
            yield from (
                f"Clear air: flown {violation}" for violation in check_separation(tracks, mission.separation)
            )
