"""One member's round, event by event."""

from support.missions import route, scattered, team
from uav_planner.api import load_mission
from uav_planner.model.geometry import Point
from uav_planner.model.messages import (
    Adopted,
    AnchorOffer,
    AnchorRequest,
    Answer,
    Order,
    Solved,
    SolveRequest,
    Telemetry,
    Tick,
)
from uav_planner.model.plan import Settings
from uav_planner.model.snapshot import anchor_at_start
from uav_planner.planning.planner import Planner
from uav_planner.team.gate import Identity
from uav_planner.team.member import Member, Options

MISSION = load_mission(route(team(1), scattered(3)))


def on_the_ground(time=None, idle=True):
    return Telemetry(time, Point(0, 0), 0, False, 10**6, idle)


class Script:
    def __init__(self):
        self.member, self.now, self.said = Member(MISSION, Identity(0, 1, 0), Options()), 0, []

    def tell(self, *events):
        for event in events:
            self.said += self.member.handle(event, self.now)

    def wait(self, seconds, telemetry):
        for _ in range(5 * seconds):
            self.now += 200
            self.tell(telemetry, Tick())

    def all(self, kind):
        return [message for message in self.said if isinstance(message, kind)]

    def order_a_slow_first_plan(self):
        self.tell(Solved())
        self.wait(2, on_the_ground())
        self.tell(AnchorOffer(1, anchor_at_start(MISSION, MISSION.vehicles[0]), underway=False))
        self.wait(30, on_the_ground())
        (request,) = self.all(SolveRequest)
        self.tell(Planner(MISSION, Settings(effort=0.01)).answer(request))
        assert [order.round for order in self.all(Order)] == [1]
        return self


def test_a_slow_first_plan_stands_when_the_clock_is_seen_to_start_before_the_pilots_answer():
    script = Script().order_a_slow_first_plan()
    script.tell(on_the_ground(-1500, idle=False), Answer(1, 0))
    assert [adopted.adoption.round for adopted in script.all(Adopted)] == [1]
    assert [request.round for request in script.all(AnchorRequest)] == [1]


def test_once_the_clock_runs_an_unanswered_order_gives_way_to_the_next_round():
    script = Script().order_a_slow_first_plan()
    script.wait(2, on_the_ground(-1500, idle=False))
    assert [request.round for request in script.all(AnchorRequest)] == [1, 2] and not script.all(Adopted)
