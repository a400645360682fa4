"""Several batteries and values, against brute force."""

import math
import random
from itertools import combinations, pairwise, permutations, product

import pytest

from support.missions import airborne, flat, route, scattered, search, targets, tasks_in, team, vehicle
from uav_planner.api import check, load_mission, plan
from uav_planner.model.errors import InputError


def landing(start, flights, turnaround, endurance):
    """Of a vehicle at 10 m/s that may wait on the ground; infinite if it breaks a rule."""
    time = -turnaround
    for stops in filter(None, flights):
        time += turnaround
        moving, latest = 0, math.inf
        for before, target in pairwise([{"at": start}, *stops, {"at": start}]):
            leg, (opens, closes) = (
                math.dist(before["at"], target["at"]) / 10,
                target.get("window", (0, math.inf)),
            )
            time, latest = max(time + leg, opens), min(latest, closes - moving - leg)
            if time > closes:
                return math.inf
            time, moving = time + target.get("service", 0), moving + leg + target.get("service", 0)
        if max(moving, time - latest) > endurance:
            return math.inf
    return max(time, 0)


def least_makespan(mission):
    vehicles, tasks, count = mission["vehicles"], mission["targets"], mission["flights"]

    def alone(one, share):
        cuts = [
            (0, *cut, len(share))
            for cut in product(range(len(share) + 1), repeat=count - 1)
            if list(cut) == sorted(cut)
        ]
        return min(
            landing(
                one["start"], [order[a:b] for a, b in pairwise(cut)], mission["turnaround"], one["endurance"]
            )
            for order in permutations(share)
            for cut in cuts
        )

    return min(
        max(
            alone(one, [task for task, owner in zip(tasks, owners, strict=True) if owner is one])
            for one in vehicles
        )
        for owners in product(vehicles, repeat=len(tasks))
    )


@pytest.mark.parametrize("has_windows", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_the_last_landing_over_several_flights_is_that_of_brute_force(seed, has_windows):
    draw, tasks = random.Random(seed), [one | {"service": 15} for one in scattered(5, seed, -500, 500)]
    for task in tasks[:3] if has_windows else ():
        task["window"] = [opens := draw.randint(0, 400), opens + 150]
    count = 1 + seed % 2
    mission = flat(
        team(count, endurance=190, reserve=0), tasks, flights=5 - count, turnaround=40, objective="makespan"
    )
    least, result = least_makespan(mission), plan(mission)
    assert bool(result["unserved"]) == (least == math.inf)
    assert result["unserved"] or result["objective"] == pytest.approx(least, abs=0.05)


@pytest.mark.parametrize("solver", ["vns", "milp", "nearest"])
@pytest.mark.parametrize("objective", ["distance", "makespan", "fleet"])
def test_flights_follow_each_other_and_each_has_its_own_battery_and_payload(solver, objective):
    tasks = [one | {"demand": 1} for one in scattered(6)]
    mission = route(team(2, endurance=400, payload=2), tasks, flights=3, turnaround=60, objective=objective)
    result = plan(mission, solver=solver)
    assert not result["unserved"] and not check(mission, result) and result["optimal"] == (solver == "milp")
    for one, other in pairwise(result["routes"]):
        gap = other["waypoints"][0]["depart"] - one["waypoints"][-1]["depart"]
        assert one["vehicle"] != other["vehicle"] or gap >= 60 - 1e-6
    assert all(airborne(one) <= 320 and len(tasks_in([one])) <= 2 for one in result["routes"])
    assert (
        objective != "fleet" or result["objective"] == len({one["vehicle"] for one in result["routes"]}) == 1
    )


def test_the_checker_holds_a_plan_to_the_batteries_and_the_turnaround():
    mission = route([vehicle(endurance=200)], targets([600, 0], [-600, 0]), flights=2, turnaround=30)
    result = plan(mission)
    assert "batteries for 1" in str(check(mission | {"flights": 1}, result)[0])
    assert "does not begin at" in str(check(mission | {"turnaround": 31}, result)[0])


def test_a_vehicle_keeps_its_landing_site_through_all_its_flights():
    sites = [[0, -60], [500, 400], [560, 400]]
    mission = route(team(2, endurance=220), scattered(14, low=400, high=900), flights=4, landing_sites=sites)
    result = plan(mission, effort=0.3)
    ends = {(one["vehicle"], one["waypoints"][-1]["x"]) for one in result["routes"]}
    assert not result["unserved"] and len(result["routes"]) > len(ends) == len({name for name, _ in ends})
    assert all(x >= 500 for _, x in ends) and not check(mission, result)


def test_a_deadline_and_a_most_load_hold_across_flights():
    mission = flat(
        [vehicle(endurance=150, reserve=0)], targets([600, 0], [-600, 0], [0, 600]), flights=3, turnaround=20
    )
    assert [
        len(plan(mission | keys)["unserved"]) for keys in ({}, {"deadline": 399}, {"load": {"max": 1}})
    ] == [0, 1, 2]


def test_a_search_with_three_flights_sees_what_three_vehicles_would():
    values, keys = [[1 + row * column % 5 for column in range(12)] for row in range(12)], {"separation": 0}
    several = plan(search([vehicle(endurance=250)], values, flights=3, turnaround=50, **keys), effort=0.2)
    single = plan(
        search([vehicle(n, [0, 0], endurance=250, altitude=30) for n in (1, 2, 3)], values, **keys),
        effort=0.2,
    )
    assert len(several["routes"]) == 3 and several["probability"] > 0.98 * single["probability"]


@pytest.mark.parametrize("solver", ["vns", "milp"])
@pytest.mark.parametrize("seed", range(4))
def test_the_most_value_is_served_within_each_priority(solver, seed):
    draw = random.Random(seed)
    tasks = [
        one | {"value": draw.randint(1, 20), "priority": draw.random() < 0.2 and 1 or 0}
        for one in scattered(7, seed, -400, 400)
    ]

    def worth(share):
        return [sum(one["value"] for one in share if one["priority"] == level) for level in (1, 0)]

    shares = (share for size in range(8) for share in combinations(tasks, size))
    best = max(
        worth(one)
        for one in shares
        if any(landing([0, 0], [order], 0, 150) < math.inf for order in permutations(one))
    )
    result = plan(flat([vehicle(endurance=150, reserve=0)], tasks), solver=solver)
    assert worth([one for one in tasks if one["id"] in tasks_in(result["routes"])]) == best
    assert result["optimal"] == (solver == "milp")


@pytest.mark.parametrize(
    "keys, cause",
    [
        ({"value": -1}, r"targets\[0\].value"),
        ({"actions": [{"gimbal": -120}]}, r"actions\[0\].gimbal"),
        ({"actions": [{"photos": 1}]}, "'photo'"),
        ({"actions": [{"photo": 0}]}, r"actions\[0\].photo"),
        ({"actions": [{"photo": 1, "heading": 3}]}, "an action is one of"),
        ({"actions": ["photo"]}, "an action is one of"),
        ({"actions": [{"video": "on"}]}, "start"),
    ],
)
def test_a_bad_value_or_action_is_refused_with_its_place(keys, cause):
    with pytest.raises(InputError, match=cause):
        load_mission(route([vehicle()], targets([90, 0], **keys)))
