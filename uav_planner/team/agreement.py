"""The pure steps of a round: from pledges to a snapshot, and from votes to one plan."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from uav_planner.model.facts import revised
from uav_planner.model.geometry import Point
from uav_planner.model.mission import Job, Mission
from uav_planner.model.plan import Plan
from uav_planner.model.snapshot import Column, Snapshot
from uav_planner.planning.check.checker import check
from uav_planner.team.ledger import Ledger
from uav_planner.team.ownership import reserved
from uav_planner.team.wire import Pledge, Vote


def stood_in_for(mission: Mission, pledges: Sequence[Pledge]) -> set[str]:
    """Those in doubt whose tasks the members put after their own. Only a route can be added to like that."""
    names = {
        name for pledge in pledges if pledge.keeps and mission.job.visits_all for name in pledge.doubtful
    }
    suspects_own_radio = len(pledges) == 1 and len(names) > 1
    return set() if suspects_own_radio else names


def tasks_stood_in_for(mission: Mission, pledges: Sequence[Pledge], ledger: Ledger) -> set[str]:
    """By the claims that the round was planned on, as a newer one may have come while it was solved."""
    names = stood_in_for(mission, pledges)
    facts = ledger.facts_in(pledge.holdings for pledge in pledges) if names else None
    return {
        task for claim in (facts.claims if facts else ()) if claim.vehicle in names for task in claim.tasks
    }


def snapshot_of(mission: Mission, pledges: Sequence[Pledge], ledger: Ledger) -> Snapshot | None:
    """The same for every member that holds these pledges; None while it lacks facts that they name."""
    facts = ledger.facts_in(pledge.holdings for pledge in pledges)
    if facts is None or len({(pledge.underway, pledge.keeps) for pledge in pledges}) > 1:
        return None
    present = {pledge.anchor.vehicle for pledge in pledges}
    columns = {site for pledge in pledges for site in pledge.sites}
    for vehicle in mission.vehicles:
        columns |= {
            Column(vehicle.id, place) for place in (vehicle.start, vehicle.end) if isinstance(place, Point)
        }
    absent = tuple(sorted(column for column in columns if column.vehicle not in present))
    intents = tuple(intent for intent in facts.intents if intent.vehicle not in present)
    # While members keep their own work, that of the lost waits for the round that shares it out.
    deferred = set(mission.fleet).intersection(*(pledge.deferred for pledge in pledges if not pledge.keeps))
    claims = reserved(facts, present, stood_in_for(mission, pledges), deferred)
    # An anchor does not hold an explorer's work, nor that of later flights.
    if pledges[0].keeps and (mission.job.flights > 1 or not mission.job.has_timetable):
        claims = tuple(claim for claim in facts.claims if claim.vehicle in present) + claims
    facts = replace(facts, intents=intents, claims=claims)
    return Snapshot(tuple(pledge.anchor for pledge in pledges), facts, absent, pledges[0].underway)


def _rank(job: Job, plan: Plan) -> tuple[int, list[int], int, str]:
    unserved, lost = {task for task, _ in plan.unserved}, Counter[int]()
    for target in job.targets:
        lost[-target.priority] += max(target.value, 1) * (target.id in unserved)
    return (
        len(plan.unseparated),
        [lost[level] for level in sorted(lost)],
        -plan.objective if job.is_maximised else plan.objective,
        plan.digest,
    )


def best_plan(mission: Mission, snapshot: Snapshot, votes: Sequence[Vote]) -> Plan | None:
    """The best of differing plans that passes the checker; None while one is still to come."""
    plans = {vote.digest: vote.plan for vote in votes if vote.plan and vote.plan.digest == vote.digest}
    if any(vote.digest and vote.digest not in plans for vote in votes):
        return None
    for plan in sorted(plans.values(), key=partial(_rank, revised(mission, snapshot.facts).job)):
        if all(violation.flyable for violation in check(mission, plan, snapshot)):
            return plan
    return None
