"""Clear air: flights stay out of known zones, and apart."""

import math
from collections.abc import Iterator
from itertools import combinations, pairwise

import numpy as np

from uav_planner.airspace.flight_model import FlightModel
from uav_planner.airspace.own_air import own_airs, pad_reach
from uav_planner.airspace.surface import layer_gap
from uav_planner.model.facts import revised
from uav_planner.model.geometry import Point
from uav_planner.model.mission import pads_of
from uav_planner.model.plan import Plan, Waypoint
from uav_planner.model.units import MILLI, UNLIMITED
from uav_planner.planning.check.separation import approaches, track_of
from uav_planner.planning.check.violation import LENGTH_TOLERANCE
from uav_planner.planning.check.zones import Barriers
from uav_planner.sim.judges.evidence import Evidence, TrueFlight
from uav_planner.sim.judges.findings import Check, Findings, Limit, at

# In ms: how far the clocks of vehicles that each keep their own may be apart.
_CLOCK = 300
# A change of layers lasts at most this long past the climb itself, in ms, for the round that follows it.
_SETTLING = 5_000
_OFF_THE_VERTICAL = 10  # mm


def _stretch(flight: TrueFlight, since: int, until: int) -> list[Waypoint]:
    between = [one for one in flight.waypoints if since < one.depart and one.arrive < until]
    return [flight.position(since), *between, flight.position(until)]


def _judge_zones(evidence: Evidence, findings: Findings, flight: TrueFlight) -> None:
    """In each stretch of time in which what it knows stays the same."""
    name, known = flight.vehicle, evidence.zones(flight.vehicle)
    changes = {time for one in known for time in one[1:]}.union(*evidence.outages(name))
    times = [
        flight.begins,
        *sorted(time for time in changes if flight.begins < time < flight.ends),
        flight.ends,
    ]
    for since, until in pairwise(times):
        zones = [one.zone for one in known if one.since <= since and until <= one.until]
        if not (zones or evidence.mission.no_fly or evidence.mission.geofence):
            continue
        # Where a clock drifts, a turn may seem to come a moment after its cause.
        since = min(since + _CLOCK * bool(evidence.events("drift")), until)
        stretch, barriers = _stretch(flight, since, until), Barriers(evidence.mission, zones)
        # A vehicle that an obstacle has caught may leave it in a straight line.
        caught, is_caught = 0, any(flight.begins <= one.since <= since for one in known)
        while is_caught and caught < len(stretch) - 1 and barriers.breach_in_flight(*[stretch[caught]] * 2):
            caught += 1
        way_out = sum(math.dist(a.place, b.place) for a, b in pairwise(stretch[: caught + 1]))
        is_winding = way_out > math.dist(stretch[0].place, stretch[caught].place) + 100
        breach = "wandered in a zone" * is_winding or next(
            (text for a, b in pairwise(stretch[caught:]) if (text := barriers.breach_in_flight(a, b))), ""
        )
        limit = Limit.UNCOMMANDED if evidence.is_uncommanded(name, (since + until) / 2) else None
        findings.judge(Check.ZONES, breach and f"{name}'s flight {breach}, after {since / 1000:.1f} s", limit)


class _Pair:
    def __init__(self, evidence: Evidence, flights: tuple[TrueFlight, TrueFlight]) -> None:
        self._evidence, self._flights, self._mission = evidence, flights, evidence.mission
        self._names = one, other = flights[0].vehicle, flights[1].vehicle
        self._airs, fleet = own_airs(evidence.mission), evidence.mission.fleet
        is_one_layer = abs(fleet[one].altitude - fleet[other].altitude) < layer_gap(evidence.mission)
        self.shares_air = is_one_layer or other in self._airs[one].pad_partners

    def _is_between_layers(self, flight: TrueFlight, time: float) -> bool:
        """Out of its own layers, and not over its pads."""
        here, vehicle = flight.position(time), self._mission.fleet[flight.vehicle]
        pads = pads_of(vehicle).union(self._mission.job.landing_sites if vehicle.end == "site" else ())
        model = FlightModel(self._mission, vehicle)
        is_in_layer = any(model.is_in(here, layer) for layer in (model.layer, self._airs[vehicle.id].layer))
        return not (here.place in pads or is_in_layer or self._is_in_own_column(here.place))

    def _is_in_own_column(self, place: Point) -> bool:
        """At a target with a height of its own, and with no other place of the job so near as to be in it."""
        mission, reach = self._mission, pad_reach(self._mission.separation, self._mission.margin)
        targets = revised(mission, self._evidence.director.recorder.knowledge.changes).job.targets
        near = [target for target in targets if math.dist(target.at, place) <= reach]
        visits = sum(any(one.place == place for one in flight.waypoints) for flight in self._flights)
        return len(near) == 1 and near[0].at == place and near[0].height > 0 and visits == 1

    def _is_in_emergency(self, flight: TrueFlight, time: float) -> bool:
        told = (one for one in self._evidence.intents[flight.vehicle] if one.vehicle == flight.vehicle)
        latest = max((one for one in told if one.time <= time + _CLOCK), default=None)
        last = flight.track[-1].waypoint.place
        is_over_it = math.dist(flight.position(time).place, last) < self._mission.separation
        is_away = (latest and latest.diverted) or self._mission.fleet[flight.vehicle].end == "any"
        return bool(flight.has_fallen or is_away) and (is_over_it or not flight.has_landed)

    def _is_forced(self, name: str, time: float) -> bool:
        evidence, vehicle, air = self._evidence, self._mission.fleet[name], self._airs[name]
        span = (
            evidence.top_of(air.layer) * (1 / vehicle.climb + 1 / vehicle.descent) * 1000
            + 4 * vehicle.allowance
            + _SETTLING
        )
        causes = [known.since for known in evidence.zones(name)]
        has_turned = any(time - span <= since <= time and text for since, text in evidence.deviations[name])
        is_ailing = evidence.factor("drain", name, time) > 1 and (
            has_turned or evidence.deviation(name, time)[1]
        )
        return bool(
            any(since <= time for since in evidence.slowdowns(name))
            or is_ailing
            or (has_turned and any(time - span <= cause <= time for cause in causes))
        )

    def _were_split_in_a_round(self, time: float) -> bool:
        """One took a plan that counted on the other, who never took it or never heard what came of it."""
        evidence = self._evidence
        for one, other in (self._names, self._names[::-1]):
            theirs = {
                adopted.adoption.snapshot for since, adopted in evidence.adoptions[other] if since <= time
            }
            for since, adopted in reversed(evidence.adoptions[one]):
                if since <= time and other in adopted.adoption.members:
                    told = [i for i, at in evidence.intents[one].items() if i.vehicle == one and at == since]
                    if adopted.adoption.snapshot not in theirs or any(
                        evidence.intents[other].get(i, math.inf) > time for i in told
                    ):
                        return True
                    break
        return False

    def _began_alone(self, name: str, time: float) -> bool:
        """It joined late, and every plan that it has had since was for itself alone."""
        adoptions = [adopted for since, adopted in self._evidence.adoptions[name] if since <= time]
        is_alone = all(tuple(adopted.adoption.members) == (name,) for adopted in adoptions)
        return is_alone and bool(self._evidence.events("join", name))

    def _plans(self, time: float) -> list[Plan | None]:
        adoptions = (self._evidence.adoption(name, time) for name in self._names)
        return [adopted.plan if adopted else None for adopted in adoptions]

    def _is_named_unseparated(self, time: float) -> bool:
        """By a plan that one of them holds, or still flies as it has not got to the next one's anchor."""
        evidence = self._evidence
        for name in self._names:
            for _, adopted in reversed([one for one in evidence.adoptions[name] if one[0] <= time]):
                if not set(self._names).isdisjoint(adopted.plan.unseparated):
                    return True
                anchors = evidence.snapshots[adopted.adoption.snapshot].anchors
                if any(anchor.vehicle == name and anchor.time <= time for anchor in anchors):
                    break
        return False

    def limit(self, time: float) -> Limit | None:
        evidence, names = self._evidence, self._names
        if any(evidence.is_taken_over(name, time) for name in names):
            return Limit.UNCOMMANDED
        if any(self._is_in_emergency(flight, time) for flight in self._flights):
            return Limit.EMERGENCY
        if self._is_named_unseparated(time):
            return Limit.UNSEPARATED
        if self.shares_air and any(self._began_alone(name, time) for name in names):
            return Limit.OWN_CLOCK
        is_crossing = any(self._is_between_layers(flight, time) for flight in self._flights)
        if (self.shares_air or is_crossing) and any(self._is_forced(name, time) for name in names):
            return Limit.FORCED_OUT
        if (self.shares_air or is_crossing) and self._were_split_in_a_round(time):
            return Limit.SPLIT_IN_A_ROUND
        is_timetabled = self._is_timetabled(time) and self._is_timetabled(self._too_close_since(time))
        return Limit.CROSSING_LAYERS if is_crossing and not is_timetabled else None

    def _is_timetabled(self, time: float) -> bool:
        one, other = self._plans(time)
        return one == other and not any(self._evidence.deviation(name, time)[1] for name in self._names)

    def _too_close_since(self, time: float) -> float:
        """A plan that comes when two are too close already cannot part them at once."""
        since, begins = time, max(time - _SETTLING, *(flight.begins for flight in self._flights))
        while since > begins and (
            math.dist(*(flight.position(since)[:3] for flight in self._flights)) < self._mission.separation
        ):
            since = max(since - _CLOCK, begins)
        return since

    def breaches(self) -> Iterator[tuple[str, Limit | None]]:
        one, other = (track_of(flight.vehicle, flight.waypoints, airborne=False) for flight in self._flights)
        distances, times = approaches(one, other)
        least = self._mission.separation - LENGTH_TOLERANCE
        for distance, time in zip(distances[distances < least], times[distances < least], strict=True):
            is_clock_error = self.shares_air and least - distance <= self._clock_error(time)
            breach = f"{one.vehicle} flew {distance / 1000:.2f} m from {other.vehicle} {at(time)}"
            yield breach, Limit.FORCED_OUT if is_clock_error else self.limit(time)

    def _clock_error(self, time: float) -> float:
        """How far their clocks can have put them off their timetable, in mm."""
        drifts = [event for name in self._names for event in self._evidence.events("drift", name)]
        apart: float = abs(self._flights[0].skew - self._flights[1].skew)
        apart += sum(abs(event.amount) * max(time - event.at, 0) / 1e6 for event in drifts)
        return min(apart, _CLOCK) * max(self._mission.fleet[name].speed for name in self._names) / 1000


def _judge_heights(evidence: Evidence, findings: Findings, flight: TrueFlight) -> None:
    """By samples a metre apart, and so with none of the checker's geometry."""
    mission, breach = evidence.mission, ""
    for before, after in pairwise(flight.waypoints):
        length = math.dist(before.place, after.place)
        for share in np.linspace(0, 1, 2 + int(length) // MILLI if mission.terrain else 2).tolist():
            x, y, z = (round(a + (b - a) * share) for a, b in zip(before[:3], after[:3], strict=True))
            height = z - mission.ground(Point(x, y))
            least = mission.clearance if length > _OFF_THE_VERTICAL else 0
            if not least - LENGTH_TOLERANCE <= height <= mission.ceiling + LENGTH_TOLERANCE:
                breach = (
                    breach
                    or f"{flight.vehicle} flew {height / 1000:.2f} m above the ground {at(before.depart)}"
                )
    findings.judge(Check.HEIGHTS, breach)


def judge_clear_air(evidence: Evidence, findings: Findings) -> None:
    flights = [flight for flight in evidence.flights if len(flight.track) > 1]
    for flight in flights:
        _judge_zones(evidence, findings, flight)
        if evidence.mission.terrain or evidence.mission.ceiling < UNLIMITED:
            _judge_heights(evidence, findings, flight)
    for one, other in combinations(flights if evidence.mission.separation else (), 2):
        if one.vehicle != other.vehicle and max(one.begins, other.begins) < min(one.ends, other.ends):
            pair = _Pair(evidence, (one, other))
            findings.judge(Check.APART)
            if pair.shares_air and evidence.director.fired:
                findings.judge(Check.APART_IN_SHARED_AIR)
            for breach, limit in pair.breaches():
                findings.judge(Check.APART, breach, limit)
