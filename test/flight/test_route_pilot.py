import pytest

from support.missions import route, scattered, team
from uav_planner.api import load_mission
from uav_planner.flight.kinematic import KinematicAirframe
from uav_planner.kind import kind_of
from uav_planner.model.facts import PAUSE, Claim, Facts, Intent, Knowledge
from uav_planner.model.messages import AnchorRequest, Learned, Observed, Order, SetClock, Tick
from uav_planner.model.plan import Settings, Waypoint
from uav_planner.planning.solve import solve


def pilot_and_order():
    mission = load_mission(route(team(1), scattered(3)))
    pilot = kind_of(mission).pilot(
        mission, mission.vehicles[0], KinematicAirframe(mission, mission.vehicles[0]), True
    )
    return pilot, Order(1, solve(mission, Settings(effort=0.01)).route_of("uav1"))


@pytest.mark.parametrize("turn", [1, -1])
def test_a_pause_keeps_it_on_the_ground_whether_it_comes_before_or_after_the_order(turn):
    pilot, order = pilot_and_order()
    for event in (AnchorRequest(1, 2000), *(order, Learned(PAUSE))[::turn]):
        pilot.handle(event, 0)
    assert not pilot.handle(Tick(), 20_000)[-1].airborne


def test_the_team_follows_its_new_route_though_a_restart_has_put_its_clock_back():
    pilot, order = pilot_and_order()
    standing = (Waypoint(0, 0, 0, 90_000, 90_000),)
    earlier = Facts(
        intents=(Intent("uav1", 90_000, 7, False, standing),), claims=(Claim("uav1", 95_000, 8, 0, ()),)
    )
    team_knows = Knowledge([earlier])
    for event in (Learned(earlier), SetClock(-1_000), AnchorRequest(1, 0), order):
        for message in pilot.handle(event, 0):
            if isinstance(message, Observed):
                team_knows.add(message.facts)
    assert team_knows.intents["uav1"].waypoints == order.waypoints
    assert len(team_knows.claims["uav1"].tasks) == 3
