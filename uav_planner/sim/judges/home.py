"""Home: no vehicle takes work beyond its reserve, and one that cannot get home lands under power."""

import math
from itertools import pairwise

from uav_planner.airspace.own_air import own_airs
from uav_planner.model.geometry import Point
from uav_planner.model.messages import Order
from uav_planner.model.plan import Waypoint, tasks_of
from uav_planner.model.snapshot import Anchor
from uav_planner.model.units import UNLIMITED
from uav_planner.planning.check.flight import ground_speed_in, is_at
from uav_planner.planning.check.zones import Barriers
from uav_planner.sim.judges.evidence import Evidence, Sample, TrueFlight
from uav_planner.sim.judges.findings import Check, Findings, Limit, at
from uav_planner.sim.judges.free_space import FreeSpace

# In ms: the rounding of energy; how long a drain takes to show and be acted on; how far a clock may be off.
_ROUNDING, _REACTION, _CLOCK = 60, 3_000, 500
# An emergency landing keeps this share of the endurance in hand.
_LAST_CHARGE = 0.03
# A wind that is off the forecast by this many mm/s is noticed within this many ms of flight.
_CLEAR_CHANGE, _MEASURING = 3_000, 20_000
_MEASURING_DRAIN = 1_000  # ms
_END_IN_REACH = "landed away from its end, which it could have reached"
_SITE_IN_REACH = "landed on open ground, though a free site was in reach"


def judge_order(evidence: Evidence, findings: Findings, name: str, order: Order, anchor: Anchor) -> None:
    """Of the routes that the vehicle has just accepted. Each later one has a fresh battery."""
    vehicle = evidence.mission.fleet[name]
    first = order.waypoints, vehicle.endurance if anchor.grounded else evidence.now[name].energy
    for waypoints, energy in (first, *((route.waypoints, vehicle.endurance) for route in order.later)):
        if not tasks_of(waypoints):
            continue
        left = energy - (waypoints[-1].depart - waypoints[0].depart)
        is_short = left < vehicle.endurance - vehicle.budget - _ROUNDING
        findings.judge(Check.LANDING, f"{name} accepted a route that leaves it {left} ms" * is_short)


class _Flight:
    def __init__(self, evidence: Evidence, findings: Findings, flight: TrueFlight, end: Point | None) -> None:
        self._evidence, self._findings, self._flight, self._end = evidence, findings, flight, end
        self._mission, self._name = evidence.mission, flight.vehicle
        self._vehicle, self._air = self._mission.fleet[self._name], own_airs(self._mission)[self._name]
        self._reserve = self._vehicle.endurance - self._vehicle.budget
        self._zones = [known for known in evidence.zones(self._name) if known.since <= flight.ends]
        troubles = [
            *(event.at for event in evidence.events("drain", self._name)),
            *evidence.slowdowns(self._name),
        ]
        troubles += [known.since for known in self._zones if known.since >= flight.begins]
        # When its flight turned out harder than planned.
        self._upsets = sorted(max(time, flight.begins) for time in troubles if time <= flight.ends)
        self._is_uncommanded = evidence.is_uncommanded(self._name, flight.begins, flight.ends)

    def _space(self, time: float) -> FreeSpace:
        return FreeSpace(
            self._mission, [known.zone for known in self._zones if known.since <= time < known.until]
        )

    def _lasts(self, sample: Sample, down_to: float = 0) -> float:
        return (sample.energy - down_to) / self._evidence.factor("drain", self._name, sample.position.depart)

    def _least_time(self, here: Waypoint, length: float) -> float:
        """To fly this far and land."""
        return (length / self._vehicle.speed + self._evidence.height_of(here) / self._vehicle.descent) * 1000

    def _least_time_home(self, here: Waypoint, end: Point) -> float:
        """On a slope it can descend as it goes."""
        level = math.dist(here.place, end) / self._vehicle.speed * 1000
        descent = self._evidence.height_of(here._replace(x=end.x, y=end.y)) / self._vehicle.descent * 1000
        return max(level, descent) if self._mission.terrain else level + descent

    def _ample_time(self, here: Waypoint, place: Point) -> float:
        """To land there, by way of its own layer and round the others' columns."""
        vehicle, mission, evidence = self._vehicle, self._mission, self._evidence
        layer, height = evidence.top_of(self._air.layer), evidence.height_of(here)
        columns = 4 * (mission.separation + mission.margin) * len(mission.vehicles)
        speed = evidence.least_speed(self._name, self._flight.ends) * 0.9
        level = (self._space(here.depart).way(here.place, place) + columns) / speed
        vertical = (
            max(layer - height, 0) / vehicle.climb * (1 + vehicle.climb_surcharge / 1000)
            + max(layer, height) / vehicle.descent
        )
        return (level + vertical) * 1000 + 12 * vehicle.allowance

    def _sample(self, time: float) -> Sample:
        samples = self._flight.samples
        return next((sample for sample in samples if sample.position.depart >= time), samples[-1])

    def _could_not_descend(self, time: int) -> bool:
        sample = self._sample(time + _REACTION)
        way_out = self._space(time).way_out(sample.position.place)
        way_out *= self._vehicle.speed / self._evidence.least_speed(self._name, time)
        return self._lasts(sample) <= self._least_time(sample.position, way_out) + _CLOCK

    def _fall(self) -> None:
        limit = Limit.NO_TIME_TO_LAND if any(map(self._could_not_descend, self._upsets)) else None
        if self._is_uncommanded and self._upsets:
            limit = Limit.UNCOMMANDED
        self._findings.judge(
            Check.LANDING, f"{self._name} fell with a flat battery {at(self._flight.ends)}", limit
        )

    def _diversion(self, landing: Waypoint) -> str:
        told = [
            intent
            for intent, since in self._evidence.intents[self._name].items()
            if intent.vehicle == self._name and intent.diverted and since <= self._flight.ends
        ]
        if not any(is_at(landing, intent.landing.place) for intent in told):
            return "landed away from its end, and did not tell the team"
        zones = [
            known.zone for known in self._zones if known.since + _REACTION < landing.depart < known.until
        ]
        if Barriers(self._mission, zones).breach(landing.place, landing.place) and not self._is_uncommanded:
            return "landed in a zone"
        first = self._evidence.intents[self._name][told[0]]
        turned = self._sample(
            min(self._evidence.intents[self._name][one] for one in told if one.landing.place == landing.place)
        )
        assert self._end
        if any(
            not self._space(time).connects(self._flight.position(time).place, self._end)
            for time in (first, turned.position.depart)
        ):
            return ""
        lasts = self._lasts(turned, self._vehicle.endurance * _LAST_CHARGE)
        if lasts > self._ample_time(turned.position, self._end):
            return _END_IN_REACH
        used = {flight.track[-1].waypoint.place for flight in self._evidence.flights}
        used |= {one.landing.place for one in self._evidence.intents[self._name]}
        pads = {*self._mission.job.landing_sites, *(vehicle.start for vehicle in self._mission.vehicles)}
        for site in set(self._mission.job.landing_sites) - used if landing.place not in pads else ():
            if lasts > self._ample_time(turned.position, site):
                return _SITE_IN_REACH
        return ""

    def _has_just_recovered(self) -> bool:
        """Whether its drain eased while it was still measuring the one that made it divert."""
        evidence, name = self._evidence, self._name
        told = (
            since for one, since in evidence.intents[name].items() if one.vehicle == name and one.diverted
        )
        turned = min((since for since in told if since >= self._flight.begins), default=UNLIMITED)
        return any(
            turned - _MEASURING_DRAIN <= event.at <= turned + _CLOCK
            and event.amount < evidence.factor("drain", name, event.at - 1) * 1000
            for event in evidence.events("drain", name)
        )

    def _shortfall(self, end: Point) -> str:
        """From the moment at which even a straight way home would take reserve, it must do nothing else."""
        short = next(
            (
                sample.position
                for sample in self._flight.samples
                if self._lasts(sample, self._reserve) + _CLOCK < self._least_time_home(sample.position, end)
            ),
            None,
        )
        if short is None:
            return ""
        since = max([short.depart, *self._upsets]) + _REACTION
        here = self._flight.position(since)
        allowed = self._ample_time(here, end) + self._air.slots.cycle + _REACTION
        if any(waypoint.task and waypoint.depart > since for waypoint in self._flight.waypoints):
            return f"worked on, though it was short of energy {at(short.depart)}"
        return f"did not go home, though it was short of energy {at(short.depart)}" * (
            self._flight.ends > since + allowed
        )

    def _too_fast(self) -> str:
        vehicle, evidence = self._vehicle, self._evidence
        for before, after in pairwise(self._flight.waypoints):
            seconds, rise = (after.arrive - before.depart) * 1.02 / 1000 + 0.01, after.z - before.z
            way = complex(*after.place) - complex(*before.place)
            # A new wind takes hold at its next tick, or once it has left the stop that it is at.
            winds = [
                *evidence.winds_between(before.arrive - _REACTION, before.depart),
                evidence.wind_at(after.arrive),
            ]
            least = max(
                abs(way) / max(ground_speed_in(wind.velocity, vehicle, way) for wind in winds),
                rise / vehicle.climb,
                -rise / vehicle.descent,
            )
            if least > seconds:
                return f"flew faster than it can {at(before.depart)}"
        return ""

    def _as_planned(self) -> str:
        """With nothing gone wrong, only waiting for others in shared air may take half the reserve."""
        flight, may_wait = self._flight, self._air.shares_layer or self._air.pad_partners
        floor = min(self._reserve // 2 if may_wait else self._reserve, flight.samples[0].energy)
        if flight.samples[-1].energy < floor - _ROUNDING:
            return f"came down to {flight.samples[-1].energy} ms of endurance"
        is_late = flight.ends - max(flight.skew, 0) > self._mission.deadline + _CLOCK and not may_wait
        return f"landed after the deadline, {at(flight.ends)}" * is_late

    def _judge_wind(self) -> None:
        """For the first unforecast wind that has blown steadily for long enough to be measured."""
        evidence, flight, history = self._evidence, self._flight, self._evidence.director.sky.history
        ends = [*(since for since, _ in history[1:]), UNLIMITED]
        for (since, wind), until in zip(history, ends, strict=False):
            due = max(since, flight.begins) + _MEASURING
            is_new = (
                abs(wind.velocity - self._mission.wind.velocity) > _CLEAR_CHANGE + self._mission.wind.gust
            )
            if (
                is_new
                and due < min(until, flight.ends)
                and evidence.director.sky.has_estimates
                and not self._is_uncommanded
            ):
                is_told = any(time <= due and facts.winds for time, facts in evidence.told[self._name])
                self._findings.judge(
                    Check.WIND, f"{self._name} knew of no other wind {at(due)}" * (not is_told)
                )
                return

    def judge(self) -> None:
        flight, landing = self._flight, self._flight.track[-1].waypoint

        def report(check: Check, breach: str) -> None:
            limit = Limit.UNCOMMANDED if self._is_uncommanded and check is Check.SHORTFALL else None
            if breach in (_END_IN_REACH, _SITE_IN_REACH) and self._has_just_recovered():
                limit = Limit.RECOVERED
            self._findings.judge(check, breach and f"{self._name} {breach}", limit)

        self._judge_wind()
        if flight.has_fallen:
            self._fall()
            return
        report(Check.LANDING, self._too_fast())
        if flight.lost or self._evidence.is_taken_over(self._name, flight.ends):
            return
        if not flight.has_landed:
            report(Check.LANDING, "never landed")
        elif self._end and not is_at(landing, self._end):
            report(Check.DIVERSION, self._diversion(landing))
        if not self._upsets:
            report(Check.LANDING, self._as_planned())
        elif self._vehicle.endurance < UNLIMITED and flight.samples[-1].energy < self._reserve:
            report(Check.SHORTFALL, self._shortfall(landing.place))


def _end_of(evidence: Evidence, name: str) -> Point | None:
    """A vehicle with no end of its own keeps the first landing site that it is given."""
    end = evidence.mission.fleet[name].end
    if end == "site":
        routes = (intent for intent in evidence.intents[name] if intent.vehicle == name)
        return next(
            (
                one.landing.place
                for one in routes
                if one.landing.place in evidence.mission.job.landing_sites and len(one.waypoints) > 1
            ),
            None,
        )
    return end if isinstance(end, Point) else None


def judge_home(evidence: Evidence, findings: Findings) -> None:
    for flight in evidence.flights:
        _Flight(evidence, findings, flight, _end_of(evidence, flight.vehicle)).judge()
