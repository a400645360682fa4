"""Plans over terrain, with real heights."""

from itertools import permutations

import numpy as np
import pytest

from support.hills import climb_rates, ground, hills, level_heights, ridge
from support.missions import ORIGIN, explore, route, run, scattered, search, targets, tasks_in, team, vehicle
from uav_planner.api import check, load_mission, plan, simulate
from uav_planner.kinds.route.instance import Tour, instance_of
from uav_planner.model.errors import InputError
from uav_planner.model.snapshot import opening_snapshot

LIMITS = {"clearance": 25, "ceiling": 120}
WALL = [[200, -550], [240, -550], [240, 750], [200, 750]]


def over_hills(kind, seed):
    vehicles = team(2, endurance=500, climb=3, descent=2)
    job = {
        "route": route(vehicles, scattered(8, seed), objective="makespan"),
        "search": search(vehicles, np.ones((6, 6)).tolist(), 80),
        "explore": explore(vehicles, scattered(8, seed)),
    }[kind]
    return job | LIMITS | {"terrain": hills(seed)}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", ["route", "search", "explore"])
def test_plans_and_flights_keep_the_clearance_the_ceiling_and_the_rates_along_every_leg(kind, seed):
    mission = over_hills(kind, seed)
    result = plan(mission, effort=0.02)
    assert result["routes"] and not check(mission, result)
    for flight in result["routes"] + simulate(mission, lose=["uav2@40"], effort=0.02)["flights"]:
        heights, rates, pad = (
            level_heights(mission["terrain"], flight),
            climb_rates(flight),
            flight["waypoints"][0],
        )
        assert min(heights, default=25) > 24.99 and max(heights, default=0) < 120.01
        assert min(rates) > -2.01 and max(rates) < 3.01
        assert pad["z"] == pytest.approx(ground(mission["terrain"], pad["x"], pad["y"])[0], abs=0.01)


@pytest.mark.parametrize("solver", ["vns", "milp"])
@pytest.mark.parametrize("seed", range(3))
def test_the_solvers_find_the_quickest_order_over_hills_in_wind(solver, seed):
    keys = {"terrain": hills(seed), "wind": {"from": 100 * seed, "speed": 6}, "objective": "makespan"}
    data = route([vehicle(top_speed=13)], scattered(5, seed), **keys)
    mission = load_mission(data)
    instance = instance_of(mission, opening_snapshot(mission))
    paths = (instance.path(0, Tour(order, mission.vehicles[0].start)) for order in permutations(range(5)))
    least = min(path.thrifty_departures()[-1] for path in paths) / 1000
    result = plan(data, solver=solver)
    assert result["objective"] == pytest.approx(least, abs=0.01) and result["optimal"] == (solver == "milp")


def test_the_checker_finds_a_leg_that_cuts_a_ridge_between_its_waypoints():
    mission = route([vehicle(climb=50, descent=50)], targets([620, 0]), terrain=ridge())
    result = plan(mission)
    waypoints = result["routes"][0]["waypoints"]
    waypoints[:] = [one for one in waypoints if one["x"] in (0, 620)]
    assert any("below the ground" in str(one) for one in check(mission, result))


def test_a_target_is_served_at_its_own_height_above_the_ground():
    mission = route(team(2), targets([300, 0], [500, 200], height=8, service=5), terrain=ridge(), **LIMITS)
    result = plan(mission)
    served = [one for flight in result["routes"] for one in flight["waypoints"] if one["task"]]
    heights = [one["z"] - ground(mission["terrain"], one["x"], one["y"])[0] for one in served]
    assert heights == pytest.approx([8, 8], abs=0.01) and not check(mission, result)


def test_a_vehicle_stays_down_between_near_targets():
    result = plan(route([vehicle(altitude=80)], targets([300, 0], [310, 0], height=10)))
    assert [one["z"] for one in result["routes"][0]["waypoints"] if one["x"] > 0] == [80, 10, 10, 80]


@pytest.mark.parametrize("ceiling, crosses", [(120, True), (50, False)])
def test_a_zone_with_a_top_is_passed_over_if_the_ceiling_allows(ceiling, crosses):
    mission = route([vehicle()], targets([500, 100]), no_fly=[{"polygon": WALL, "top": 60}], ceiling=ceiling)
    result = plan(mission)
    waypoints = result["routes"][0]["waypoints"]
    assert (max(abs(one["y"]) for one in waypoints) < 200) == crosses and not check(mission, result)
    assert (max(one["z"] for one in waypoints) >= 60) == crosses
    assert bool(check(mission | {"no_fly": [{"polygon": WALL}]}, result)) == crosses


def test_default_layers_stay_under_the_ceiling():
    mission = route(team(12), scattered(24), ceiling=60, objective="makespan")
    result = plan(mission, effort=0.05)
    assert max(one["z"] for flight in result["routes"] for one in flight["waypoints"]) <= 60
    assert len(tasks_in(result["routes"])) == 24 and not check(mission, result)


@pytest.mark.parametrize("keys, warns", [({}, True), ({"ceiling": 200}, False)])
def test_a_real_plan_that_goes_high_with_no_ceiling_says_so(tmp_path, keys, warns):
    path = tmp_path / "mission.json"
    mission = route([vehicle(altitude=150, endurance=900)], scattered(2), origin=ORIGIN, **keys)
    path.write_text(str(mission).replace("'", '"'))
    done = run("plan", path)
    assert ("no `ceiling`" in done.stdout + done.stderr) == warns


def test_a_void_among_the_targets_is_an_error_that_names_the_place():
    terrain = hills() | {"nodata": -9999}
    terrain["values"][30][45] = -9999
    with pytest.raises(InputError, match=r"void at \[3\d\d, -?\d+\]"):
        load_mission(route([vehicle()], targets([600, 0]), terrain=terrain))


def test_a_target_beyond_the_terrain_and_an_origin_at_another_height_are_errors():
    with pytest.raises(InputError, match=r"no heights at \[900, 0\].*'t1'"):
        load_mission(route([vehicle()], targets([900, 0]), terrain=ridge()))
    with pytest.raises(InputError, match=r"is 548 m, but the terrain there is 500\.\d m"):
        load_mission(route([vehicle()], targets([90, 0]), terrain=ridge(), origin=ORIGIN | {"alt": 548}))


def test_points_in_a_line_cost_no_allowance_unless_it_stops_there():
    def makespan(allowance, service):
        line = targets(*([20 * number, 0] for number in range(1, 41)), service=service)
        return plan(route([vehicle(allowance=allowance)], line, objective="makespan"), effort=0.1)[
            "objective"
        ]

    # The climb, setting off and halting, and the turn take one each, and the landing three.
    assert makespan(9, 0) - makespan(0, 0) == 6 * 9
    assert makespan(9, 1) - makespan(0, 1) >= 40 * 9


def test_zones_far_from_the_job_change_nothing():
    turns = np.arange(50) * np.pi / 25
    ring = np.column_stack([np.cos(turns), np.sin(turns)]) * 100
    far = [
        {"polygon": (ring + np.array([7000 + 300 * (n % 10), 300 * (n // 10)])).round(2).tolist()}
        for n in range(100)
    ]
    mission = route(team(2), scattered(6))
    assert plan(mission | {"no_fly": far}, effort=0.1)["routes"] == plan(mission, effort=0.1)["routes"]


@pytest.mark.parametrize("height", [29.2, 29.6, 29.9])
def test_a_leg_from_a_target_just_under_the_layer_on_a_summit_keeps_the_clearance(height):
    values = [[40 * (row == column == 15) for column in range(31)] for row in range(31)]
    terrain = {"values": values, "cell": 10, "corner": [-5, -5]}
    mission = route([vehicle(altitude=30)], targets([150, 150], height=height), terrain=terrain)
    assert not check(mission, plan(mission, effort=0.02))
