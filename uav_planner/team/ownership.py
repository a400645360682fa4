"""Whose each task is. A vehicle claims its work in the ledger, so ownership survives any split or merge."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from itertools import pairwise

from uav_planner.model.facts import Claim, Facts, Knowledge, is_called_off, revised
from uav_planner.model.mission import Mission, Target


def _unswept(claim: Claim, swept_until: int) -> Claim:
    """Without the lanes that its vehicle has reported."""
    legs = [
        index
        for index, (a, b) in enumerate(pairwise(claim.lanes))
        if a.place != b.place and a.depart > swept_until
    ]
    return claim._replace(lanes=claim.lanes[max(legs[0] - 1, 0) :] if legs else ())


def reserved(
    facts: Facts, present: Collection[str], released: Collection[str], deferred: Collection[str]
) -> tuple[Claim, ...]:
    """The work that a plan leaves to the absent: not to those `released`, nor the lost unless `deferred`.

    Where a member claims a task too, the older claim stands. Both sides then see it the same way.
    """
    lost = {loss.vehicle for loss in facts.losses if loss.is_lost}
    members_since: dict[str, tuple[int, str]] = {}
    for claim in sorted(facts.claims, key=_age, reverse=True):
        members_since |= dict.fromkeys(claim.tasks if claim.vehicle in present else (), _age(claim))
    swept, closed = {sweep.vehicle: sweep.time for sweep in facts.sweeps}, {*facts.finished, *facts.cancelled}

    def left_to(claim: Claim) -> Claim:
        def stands(task: str) -> bool:
            return task not in members_since or (
                claim.vehicle not in lost and _age(claim) < members_since[task]
            )

        tasks = tuple(task for task in claim.tasks if task not in closed and stands(task))
        return _unswept(claim, swept.get(claim.vehicle, -1))._replace(tasks=tasks)

    out = {*present, *released, *lost.difference(deferred)}
    return tuple(left_to(claim) for claim in facts.claims if claim.vehicle not in out)


def _age(claim: Claim) -> tuple[int, str]:
    return claim.time, claim.vehicle


class Ownership:
    def __init__(self, mission: Mission, knowledge: Knowledge) -> None:
        self._mission, self._knowledge = mission, knowledge

    def _open(self, tasks: Iterable[str]) -> list[str]:
        return [task for task in tasks if task not in self._knowledge.closed]

    def open_targets(self, vehicle: str) -> list[Target]:
        claim = self._knowledge.claims.get(vehicle)
        tasks = set(self._open(claim.tasks if claim else ()))
        targets = revised(self._mission, self._knowledge.changes).job.targets if tasks else ()
        return [target for target in targets if target.id in tasks]

    def is_urgent(self, vehicle: str, time: int, until: int) -> bool:
        """Whether it has a task of high priority, or one whose time runs out between now and `until`."""
        lowest = min((target.priority for target in self._mission.job.targets), default=0)
        return any(
            target.priority > lowest or time < min(target.closes, self._mission.deadline) < until
            for target in self.open_targets(vehicle)
        )

    def has_work(self, vehicle: str) -> bool:
        """Whether it has claimed anything that is not known to be done."""
        knowledge, claim = self._knowledge, self._knowledge.claims.get(vehicle)
        if claim is None or is_called_off(self._mission, knowledge.changes):
            return False
        is_open = any(task not in knowledge.closed for task in claim.tasks)
        return is_open or bool(_unswept(claim, knowledge.swept_until.get(vehicle, -1)).lanes)

    def survey(
        self, members: Collection[str], deferred: Collection[str]
    ) -> tuple[list[str], set[tuple[str, ...]]]:
        """The open tasks that are nobody's; and each that a member must give up, with who else claims it."""
        knowledge, changes = self._knowledge, self._knowledge.changes
        if is_called_off(self._mission, changes):
            return [], set()
        owners: dict[str, list[str]] = defaultdict(list)
        for claim in sorted(knowledge.claims.values(), key=_age):
            for task in self._open(claim.tasks) if not changes.is_lost(claim.vehicle) else ():
                owners[task].append(claim.vehicle)
        waiting = {task for name in deferred for task in knowledge.claims[name].tasks}
        tasks = self._open(target.id for target in revised(self._mission, changes).job.targets)
        return [task for task in tasks if task not in owners and task not in waiting], {
            (task, *names) for task, names in owners.items() if any(name in members for name in names[1:])
        }
