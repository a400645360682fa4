"""What the `online_search` node does: a revealed point goes in, a decision and a price come out."""

import math

from uav_planner.kinds.explore.airways import Airways
from uav_planner.kinds.explore.territory import CLOSED, KNOWN, UNKNOWN, Policy, Territory, View
from uav_planner.kinds.explore.values import quantised
from uav_planner.model.facts import Facts, Knowledge, Revealed, revised
from uav_planner.model.messages import Decision, Learned, Question, RevealedPoint
from uav_planner.model.mission import Mission, Vehicle
from uav_planner.model.units import BILLION, from_milli

# The pilot is told this many points ahead, to have somewhere to go if an answer fails to come.
_ONWARD = 8


class OnlineSearch:
    def __init__(self, mission: Mission, vehicle: Vehicle, policy: Policy) -> None:
        self._mission, self._vehicle, self._policy = mission, vehicle, policy
        self._knowledge = Knowledge()
        self._values: dict[str, Revealed] = {}
        self._done: set[str] = set()
        self._passed: set[str] = set()  # decided on during this flight, which is final until the next
        self._perceived: dict[str, Revealed] = {}
        self._pending: Question | None = None
        self._territory: Territory | None = None
        self._made_for: object = None
        self._flight = 0

    def handle(self, event: object, clock: int) -> list[object]:
        if isinstance(event, Learned):
            self._learn(self._knowledge.add(event.facts))
        elif isinstance(event, Question):
            self._pending = event
        elif isinstance(event, RevealedPoint) and math.isfinite(event.payoff) and 0 <= event.cost < math.inf:
            self._perceived[event.point] = quantised(event.point, event.payoff, event.cost)
        question = self._pending
        if question is None:
            return []
        revealed = self._values.get(question.point) or self._perceived.pop(question.point, None)
        if question.point and not revealed:
            return []
        self._pending = None
        return [self._decide(question, revealed)]

    def _learn(self, news: Facts) -> None:
        for value in news.revealed:
            self._values.setdefault(value.point, value)
        self._done.update(news.finished, news.cancelled)
        self._mark([*news.finished, *news.cancelled, *(value.point for value in news.revealed)])

    def _mark(self, points: list[str]) -> None:
        for point in points:
            if self._territory and (index := self._territory.index_of.get(point)) is not None:
                value = self._values.get(point)
                closed = point in self._done or point in self._passed or (value and not value.payoff)
                self._territory.states[index] = CLOSED if closed else KNOWN if value else UNKNOWN

    def _survey(self, question: Question) -> Territory:
        changes, territory = self._knowledge.changes, self._territory
        needs = question.share, changes.obstacles, changes.added, changes.winds
        is_on_it = territory and (
            question.point in territory.index_of or question.place == territory.places[territory.origin]
        )
        is_stale = needs != self._made_for or not is_on_it
        if territory is None or is_stale:
            share, mission = set(question.share), revised(self._mission, changes)
            points = [target for target in mission.job.targets if target.id in share]
            territory = self._territory = Territory(
                Airways(mission, self._vehicle, changes.obstacles), points, question.place
            )
            self._made_for = needs
        if question.flight != self._flight:
            self._passed.clear()
        if is_stale or question.flight != self._flight:
            self._flight = question.flight
            self._mark(list(territory.index_of))
        return territory

    def _decide(self, question: Question, revealed: Revealed | None) -> Decision:
        territory = self._survey(question)
        if revealed:
            self._values.setdefault(revealed.point, revealed)
            self._passed.add(revealed.point)
            self._mark([revealed.point])
        here = territory.index_of.get(question.point, territory.origin)
        view = View(territory, here, question.budget, question.later, question.flight, self._values)
        choice = self._policy.choose(view, revealed)
        if view.later and not (question.point or choice.onward):
            # It would leave everything to later flights, and none follows a flight that is not flown.
            choice = self._policy.choose(view._replace(later=0), None)
        onward = tuple(territory.points[point].id for point in choice.onward[:_ONWARD])
        payoff, cost = (revealed.payoff / BILLION, from_milli(revealed.cost)) if revealed else (0.0, 0.0)
        search = bool(choice.search) and question.point not in self._done
        return Decision(question.serial, question.point, search, float(choice.price), payoff, cost, onward)
