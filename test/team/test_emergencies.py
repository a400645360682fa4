"""A vehicle that cannot reach its end lands under power, and says where."""

import math

import pytest

from support.missions import explore, route, search, targets, team, vehicle
from support.oracle import keeps_out
from support.stories import flights_of, fly, landing, plans, served, told
from uav_planner.api import simulate
from uav_planner.sim.judges.findings import Limit

FAR = targets((1400, 0))
DRAIN = {"at": 120, "drain": "uav1", "factor": 4}  # 1,100 m out, with 70 s of flight left
ONE = [vehicle(endurance=400)]


@pytest.mark.parametrize(
    "mission",
    [route(ONE, FAR), explore(ONE, FAR), search(ONE, [[0] * 27 + [1]])],
    ids=["route", "explore", "search"],
)
def test_a_battery_that_will_not_last_home_ends_in_a_landing_that_is_told(mission):
    summary = fly(DRAIN, mission=mission)
    (flight,) = summary["flights"]
    assert 120 + 4 * (flight["waypoints"][-1]["depart"] - 120) < 400 and landing(flight)[0] > 1000
    assert not flight["lost"] and "battery" in flight["diverted"] and not summary["failure"]
    assert f"lands at [{landing(flight)[0]:.0f}, " in told(summary, "diverted")[0]


def test_the_others_are_told_and_take_its_work():
    mission = route([*ONE, vehicle(2, [-3000, 0])], FAR)
    summary = fly(DRAIN, mission=mission)
    assert served(summary) == {"t1"} and flights_of(summary, "uav2")


def test_it_takes_the_nearest_site_that_is_free():
    taken, free, further = [1050, 60], [950, 100], [850, -100]
    vehicles = [vehicle(endurance=400, end=[0, 0]), vehicle(2, [1050, 200])]
    mission = route(
        vehicles,
        FAR + [{"id": "t2", "at": [1050, 150]}],
        landing_sites=[taken, free, further],
        load={"min": 1, "max": 1},
    )
    summary = fly(
        DRAIN,
        mission=mission
        | {
            "targets": [FAR[0] | {"demand": 1}, mission["targets"][1]],
            "vehicles": [vehicles[0], vehicles[1] | {"payload": 0}],
        },
    )
    assert [landing(flights_of(summary, name)[0]) for name in ("uav2", "uav1")] == [taken, free]


@pytest.mark.parametrize(("end", "is_free"), [([1000, 900], True), ([1000, 100], False)])
def test_it_takes_anothers_pad_only_if_that_one_has_left_it_for_good(end, is_free):
    other = vehicle(2, [1000, 100], end=end, payload=0)
    tasks = [FAR[0] | {"demand": 1}, {"id": "t2", "at": [1000, 800]}]
    summary = fly(DRAIN, mission=route([*ONE, other], tasks, load={"min": 1}))
    assert (landing(flights_of(summary, "uav1")[0]) == [1000, 100]) == is_free


def test_it_leaves_a_zone_that_has_caught_it_before_it_lands():
    zone = {"ellipse": {"center": [1110, 0], "radii": [80, 40]}}
    summary = fly(DRAIN, {"at": 122, "zone": zone}, mission=route(ONE, FAR))
    assert keeps_out([{"waypoints": summary["flights"][0]["waypoints"][-2:]}], [zone])


def test_a_vehicle_whose_pad_is_closed_lands_on_a_free_site_and_says_so():
    mission = route([vehicle(end=[0, 0])], targets((300, 0)), landing_sites=[[0, 200]])
    summary = fly({"at": 20, "zone": {"ellipse": {"center": [0, 0], "radii": [30, 30]}}}, mission=mission)
    assert landing(summary["flights"][0]) == [0, 200] and "obstacle" in summary["flights"][0]["diverted"]


def test_a_flat_battery_falls_and_is_a_failure():
    events = [DRAIN | {"factor": 100}]
    summary = fly(*events, mission=route(ONE, FAR), limits=[Limit.NO_TIME_TO_LAND])
    last = summary["flights"][0]["waypoints"][-1]
    assert (
        summary["flights"][0]["lost"] and math.isclose(last["depart"], 122.8, abs_tol=0.01) and last["z"] == 0
    )
    assert "uav1 fell with a flat battery" in simulate(route(ONE, FAR), {"events": events})["failure"]


def test_a_slow_aircraft_is_planned_for_at_its_real_speed():
    mission = route(team(2, endurance=900), targets((1200, 0), (1200, 600), (-1200, 0)), objective="makespan")
    summary = fly({"at": 30, "lag": "uav1", "factor": 0.6}, mission=mission)
    assert plans(summary) <= 3 and not summary["unserved"]


def test_an_aircraft_whose_companion_dies_flies_on_and_the_others_serve_its_targets():
    summary = fly({"at": 30, "companion": "uav2", "fault": "dies"})
    (flight,) = flights_of(summary, "uav2")
    assert landing(flight) == [30, 0] and not flight["lost"] and not summary["unserved"]
