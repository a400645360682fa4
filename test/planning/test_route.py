import random

import pytest
import shapely

from support.missions import airborne, flat, route, scattered, targets, tasks_in, team, vehicle
from support.oracle import brute_force, keeps_out, least_separation, line_of
from uav_planner.airspace import legs
from uav_planner.api import check, plan


def random_rules(draw, count, vehicles, side=100):
    """A mission that uses some of every key."""

    def place():
        return [draw.randint(0, side), draw.randint(0, side)]

    def maybe(**keys):
        return {key: value for key, value in keys.items() if draw.random() < 0.4}

    scale = side / 100
    fleet = [
        vehicle(
            number + 1,
            place(),
            speed=draw.choice([5, 10]),
            **maybe(
                end=draw.choice(["any", place()]),
                endurance=draw.randint(25, 70) * scale + 0.37,
                payload=draw.randint(count // 2, 2 * count),
            ),
        )
        for number in range(vehicles)
    ]
    tasks = [
        {"id": f"t{number}", "at": place()}
        | maybe(
            service=draw.randint(1, 5),
            demand=draw.randint(1, 4),
            window=[opens := draw.randint(0, 25) * scale, opens + draw.randint(5, 25) * scale + 0.37],
        )
        for number in range(count)
    ]
    for task in tasks if draw.random() < 0.3 else ():
        task["priority"] = draw.randint(0, 2)
    links = [[*(task["id"] for task in draw.sample(tasks, 2)), 10] for _ in range(3)]
    sites = [[x, draw.randint(0, side)] for x in draw.sample(range(side), draw.randint(1, vehicles + 1))]
    load = draw.choice([{"min": 1}, {"max": count // 2 + 1}, {"min": count // vehicles, "max": count}])
    rules = maybe(
        deadline=draw.randint(35, 70) * scale + 0.37,
        landing_sites=sites,
        load=load,
        risk={"threshold": 9, "links": links},
    )
    return route(fleet, tasks, objective=draw.choice(["distance", "makespan", "fleet"]), **rules)


def score_of(mission, result):
    unserved = {item["task"] for item in result["unserved"]}
    levels = sorted({task.get("priority", 0) for task in mission["targets"]}, reverse=True)
    loads = {one["vehicle"]: len(tasks_in([one])) for one in result["routes"]}
    breaches = sum(
        max(mission.get("load", {}).get("min", 0) - loads.get(one["id"], 0), 0) for one in mission["vehicles"]
    )
    missing = [
        sum(task["id"] in unserved and task.get("priority", 0) == level for task in mission["targets"])
        for level in levels
    ]
    return missing, breaches, pytest.approx(result["objective"], abs=0.02)


def small_mission(seed):
    draw = random.Random(seed)
    mission = random_rules(draw, draw.randint(4, 6), draw.randint(1, 3))
    return mission | flat(mission["vehicles"], mission["targets"])


@pytest.mark.parametrize("seed", range(80))
def test_vns_matches_brute_force(seed):
    mission = small_mission(seed)
    assert brute_force(mission) == score_of(mission, plan(mission))


@pytest.mark.parametrize("seed", range(100, 116))
def test_milp_finds_and_proves_the_brute_force_optimum_from_a_poor_start(seed):
    mission = small_mission(seed)
    result = plan(mission, solver="milp", effort=1e-6)
    assert brute_force(mission) == score_of(mission, result)
    assert result["optimal"] and result["bound"] == result["objective"]


@pytest.mark.parametrize("seed", range(40))
def test_plans_of_every_solver_keep_the_airspace_and_the_separation(seed):
    draw = random.Random(seed)
    mission = random_rules(draw, 25, 4, side=800)
    zones = [
        {"ellipse": {"center": [400, 380], "radii": [150, 60], "angle": seed * 17 % 180}},
        {"polygon": [[300, 300], [520, 300], [520, 560], [470, 560], [470, 360], [300, 360]]},
    ]
    fence = [[-20, -20], [820, -20], [820, 820], [-20, 820]]
    for index, one in enumerate(mission["vehicles"]):
        one |= {"start": [0, 0] if seed % 2 else [40 * index, 0], "altitude": [20, None, 0][seed % 3]} | (
            {"end": [800, 30 * index]} if isinstance(one.get("end"), list) else {}
        )
    mission |= {
        "no_fly": zones,
        "geofence": fence,
        "margin": 4,
        "separation": 12,
        "landing_sites": [[x, 790] for x, _ in mission.get("landing_sites", ())],
    }
    for solver in ("vns", "nearest", "nearest3"):
        result = plan(mission, solver=solver, effort=0.05)
        assert all(violation.startswith("load") for violation in check(mission, result))
        assert keeps_out(result["routes"], zones, 4) and least_separation(result["routes"], 0.1) >= 11.99
        assert all(shapely.Polygon(fence).covers(line_of(one)) for one in result["routes"])


def test_waiting_costs_endurance_only_in_the_air():
    lone = plan(flat([vehicle(endurance=30)], targets((100, 0), window=[500, 600])))
    assert lone["routes"][0]["waypoints"][0]["depart"] == 490 and airborne(lone["routes"][0]) == 20
    both = [
        {"id": "early", "at": [100, 0], "window": [0, 20]},
        {"id": "late", "at": [100, 10], "window": [500, 600]},
    ]
    assert len(plan(flat([vehicle(endurance=100)], both))["unserved"]) == 1


def test_climb_and_descent_count_against_endurance():
    mission = route(
        [vehicle(altitude=30, climb=3, descent=1, endurance=60, reserve=0)], targets((100, 0), (0, 101))
    )
    result = plan(mission)
    assert (
        tasks_in(result["routes"]) == ["t1"]
        and airborne(result["routes"][0]) == 60
        and result["objective"] == 260
    )


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"at": [300, 300]}, "no-fly zone"),
        ({"at": [-300, 0]}, "no open way"),
        ({"demand": 6}, "payload"),
        ({"window": [0, 5]}, "window"),
        ({"window": [990, 2000]}, "deadline"),
        ({"service": 400}, "endurance"),
    ],
)
def test_an_impossible_target_is_told_from_one_that_is_crowded_out(change, cause):
    zones = [
        {"ellipse": {"center": [300, 300], "radii": [20, 20]}},
        {"polygon": [[-220, -600], [-200, -600], [-200, 600], [-220, 600]]},
    ]
    tasks = [
        {"id": "odd", "at": [150, 0]} | change,
        {"id": "urgent", "at": [0, 200], "demand": 5, "priority": 1},
        {"id": "near", "at": [0, 20], "demand": 5},
    ]
    mission = flat(
        [vehicle(payload=5, endurance=400)],
        tasks,
        deadline=1000,
        no_fly=zones,
        geofence=[[-500, -500], [500, -500], [500, 500], [-500, 500]],
    )
    reasons = {item["task"]: item["reason"] for item in plan(mission)["unserved"]}
    assert reasons.keys() == {"odd", "near"} and reasons["near"].startswith("crowded out")
    assert reasons["odd"].startswith("impossible for any vehicle") and cause in reasons["odd"]


def test_the_baselines_choose_as_published():
    tasks = [
        {"id": name, "at": [x, 0], "window": [opens, 900]}
        for name, x, opens in (("a", 10, 300), ("b", 20, 200), ("c", 30, 100), ("d", 45, 0))
    ]
    assert tasks_in(plan(flat([vehicle()], tasks), solver="nearest")["routes"]) == ["a", "b", "c", "d"]
    assert tasks_in(plan(flat([vehicle()], tasks), solver="nearest3")["routes"]) == ["c", "d", "b", "a"]


def test_legs_measured_on_demand_give_the_same_plan_as_a_table(monkeypatch):
    zone = {"ellipse": {"center": [300, 300], "radii": [90, 40], "angle": 20}}
    for rules in ({}, {"no_fly": [zone], "risk": {"threshold": 0, "links": [["t1", "t2", 1]]}}):
        mission = flat(team(3, end="any"), scattered(60), objective="makespan", **rules)
        with monkeypatch.context() as patch:
            patch.setattr(legs, "MAX_TABLE", 10)
            on_demand = plan(mission, effort=0.02)["digest"]
        assert plan(mission, effort=0.02)["digest"] == on_demand


def test_a_mission_with_no_targets_flies_nothing():
    result = plan(route(team(2), []))
    assert (result["routes"], result["objective"]) == ([], 0)


@pytest.mark.parametrize("weakness", [{"payload": 1}, {"endurance": 50}])
def test_the_only_landing_site_goes_to_the_vehicle_that_can_do_the_work(weakness):
    vehicles = [vehicle(1, [0, 0], **weakness), vehicle(2, [-20, 0])]
    result = plan(route(vehicles, targets((500, 0), demand=5), landing_sites=[[50, 0]]))
    assert tasks_in(result["routes"]) == ["t1"]


def test_a_pad_on_the_very_edge_of_an_ellipse_is_landed_on():
    zone = {"ellipse": {"center": [400, 0], "radii": [100, 100]}}
    result = plan(route([vehicle(end=[300, 0])], targets((50, 50)), no_fly=[zone]))
    assert [result["routes"][0]["waypoints"][-1][axis] for axis in "xyz"] == [300, 0, 0]
