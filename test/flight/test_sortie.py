from support.missions import ORIGIN, search, vehicle
from uav_planner.airspace.flight_model import FlightModel
from uav_planner.api import load_mission
from uav_planner.flight.airframe import steps_of
from uav_planner.flight.items import LAND, TAKE_OFF, WAYPOINT
from uav_planner.flight.px4.sortie import sortie_of
from uav_planner.model.plan import Settings
from uav_planner.planning.solve import solve


def test_a_search_is_flown_through_the_ends_of_its_lanes_with_no_stop():
    mission = load_mission(search([vehicle(allowance=5)], [[1, 2, 1, 3] * 2] * 6, origin=ORIGIN))
    waypoints = solve(mission, Settings(effort=0.05)).routes[0].waypoints
    items = sortie_of(
        steps_of(waypoints),
        FlightModel(mission, mission.vehicles[0]),
        0,
        waypoints[0],
        airborne=False,
        grace=9000,
    ).items
    turns = [item for item in items if item.command == WAYPOINT]
    assert (items[0].command, items[-1].command) == (TAKE_OFF, LAND)
    assert 5 < len(turns) < 48 and not any(item.holds for item in turns)
