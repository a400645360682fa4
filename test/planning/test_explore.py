import itertools
import math
import random

import pytest

from support.missions import airborne, explore, scattered, targets, tasks_in, team, vehicle
from support.oracle import keeps_out, least_separation
from uav_planner.api import InputError, load_mission, plan, simulate
from uav_planner.flight.kinematic import KinematicAirframe
from uav_planner.kind import kind_of
from uav_planner.kinds.explore.knapsack import best_choice
from uav_planner.model.messages import Decision, Order, Question, Telemetry, Tick

POLICIES = ("adaptive", "basic-price", "two-stage")
POINTS = scattered(40, low=-400, high=400)


def values_for(points, seed=0, scale=1):
    draw = random.Random(seed)
    return {
        point["id"]: {"payoff": draw.uniform(0, 10) * scale, "cost": draw.uniform(2, 38)} for point in points
    }


def reached(summary):
    return [
        one["revealed"] for flight in summary["flights"] for one in flight["waypoints"] if "revealed" in one
    ]


def fly(mission, values, **options):
    return simulate(mission, {"points": values} | options.pop("world", {}), effort=0.2, **options)


def test_the_knapsack_is_exact():
    draw = random.Random(0)
    for _ in range(150):
        costs = [draw.choice([0, *range(1, 40)]) for _ in range(draw.randint(0, 10))]
        payoffs, budget = [draw.choice([cost, draw.randint(0, 30)]) for cost in costs], draw.randint(0, 120)
        options = [
            picks
            for size in range(len(costs) + 1)
            for picks in itertools.combinations(range(len(costs)), size)
            if sum(costs[one] for one in picks) <= budget
        ]
        chosen = tuple(best_choice(payoffs, costs, budget))
        assert chosen in options and sum(payoffs[one] for one in chosen) == max(
            sum(payoffs[one] for one in picks) for picks in options
        )


@pytest.mark.parametrize("solver", POLICIES)
@pytest.mark.parametrize("seed", range(3))
def test_no_policy_spends_its_way_home(solver, seed):
    zones = [{"polygon": [[-200, 60], [200, 60], [200, 75], [-200, 75]]}]
    values = values_for(POINTS, seed)
    summary = fly(
        explore(
            [vehicle(endurance=200 + 90 * seed)], POINTS, no_fly=zones, margin=5, rounds=2, turnaround=30
        ),
        values,
        solver=solver,
    )
    first, second = summary["flights"]
    for flight in summary["flights"]:
        assert airborne(flight) <= 0.8 * (200 + 90 * seed) and [
            flight["waypoints"][-1][axis] for axis in "xyz"
        ] == [0, 0, 0]
        assert all(
            one["depart"] - one["arrive"] >= values[one["task"]]["cost"] - 0.001
            for one in flight["waypoints"]
            if one["task"]
        )
    assert (
        keeps_out(summary["flights"], zones, 5)
        and second["waypoints"][0]["depart"] >= first["waypoints"][-1]["depart"] + 29.999
    )
    assert summary["payoff_by_round"] == pytest.approx(
        [sum(values[task]["payoff"] for task in tasks_in([flight])) for flight in (first, second)]
    )
    assert 0 < summary["competitive_ratio"] <= 1


def test_basic_price_follows_the_published_rule():
    points = targets((100, 0), (200, 0), (300, 0), (400, 0))
    values = {
        name: {"payoff": payoff, "cost": cost}
        for name, payoff, cost in (("t1", 1, 70), ("t2", 1, 30), ("t3", 9, 20), ("t4", 9, 45))
    }
    summary = fly(
        explore([vehicle(altitude=0, endurance=200, reserve=0)], points), values, solver="basic-price"
    )
    price, expected = 0.0, []
    for index, (cost, searched) in enumerate(((7, 1), (3, 0), (2, 1), (4.5, 0)), 1):
        price = max(0, price + (cost * searched - (20 - index) / 4) / math.sqrt(4))
        expected.append(price / 10)
    # The last is worth its price, but searching it would leave too little to get home.
    assert [one["search"] for one in summary["prices"]] == [True, False, True, False]
    assert [one["price"] for one in summary["prices"]] == pytest.approx(expected)


def test_the_scale_of_payoffs_changes_no_decision():
    mission = explore([vehicle(endurance=500)], POINTS, rounds=2)
    plain, scaled = (fly(mission, values_for(POINTS, scale=scale)) for scale in (1, 1000))
    assert plain["flights"] == scaled["flights"] and scaled["payoff"] == pytest.approx(1000 * plain["payoff"])


@pytest.mark.parametrize("solver", POLICIES[:2])
def test_the_values_of_points_never_reached_change_nothing(solver):
    mission, values = explore([vehicle(endurance=350)], POINTS), values_for(POINTS)
    before = fly(mission, values, solver=solver)
    unseen = values.keys() - set(reached(before))
    after = fly(mission, values | dict.fromkeys(unseen, {"payoff": 1e6, "cost": 1}), solver=solver)
    assert len(unseen) > 10 and (after["flights"], after["prices"]) == (before["flights"], before["prices"])


def test_adaptive_earns_more_than_the_published_policy():
    mission = explore([vehicle(endurance=500)], POINTS)
    ours, theirs = (
        sum(simulate(mission, {"seed": seed}, solver=solver)["payoff"] for seed in range(10))
        for solver in POLICIES[:2]
    )
    assert ours > 1.05 * theirs


def test_a_good_point_that_could_not_be_afforded_is_searched_in_a_later_round():
    points = targets((50, 0), (100, 0))
    summary = fly(
        explore([vehicle(altitude=0, endurance=100, reserve=0)], points, rounds=2),
        dict.fromkeys(("t1", "t2"), {"payoff": 5, "cost": 60}),
    )
    assert sorted(tasks_in(summary["flights"])) == ["t1", "t2"] and summary["payoff_by_round"] == [5, 5]


@pytest.mark.parametrize("pad", [None, [0, 0]], ids=["own pads", "one pad"])
def test_a_team_divides_the_points_and_takes_over_from_a_lost_vehicle(pad):
    points = scattered(15)
    summary = fly(explore(team(3, start=pad, endurance=3000), points), values_for(points), lose=["uav2@120"])
    assert {flight["vehicle"] for flight in summary["flights"]} == {"uav1", "uav2", "uav3"}
    assert (
        len(summary["searched"]) >= 14
        and not summary["not_reached"]
        and least_separation(summary["flights"], 0.1) >= 4.99
    )


def test_a_point_that_gives_no_answer_in_time_is_skipped():
    mission = load_mission(explore([vehicle(altitude=0)], targets((100, 0), (200, 0)), patience=3))
    pilot = kind_of(mission).pilot(
        mission, mission.vehicles[0], KinematicAirframe(mission, mission.vehicles[0]), True
    )
    question = next(one for one in pilot.handle(Order(1, (), ("t1", "t2")), 0) if isinstance(one, Question))
    messages = pilot.handle(Decision(question.serial, "", False, 0, 0, 0, ("t1", "t2")), 0)
    for clock in range(0, 60_000, 100):
        messages += pilot.handle(Tick(), clock)
    track = [flown for one in messages if isinstance(one, Telemetry) for flown in one.flown]
    waits = [
        (flown.revealed, flown.waypoint.depart - flown.waypoint.arrive, flown.waypoint.task)
        for flown in track
        if flown.revealed
    ]
    assert waits == [("t1", 3000, ""), ("t2", 3000, "")] and track[-1].waypoint.place == (0, 0)


def test_exploring_vehicles_need_layers_of_their_own():
    with pytest.raises(InputError, match=r"vehicles\[1\].altitude.*layer"):
        load_mission(explore(team(2, altitude=30), POINTS))


@pytest.mark.parametrize(("gap", "reason"), [(4, "pads so close together"), (20, None)])
def test_pads_too_close_for_anyone_to_get_a_turn_are_named_as_the_cause(gap, reason):
    vehicles = [vehicle(n + 1, [gap * n, 0], allowance=6, endurance=300) for n in range(5)]
    unserved = plan(explore(vehicles, [{"id": "near", "at": [0, 100]}]))["unserved"]
    assert [reason in one["reason"] for one in unserved] == [True] if reason else not unserved


def test_the_way_out_of_a_shared_pad_never_crosses_a_zone():
    wall = [{"polygon": [[-4, -50], [-3, -50], [-3, 50], [-4, 50]]}]
    summary = simulate(explore(team(2, start=[0, 0]), targets((-100, 0), (100, 0)), no_fly=wall))
    assert keeps_out(summary["flights"], wall) and not summary["unserved"]


@pytest.mark.parametrize(
    ("place", "keys", "reason"),
    [((30, 0), {}, "higher vehicle"), ((900, 0), {"deadline": 100}, "deadline"), ((9e3, 0), {}, "endurance")],
)
def test_a_point_out_of_reach_has_the_true_reason(place, keys, reason):
    mission = explore([vehicle(1, endurance=600), vehicle(2, endurance=1)], targets(place), **keys)
    (unserved,) = plan(mission)["unserved"]
    assert reason in unserved["reason"]
