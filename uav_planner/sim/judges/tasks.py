"""Nothing dropped, and nothing forgotten."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
from shapely import geometry

from uav_planner.airspace.sight import may_be_hidden
from uav_planner.kinds.search.check import probability_seen
from uav_planner.kinds.search.job import SearchJob
from uav_planner.model.facts import RECALL, revised
from uav_planner.model.geometry import Point
from uav_planner.model.mission import Target
from uav_planner.model.outcome import Outcome
from uav_planner.model.plan import tasks_of
from uav_planner.planning.check.flight import is_at
from uav_planner.sim.judges.evidence import Evidence
from uav_planner.sim.judges.findings import Check, Findings, Limit, at
from uav_planner.sim.judges.free_space import FreeSpace

# Of the probability in cells that lie in free air: a round footprint misses the rest at the turns.
_AMPLE_COVERAGE = 0.85
# In ms: how far behind its schedule a vehicle may be before it gives a window up, and its clock off.
_LATENESS, _CLOCK = 1_000, 500
# The share of the radio's range within which silence must be taken for a loss.
_TRUSTED = 0.7
_AT_ITS_HEIGHT = 10  # mm
_SEARCH = "search"


def _judge_services(evidence: Evidence, findings: Findings, targets: dict[str, Target]) -> None:
    for flight in evidence.flights:
        for waypoint in flight.waypoints:
            if target := targets.get(waypoint.task):
                late = _CLOCK + _LATENESS * bool(evidence.slowdowns(flight.vehicle))
                # A vehicle that joins with nobody to hear starts a mission clock of its own.
                late += max(evidence.team.skew(flight.vehicle), 0) * bool(
                    evidence.events("join", flight.vehicle)
                )
                begins = max(waypoint.arrive, target.opens)
                is_served = (
                    is_at(waypoint, target.at)
                    and (
                        not target.height
                        or abs(evidence.height_of(waypoint) - target.height) < _AT_ITS_HEIGHT
                    )
                    and waypoint.depart + _CLOCK >= begins + target.service
                    and begins <= target.closes + late
                )
                if not (is_served or evidence.is_uncommanded(flight.vehicle, flight.begins, waypoint.depart)):
                    findings.judge(
                        Check.ACCOUNTED, f"{target.id} was called served, and was not, {at(begins)}"
                    )


def _reached(evidence: Evidence, target: Target) -> bool:
    return any(
        math.dist(one.place, target.at) < 10 for flight in evidence.flights for one in flight.waypoints
    )


def _could_do_it_all(evidence: Evidence, space: FreeSpace) -> Iterator[tuple[str, Point]]:
    """The vehicles that are still whole and may fly, and where each stands."""
    director, mission = evidence.director, evidence.mission
    everyone, able = set(director.alive), director.able()
    last_start = max((event.at for event in evidence.events("command") if event.facts.commands), default=0)
    last_change = max([event.at for event in director.fired if not event.facts.commands], default=0)
    last_change = max(
        [last_change, *(time for told in evidence.told.values() for time, facts in told if facts.losses)]
    )
    drained = [flight.ends for flight in evidence.flights if evidence.events("drain", flight.vehicle)]
    last_change = max([last_change, *drained])  # such a vehicle may give work up until it lands
    for name, group in director.radio.groups(director.alive).items():
        here, vehicle = evidence.now[name], mission.fleet[name]
        is_whole = name in able and not (evidence.events("drain", name) or director.recorder.is_paused(name))
        is_walled_in = isinstance(vehicle.end, Point) and not space.connects(here.position.place, vehicle.end)
        was_cleared = mission.relaunch != "operator" or (
            group == everyone
            and last_start > last_change
            and not any(flight.begins <= last_start < flight.ends for flight in evidence.flights)
        )
        # Word that a find was false may not have reached it.
        is_whole = is_whole and not (
            mission.job.ends_on_find and evidence.team.vehicles[name].pilot.knowledge.changes.found
        )
        if is_whole and was_cleared and not (is_walled_in or space.way_out(here.position.place)):
            yield name, here.position.place


def _unconfirmed(evidence: Evidence, names: Iterable[str]) -> set[str]:
    """The work of vehicles that were due where none of these, as they stand at the end, can hear."""
    stated, true = evidence.mission.radio_range, evidence.director.radio.link.range
    reach, places = (
        _TRUSTED * min(stated, true) if stated else math.inf,
        [evidence.now[name].position[:3] for name in names],
    )
    work: set[str] = set()
    for name in names:
        knowledge = evidence.team.vehicles[name].pilot.knowledge
        for other, claim in knowledge.claims.items():
            pad = knowledge.intents[other].landing[:3]
            if all(
                math.dist(place, pad) > reach or (stated and may_be_hidden(evidence.mission, pad, place))
                for place in places
            ):
                work.update(claim.tasks, [_SEARCH] * bool(claim.lanes))
    return work


def _judge_search(
    evidence: Evidence, findings: Findings, job: SearchJob, space: FreeSpace, able: dict[str, Point]
) -> None:
    start, limit = next(iter(able.values())), Limit.UNCONFIRMED if _unconfirmed(evidence, able) else None
    cell, (west, south) = job.map.cell, job.map.corner
    rows, columns = np.indices(job.map.grid.shape).reshape(2, -1)
    is_free = [
        space.area.covers(box := geometry.box(x, y, x + cell, y + cell))
        and space.connects(start, Point(*box.centroid.coords[0]))
        for x, y in zip((west + columns * cell).tolist(), (south + rows * cell).tolist(), strict=True)
    ]
    values = job.map.grid * np.reshape(is_free, job.map.grid.shape)
    free = replace(job, map=replace(job.map, values=values.astype("<i8").tobytes()))
    if values.any():
        seen = (
            probability_seen(free, [(one.vehicle, one.waypoints) for one in evidence.flights])
            * 1e12
            / values.sum()
        )
        findings.judge(
            Check.ALL_SERVED,
            f"only {seen:.2f} of the probability was seen" * bool(seen < _AMPLE_COVERAGE),
            limit,
        )


def judge_nothing_dropped(evidence: Evidence, findings: Findings, outcome: Outcome, is_ample: bool) -> None:
    """`is_ample` says that any one vehicle could do all the work, so that none may be left."""
    facts, job, alive = outcome.facts, evidence.mission.job, evidence.director.alive
    targets = {target.id: target for target in revised(evidence.mission, facts).job.targets}
    _judge_services(evidence, findings, targets)
    is_called_off = RECALL in facts.commands or (job.ends_on_find and facts.found)
    # A vehicle goes by the zones that it has heard of, and of a withdrawal it may not have.
    space = FreeSpace(
        evidence.mission,
        {one.zone for name in alive for one in evidence.zones(name) if one.until > evidence.director.time},
    )
    able = dict(_could_do_it_all(evidence, space)) if is_ample and not is_called_off else {}
    if isinstance(job, SearchJob):
        if able:
            _judge_search(evidence, findings, job, space, able)
        return
    done = {task for flight in evidence.flights for task in tasks_of(flight.waypoints)}.union(facts.cancelled)
    done |= {point.point for point in facts.revealed if _reached(evidence, targets[point.point])}
    reasons = {task for task, reason in outcome.unserved if reason}
    latest = {name: one for name in alive for _, one in evidence.adoptions[name] if not one.adoption.keeps}
    in_plans = {task for one in latest.values() for task, _ in one.plan.unserved}
    heard_of = {name: {new.id for _, told in evidence.told[name] for new in told.added} for name in alive}
    at_risk = {end for risk in facts.risks for end in risk[:2]}
    planning = [name for name in evidence.director.able() if not evidence.director.recorder.is_paused(name)]
    findings.judge(Check.ACCOUNTED)
    if able:
        findings.judge(Check.ALL_SERVED)
    for task, target in targets.items():
        # A command is lost with its vehicle if that could tell nobody.
        knowing = [name for name in planning if target in job.targets or task in heard_of[name]]
        if task in done:
            continue
        limit = Limit.UNCONFIRMED if task in _unconfirmed(evidence, knowing) else None
        if job.visits_all and task not in reasons:
            findings.judge(Check.ACCOUNTED, f"{task} was neither served nor given up with a reason")
        elif job.visits_all and knowing and task not in in_plans and not is_called_off:
            findings.judge(Check.ACCOUNTED, f"no plan served {task}, or gave it up", limit)
        elif task not in at_risk and any(
            space.connects(able[name], target.at) for name in knowing if name in able
        ):
            limit = Limit.UNCONFIRMED if task in _unconfirmed(evidence, able) else None
            findings.judge(Check.ALL_SERVED, f"{task} was left, though it could have been served", limit)


def _ledger_of(evidence: Evidence, name: str) -> set[str] | None:
    member = evidence.team.vehicles[name].member
    return set(member.ledger.knowledge.facts.finished) if member else None


def judge_restart(evidence: Evidence, findings: Findings, name: str) -> None:
    """Just after a vehicle's software has started again, and before it has heard anyone."""
    if (known := _ledger_of(evidence, name)) is not None and evidence.knew[name]:
        forgotten = evidence.knew[name].keys() - known
        findings.judge(
            Check.REMEMBERED,
            forgotten and f"{name} forgot in a restart that {min(forgotten)} is finished" or "",
        )


def judge_nothing_forgotten(evidence: Evidence, findings: Findings) -> None:
    director = evidence.director
    for name, group in director.radio.groups(director.alive).items():
        due = {task for one in evidence.flights if one.vehicle in group for task in tasks_of(one.waypoints)}
        due = due.union(*(evidence.knew[other] for other in group))
        if (known := _ledger_of(evidence, name)) is not None and due:
            missing = due - known
            findings.judge(
                Check.SHARED, f"{name} does not know that {min(missing)} is finished" if missing else ""
            )
