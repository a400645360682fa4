"""How members come to fly one plan.

1. A member opens a round when its plan no longer fits, and joins any open round that is later than
   its own.
2. It pledges one anchor in each round.
3. When all its members have pledged, and count the same members, it solves their snapshot and votes.
4. It orders the plan flown when all votes agree. Where they differ, all take the best that is sound.
5. A round that is not agreed before its anchors gives way to the next, with anchors further ahead.
   The vehicle flies its old route all the while, so nothing is lost by a round that fails.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from uav_planner.airspace.own_air import own_airs
from uav_planner.model.messages import (
    Adopted,
    Adoption,
    AnchorOffer,
    AnchorRequest,
    Answer,
    Notice,
    Order,
    Solved,
    SolveRequest,
)
from uav_planner.model.mission import Mission
from uav_planner.model.plan import Plan, tasks_of
from uav_planner.model.snapshot import Column, Snapshot
from uav_planner.team.agreement import best_plan, snapshot_of, tasks_stood_in_for
from uav_planner.team.fit import Cause, Fit
from uav_planner.team.ledger import Ledger
from uav_planner.team.timing import BEAT, EXCHANGE, MOST_RETRIES, RETRY
from uav_planner.team.wire import Pledge, Status, Vote

# How long a member waits for its own planner once another has voted, before take-off and after.
_FIRST_PATIENCE, _PATIENCE = 20_000, 1_000
# A re-plan is expected to take this fraction of the first plan's time, until one has been timed.
_REPLAN_DIVISOR = 5
_LONGEST_SOLVE = 600_000


@dataclass
class _Ballot:
    """One member's work on one snapshot."""

    pledges: list[Pledge]
    snapshot: Snapshot
    asked_at: int
    plan: Plan | None = None
    outvoted_at: int | None = None  # when another member was first seen to have voted
    chosen: Plan | None = None


class Rounds:
    def __init__(
        self, mission: Mission, me: int, ledger: Ledger, outbox: list[object], time_scale: float
    ) -> None:
        self._mission, self._ledger, self._outbox, self._time_scale = mission, ledger, outbox, time_scale
        self._ids = [vehicle.id for vehicle in mission.vehicles]
        self._me = me
        self.number = 0
        self.is_open = False
        self.pledge: Pledge | None = None
        self.vote: Vote | None = None
        self.adoption: Adoption | None = None
        self.solve_time = 0
        self.fit = Fit(mission, ledger, self._ids[me])
        self._keeps = False
        self._ballot: _Ballot | None = None
        self._sites: set[Column] = set()
        self._absent: tuple[str, ...] = ()  # when it asked for its anchor
        air = own_airs(mission)[self._ids[me]]
        self._sharers = set(self._ids) if air.shares_layer else air.pad_partners
        self._attempt = self._first_opened = self._opened = self._lead = 0

    def open(self, peers: Sequence[Status], now: int, cause: Cause) -> None:
        """Join the latest round that is still open, or else begin the next."""
        adopted = max((peer.adoption.round for peer in peers if peer.adoption), default=0)
        pledged = max((peer.pledge.round for peer in peers if peer.pledge), default=0)
        self.number = max(self.number + 1, adopted + 1, pledged)
        # A round that calls it again just after a plan shows that the last was too short for someone.
        is_retry = self.is_open or (
            self.adoption and not cause.text and now - self._opened <= self._lead + BEAT
        )
        self._attempt = self._attempt + 1 if is_retry else 0
        if not self.is_open:
            self._first_opened = now
            if cause.text and self.adoption:
                self._outbox.append(Notice("round", f"re-planning, as {cause.text}"))
        # One member's reason to plan afresh holds for all.
        calls = [peer.open_pledge.keeps for peer in peers if peer.open_pledge]
        self._keeps = all([*calls, cause.keeps or not cause.text, self._keeps or not self.is_open])
        slowest = max([self.solve_time, *(peer.solve_time for peer in peers)])
        self._lead = EXCHANGE + slowest * 3 // 2 + RETRY * min(self._attempt, MOST_RETRIES)
        self.is_open, self._opened = True, now
        self.pledge = self.vote = self._ballot = None
        self._absent = self._absent_beside(peers)
        self._outbox.append(
            AnchorRequest(self.number, round(self._lead * self._time_scale), self._absent, self._keeps)
        )

    def _absent_beside(self, peers: Sequence[Status]) -> tuple[str, ...]:
        present = {self._me, *(peer.vehicle for peer in peers)}
        return tuple(name for index, name in enumerate(self._ids) if index not in present)

    def take_offer(self, offer: AnchorOffer) -> None:
        if self.is_open and offer.round == self.number and not self.pledge:
            self.pledge = Pledge(
                self.number,
                offer.anchor,
                offer.underway,
                self._ledger.holdings,
                tuple(sorted(self._sites)),
                self._keeps,
                self.fit.doubtful,
                self.fit.deferred,
            )

    def take_plan(self, solved: Solved, now: int) -> None:
        ballot = self._ballot
        is_awaited = ballot is not None and ballot.snapshot.digest == solved.snapshot
        if ballot and is_awaited:
            took = now - ballot.asked_at
            self.solve_time = min(
                took if ballot.snapshot.underway else took // _REPLAN_DIVISOR, _LONGEST_SOLVE
            )
            if not self.vote:
                ballot.plan = solved.plan
                self.vote = Vote(solved.snapshot, solved.plan.digest if solved.plan else "")
        elif solved.plan and self.is_open:
            # Too late for its round: the next must allow for a solve as slow as this one.
            self.solve_time = min(max(self.solve_time, solved.plan.solve_time), _LONGEST_SOLVE)

    def take_answer(self, answer: Answer, peers: Sequence[Status], now: int) -> None:
        ballot = self._ballot
        if not (self.is_open and answer.round == self.number and ballot and ballot.chosen):
            return
        if answer.refusal:
            self.open(peers, now, Cause())
            return
        plan, snapshot = ballot.chosen, ballot.snapshot
        members = tuple(anchor.vehicle for anchor in snapshot.anchors)
        self.adoption = Adoption(self.number, members, snapshot.digest, plan.digest, answer.time, self._keeps)
        self.is_open = False
        self.fit.adopt(snapshot, plan, ballot.pledges)
        self._sites.update(site for pledge in ballot.pledges for site in pledge.sites)
        self._sites.update(
            Column(route.vehicle, route.waypoints[-1].place)
            for route in plan.routes
            if self._mission.fleet[route.vehicle].end == "site"
        )
        self._outbox.append(Adopted(self.adoption, plan, now - self._first_opened))

    def _has_failed(self, peers: Sequence[Status], now: int) -> bool:
        # A member can adopt the plan and open the next round before anyone has seen its vote.
        is_overtaken = not self._is_adopted(peers) and any(
            peer.pledge and (peer.pledge.round, not peer.pledge.keeps) > (self.number, not self._keeps)
            for peer in peers
        )
        # Where it may leave shared air depends on who is absent.
        is_outdated = not self._sharers.isdisjoint(set(self._absent_beside(peers)) - set(self._absent))
        return is_overtaken or is_outdated or now - self._opened > self._lead + BEAT

    def advance(
        self, peers: Sequence[Status], members: tuple[int, ...], now: int, clock_runs: bool, cause: Cause
    ) -> None:
        """Take an open round as far as it can go."""
        if self.pledge and not clock_runs:
            # Anchors go stale only once the mission's clock starts, so until then solving may take any time.
            self._opened = now
        if self._has_failed(peers, now):
            self.open(peers, now, cause)
        elif self.pledge and not (self._ballot and self._ballot.chosen):
            self._ask_planner(peers, members, now)
            if self._ballot and self._ballot.plan and self._is_adopted(peers):
                self._order(self._ballot, self._ballot.plan)
            elif self._ballot and self._ballot.pledges == self._pledges(peers):
                self._count_votes(self._ballot, peers, now)

    def _pledges(self, peers: Sequence[Status]) -> list[Pledge]:
        by_vehicle = sorted(
            [(self._me, self.pledge), *((peer.vehicle, peer.pledge) for peer in peers)],
            key=lambda pair: pair[0],
        )
        pledges = [pledge for _, pledge in by_vehicle if pledge and pledge.round == self.number]
        return pledges if len(pledges) == len(by_vehicle) else []

    def _ask_planner(self, peers: Sequence[Status], members: tuple[int, ...], now: int) -> None:
        if any(peer.members != members for peer in peers):
            return
        pledges = self._pledges(peers)
        if not pledges or (self._ballot and self._ballot.pledges == pledges):
            return
        if snapshot := snapshot_of(self._mission, pledges, self._ledger):
            self._ballot, self.vote = _Ballot(pledges, snapshot, now), None
            self._outbox.append(SolveRequest(snapshot))

    def _count_votes(self, ballot: _Ballot, peers: Sequence[Status], now: int) -> None:
        digest = ballot.snapshot.digest
        votes = [peer.vote for peer in peers if peer.vote and peer.vote.snapshot == digest]
        if not self.vote:
            self._consider_abstaining(ballot, votes, now)
        if not self.vote:
            return
        votes.append(self.vote)
        if len({vote.digest for vote in votes}) > 1:
            if ballot.plan and not self.vote.plan:
                self.vote = votes[-1] = replace(self.vote, plan=ballot.plan)
            if len(votes) > len(peers) and (best := best_plan(self._mission, ballot.snapshot, votes)):
                self._outbox.append(
                    Notice(
                        "disagreement", f"the planners differ; taking the best sound plan, {best.digest[:12]}"
                    )
                )
                self._order(ballot, best)
        elif ballot.plan and len(votes) > len(peers):
            self._order(ballot, ballot.plan)

    def _consider_abstaining(self, ballot: _Ballot, votes: Sequence[Vote], now: int) -> None:
        if ballot.outvoted_at is None:
            ballot.outvoted_at = now if any(vote.digest for vote in votes) else None
            return
        patience = (
            _PATIENCE + self.solve_time
            if ballot.snapshot.underway
            else _FIRST_PATIENCE + ballot.outvoted_at - ballot.asked_at
        )
        if now - ballot.outvoted_at > patience:
            self.vote = Vote(ballot.snapshot.digest, "")
            self._outbox.append(
                Notice("planner", "its planner does not answer; it will check the others' plan and fly that")
            )

    def _is_adopted(self, peers: Sequence[Status]) -> bool:
        """Whether a member flies this vehicle's own plan. It has seen every vote, so none need be
        waited for."""
        ballot = self._ballot
        own = ballot and ballot.plan and (ballot.snapshot.digest, ballot.plan.digest)
        return any(peer.adoption and (peer.adoption.snapshot, peer.adoption.digest) == own for peer in peers)

    def _order(self, ballot: _Ballot, plan: Plan) -> None:
        ballot.chosen = plan
        vehicle = self._ids[self._me]
        route, theirs = (
            plan.route_of(vehicle),
            tasks_stood_in_for(self._mission, ballot.pledges, self._ledger),
        )
        flights = plan.flights_of(vehicle)
        standing_in = tuple(task for one in flights for task in tasks_of(one.waypoints) if task in theirs)
        self._outbox.append(Order(self.number, route, plan.share_of(vehicle), standing_in, flights[1:]))
