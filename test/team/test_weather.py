"""Wind, forecast or not, and hills in the way of the radio."""

import math

import pytest

from support.hills import ridge
from support.missions import (
    airborne,
    explore,
    flat,
    route,
    scattered,
    search,
    targets,
    tasks_in,
    team,
    vehicle,
)
from uav_planner.api import check, plan, simulate

WEST = {"from": 270, "speed": 6}


def leg_times(**keys):
    """Out to a target 1 km east, and back."""
    wind = keys.pop("wind")
    first, target, last = plan(flat([vehicle(**keys)], targets([1000, 0]), wind=wind))["routes"][0][
        "waypoints"
    ]
    return target["arrive"] - first["depart"], last["arrive"] - target["depart"]


def test_leg_times_follow_the_wind_triangle_up_to_the_top_speed():
    assert leg_times(wind=WEST, top_speed=20) == pytest.approx((1000 / 16, 1000 / 4), rel=1e-3)
    assert leg_times(wind=WEST) == pytest.approx((1000 / 10, 1000 / 4), rel=1e-3)
    assert leg_times(wind={"from": 0, "speed": 6}) == pytest.approx((1000 / 8, 1000 / 8), rel=1e-3)


def test_the_way_home_allows_for_the_gust():
    mission = flat([vehicle(endurance=400, reserve=0)], targets([1000, 0]), wind=WEST)
    gusty, result = mission | {"wind": WEST | {"gust": 2}}, plan(mission)
    assert not result["unserved"] and plan(gusty)["unserved"]
    assert not check(mission, result) and check(gusty, result)


def test_the_checker_refuses_a_calm_plan_in_wind():
    mission = flat([vehicle()], targets([1000, 0]))
    assert check(mission | {"wind": WEST}, plan(mission))


def far_job(kind):
    vehicles, tasks = team(2, endurance=300), targets([900, 0], [850, 200], [300, 100], [-200, 300])
    return {
        "route": route(vehicles, tasks),
        "search": search(vehicles, [[1] * 10] * 3, 100),
        "explore": explore(vehicles, tasks),
    }[kind]


def assert_all_home(summary):
    assert summary["flights"] and not summary["lost"]
    for flight in summary["flights"]:
        first, last = flight["waypoints"][0], flight["waypoints"][-1]
        assert math.dist(*((one["x"], one["y"], one["z"]) for one in (first, last))) < 0.01
        assert airborne(flight) < 300


@pytest.mark.parametrize("kind", ["route", "search", "explore"])
def test_in_a_wind_that_was_not_forecast_all_come_home(kind):
    assert_all_home(simulate(far_job(kind), {"wind": WEST}, effort=0.02))


def test_with_no_estimate_a_vehicle_learns_of_a_headwind_from_its_lag():
    summary = simulate(far_job("route"), {"wind": {"from": 90, "speed": 6, "estimate": False}}, effort=0.02)
    assert_all_home(summary)
    assert any("wind" in event["text"] for event in summary["events"])


def test_a_wind_that_the_operator_reports_to_one_shortens_the_routes_of_all():
    events = [{"at": 5, "wind": WEST}, {"at": 5, "wind": WEST, "via": "uav2"}]
    summary = simulate(
        far_job("route"), {"wind": {"speed": 0, "from": 0, "estimate": False}, "events": events}, effort=0.02
    )
    assert_all_home(summary)
    assert set(tasks_in(summary["flights"])) == {"t3", "t4"}


def test_noise_in_the_estimate_causes_no_replan():
    mission = route(team(3), scattered(12), wind=WEST, objective="makespan")
    summary = simulate(mission, {"wind": WEST | {"noise": 1.5}}, effort=0.02)
    assert len({one["digest"] for one in summary["adoptions"]}) == 1 and not summary["unserved"]


@pytest.mark.parametrize("blocks", [True, False])
def test_a_ridge_blocks_the_radio(blocks):
    tasks = targets([650, 0], [-300, 0], service=120)
    mission = route(team(2), tasks, terrain=ridge(), objective="makespan", radio={"range": 3000})
    summary = simulate(mission, {"link": {"range": 3000, "hills": blocks}}, effort=0.02)
    assert any("out of range" in event["text"] for event in summary["events"]) == blocks
    assert sorted(tasks_in(summary["flights"])) == ["t1", "t2"] and not summary["lost"]
