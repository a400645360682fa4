import pytest

from support.missions import route, scattered, team
from uav_planner.api import load_mission
from uav_planner.flight.kinematic import KinematicAirframe
from uav_planner.kind import kind_of
from uav_planner.model.facts import PAUSE
from uav_planner.model.messages import AnchorRequest, Learned, Order, Tick
from uav_planner.model.plan import Settings
from uav_planner.planning.solve import solve


@pytest.mark.parametrize("turn", [1, -1])
def test_a_pause_keeps_it_on_the_ground_whether_it_comes_before_or_after_the_order(turn):
    mission = load_mission(route(team(1), scattered(3)))
    pilot = kind_of(mission).pilot(
        mission, mission.vehicles[0], KinematicAirframe(mission, mission.vehicles[0]), True
    )
    order = Order(1, solve(mission, Settings(effort=0.01)).route_of("uav1"))
    for event in (AnchorRequest(1, 2000), *(order, Learned(PAUSE))[::turn]):
        pilot.handle(event, 0)
    assert not pilot.handle(Tick(), 20_000)[-1].airborne
