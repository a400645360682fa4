"""Whether the plan that a vehicle flies still fits what it knows, and so whether a round is due.

Meeting or parting is no reason for one. A round plans afresh where the mission, the airspace or the owners
of tasks have changed. Where only a vehicle is in doubt, or no longer is, each member keeps its own work.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from uav_planner.model.facts import NO_FACTS, RECALL, Facts, is_called_off
from uav_planner.model.messages import Adoption
from uav_planner.model.mission import Mission
from uav_planner.model.plan import Plan
from uav_planner.model.snapshot import Snapshot
from uav_planner.team.agreement import stood_in_for
from uav_planner.team.ledger import Ledger
from uav_planner.team.ownership import Ownership
from uav_planner.team.wire import Pledge, Status

# Ledgers that have just met may take this long to merge, in ms, and until then tasks seem to have no owner.
_MERGING = 1_500


class Cause(NamedTuple):
    text: str = ""  # empty if the plan fits
    keeps: bool = False  # each member keeps its own work


class Fit:
    def __init__(self, mission: Mission, ledger: Ledger, me: str) -> None:
        self._mission, self._ledger, self._me = mission, ledger, me
        self.ownership = Ownership(mission, ledger.knowledge)
        self._changes = self._bearing = self._planned_for = NO_FACTS
        self._lost: set[str] = set()  # whose work has been shared out
        self.doubtful: tuple[str, ...] = ()  # in this vehicle's view
        self.deferred: tuple[str, ...] = ()  # the lost whose work is to wait
        self._planned_doubts: set[str] = set()  # of any member
        self._own_doubts: set[str] = set()  # those of them that this vehicle has had
        self._doubters: dict[str, set[str]] = {}  # by vehicle that the plan stands in for
        self._given_up: dict[str, set[str]] = {}  # by task: those who could not serve it
        self._disputed: set[tuple[str, ...]] = set()  # claims that a plan has had its chance to settle
        self._surveyed: object = None
        self._misfit, self._misfit_since = "", 0

    @property
    def is_merging(self) -> bool:
        """Whether it cannot tell yet if the members' claims fit together."""
        return self._surveyed is None or bool(self._misfit)

    def _bearing_of(self, changes: Facts) -> Facts:
        """What a plan depends on."""
        commands = (RECALL,) * is_called_off(self._mission, changes)
        return replace(changes, commands=commands, found=(), dismissed=(), withdrawn=(), losses=())

    def adopt(self, snapshot: Snapshot, plan: Plan, pledges: Sequence[Pledge]) -> None:
        members = {anchor.vehicle for anchor in snapshot.anchors}
        self._planned_doubts = {name for pledge in pledges for name in pledge.doubtful} - members
        self._own_doubts &= self._planned_doubts
        self._doubters = {
            name: {pledge.anchor.vehicle for pledge in pledges if name in pledge.doubtful}
            for name in stood_in_for(self._mission, pledges) - members
        }
        self._surveyed, self._misfit = None, ""
        if pledges[0].keeps:
            return
        self._planned_for = self._bearing_of(snapshot.facts.changes)
        self._lost = {loss.vehicle for loss in snapshot.facts.losses if loss.is_lost} - members
        self._lost -= {claim.vehicle for claim in snapshot.facts.claims}
        self._given_up = {task: self._given_up.get(task, set()) | members for task, _ in plan.unserved}
        self._disputed |= self.ownership.survey(members, ())[1]

    def _misfit_among(self, members: tuple[str, ...]) -> str:
        unowned, disputed = self.ownership.survey(members, self.deferred)
        for task in unowned:
            if not self._given_up.get(task, set()).issuperset(members):
                return f"{task} is nobody's"
        # Explorers settle this by themselves, as they pass over what another has reached.
        if self._mission.job.visits_all and (disputed := disputed - self._disputed):
            return f"two vehicles claim {min(disputed)[0]}"
        return ""

    def _owners_have_changed(
        self, adoption: Adoption, peers: Sequence[Status], members: tuple[str, ...], now: int
    ) -> str:
        claims, ids = self._ledger.knowledge.claims, list(self._mission.fleet)
        adoptions = [(self._me, adoption), *((ids[peer.vehicle], peer.adoption) for peer in peers)]
        if not all(one and name in claims and claims[name].round == one.round for name, one in adoptions):
            self._surveyed, self._misfit = None, ""  # a claim is still on its way
        elif self._surveyed != (state := (self._ledger.holdings, members, self.deferred)):
            misfit = self._misfit_among(members)
            self._misfit_since = self._misfit_since if self._misfit and misfit else now
            self._surveyed, self._misfit = state, misfit
        return self._misfit if now - self._misfit_since >= _MERGING else ""

    def _losses_have_changed(self, changes: Facts) -> str:
        for loss in changes.losses:
            if (
                loss.is_lost
                and loss.vehicle not in (*self._lost, *self.deferred)
                and self.ownership.has_work(loss.vehicle)
            ):
                return f"{loss.vehicle} is lost"
            if not loss.is_lost and loss.vehicle in self._lost:
                return f"{loss.vehicle} is back"
        return ""

    def _doubts_have_changed(self, changes: Facts, members: tuple[str, ...]) -> str:
        self._own_doubts.update(self.doubtful)
        for name in self.doubtful:
            if name not in self._planned_doubts:
                return f"{name} is in doubt"
        # Whoever had a doubt calls it off, but cannot once it has left the team.
        inherited = {name for name, doubters in self._doubters.items() if doubters.isdisjoint(members)}
        for name in sorted(((self._own_doubts & self._planned_doubts) | inherited).difference(self.doubtful)):
            if name in self.deferred or not changes.is_lost(name):
                return f"{name} is no longer in doubt"
        return ""

    def cause(
        self,
        adoption: Adoption | None,
        peers: Sequence[Status],
        members: tuple[str, ...],
        deviation: str,
        now: int,
    ) -> Cause:
        if adoption is None:
            return Cause("it has no plan")
        if (changes := self._ledger.knowledge.changes) is not self._changes:
            self._changes, self._bearing = changes, self._bearing_of(changes)
        if self._bearing != self._planned_for:
            return Cause("the mission or the airspace has changed")
        missed = [
            theirs.keeps
            for theirs in (peer.adoption for peer in peers if peer.adoption)
            if self._me in theirs.members
            and theirs.round >= adoption.round
            and theirs.digest != adoption.digest
        ]
        afresh = (
            self._losses_have_changed(changes)
            or deviation
            or self._owners_have_changed(adoption, peers, members, now)
        )
        if afresh or missed:
            return Cause(
                afresh or "another flies a plan that this one has missed", not afresh and all(missed)
            )
        return Cause(self._doubts_have_changed(changes, members), keeps=True)
