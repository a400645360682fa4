import math

from support.missions import route, targets, vehicle
from uav_planner.api import load_mission
from uav_planner.model.facts import Facts
from uav_planner.model.geometry import Point
from uav_planner.model.plan import Settings, Waypoint, position_at
from uav_planner.model.snapshot import Anchor, Snapshot
from uav_planner.planning.solve import solve


def test_two_vehicles_that_begin_too_close_still_land_apart_on_their_shared_pad():
    fleet = [vehicle(number, [0, 0], altitude=20 * number, descent=number**3) for number in (1, 2)]
    mission = load_mission(route(fleet, targets((300, 0)), separation=15))
    anchors = tuple(
        Anchor(name, Point(300_000, 0), z, 1_000, True, 10**9, approach=(Waypoint(300_000, 0, z, 0, 1_000),))
        for name, z in (("uav1", 20_000), ("uav2", 26_000))
    )
    plan = solve(mission, Settings(effort=0.05), Snapshot(anchors, Facts(finished=("t1",)), underway=True))
    one, other = (flight.waypoints for flight in plan.routes)
    first_landing = min(one[-1].depart, other[-1].depart)
    gaps = [
        math.dist(position_at(one, time)[:3], position_at(other, time)[:3])
        for time in range(10_000, first_landing, 100)
    ]
    assert plan.unseparated and min(gaps) >= 14_990
