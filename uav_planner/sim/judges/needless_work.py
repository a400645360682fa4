"""No needless work: a vehicle that is only out of earshot costs the team next to nothing."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise

from uav_planner.model.plan import Waypoint
from uav_planner.model.units import UNLIMITED
from uav_planner.sim.judges.evidence import Evidence, TrueFlight
from uav_planner.sim.judges.findings import Check, Findings, Limit

# Against the first plan, which a perfect radio would have flown.
_FURTHER, _LATER = 1.05, 1.05
# Events that leave every vehicle and its work as they were.
_HARMLESS = ("jump", "drift")


def _length(routes: Iterable[Sequence[Waypoint]]) -> float:
    return sum(math.dist(a.place, b.place) for route in routes for a, b in pairwise(route))


def _has_landed_afar(evidence: Evidence, name: str, finder: str, time: int) -> bool:
    def last_flight(vehicle: str) -> TrueFlight | None:
        flights = [one for one in evidence.flights if one.vehicle == vehicle and one.begins <= time]
        return flights[-1] if flights else None

    flight, finders = last_flight(name), last_flight(finder)
    place = finders.position(time).place if finders else evidence.mission.fleet[finder].start
    reach = evidence.director.radio.link.range
    return bool(flight and flight.ends <= time and math.dist(flight.position(time).place, place) > reach)


def _limit(evidence: Evidence) -> Limit | None:
    """By the first time that one vehicle held another lost."""
    if evidence.mission.radio_range or not evidence.losses:
        return None
    time, finder, name = min(evidence.losses)
    if time < evidence.met_again.get(finder, UNLIMITED):
        return Limit.RANGE_UNKNOWN
    return Limit.DISTANT_PAD if _has_landed_afar(evidence, name, finder, time) else None


def judge_needless_work(evidence: Evidence, findings: Findings) -> None:
    """Where nothing but range and short bursts stood between the vehicles."""
    mission, link = evidence.mission, evidence.director.radio.link
    is_quiet = all(event.action in _HARMLESS for event in evidence.director.fired)
    is_quiet = is_quiet and not any(map(evidence.slowdowns, mission.fleet))
    first = [adoptions[0][1] for adoptions in evidence.adoptions.values() if adoptions]
    began_together = all(len(adopted.adoption.members) == len(mission.vehicles) for adopted in first)
    if not (
        is_quiet
        and began_together
        and evidence.flights
        and (link.range < UNLIMITED or link.burst_every or link.hills)
    ):
        return
    limit = _limit(evidence)
    reached = {
        (item.waypoint.task or item.revealed, one.vehicle) for one in evidence.flights for item in one.track
    }
    twice = [task for task, count in Counter(task for task, _ in reached).items() if task and count > 1]
    findings.judge(Check.NO_REPEATS, f"{min(twice)} was flown to by two vehicles" if twice else "", limit)
    # A task that its payload has failed at is flown to again, which the first plan could not hold.
    if not mission.job.has_timetable or evidence.director.recorder.knowledge.changes.failures:
        return
    planned = [route.waypoints for route in first[0].plan.routes]
    further = _length(flight.waypoints for flight in evidence.flights) / max(_length(planned), 1)
    findings.judge(
        Check.NO_DETOUR, f"the team flew {further:.2f} times as far as planned" * (further > _FURTHER), limit
    )
    later = max(flight.ends for flight in evidence.flights) / max(route[-1].depart for route in planned)
    findings.judge(
        Check.NO_DETOUR, f"the team took {later:.2f} times as long as planned" * (later > _LATER), limit
    )
