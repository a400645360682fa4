import itertools
import math
import random

import numpy as np
import pytest
import shapely

from support.missions import airborne, search, team, vehicle
from support.oracle import keeps_out, least_separation, line_of
from uav_planner.api import InputError, check, load_mission, plan, simulate
from uav_planner.model.facts import Facts, Sweep
from uav_planner.model.plan import Settings
from uav_planner.model.snapshot import Snapshot, opening_snapshot
from uav_planner.planning.solve import solve


def walks_from(base, size, steps):
    walks = [[base]]
    for left in reversed(range(steps - 1)):
        walks = [
            [*walk, cell]
            for walk in walks
            for cell in itertools.product(range(size), repeat=2)
            if (math.dist(cell, walk[-1]) < 1.5 and (cell != walk[-1] or cell == base))
            and max(abs(a - b) for a, b in zip(cell, base, strict=True)) <= left
        ]
    return walks


def best_score(values, base, steps, vehicles, alpha, revisit):
    best = 0
    for walks in itertools.combinations_with_replacement(walks_from(base, len(values), steps), vehicles):
        away = [(step, cell) for walk in walks for step, cell in enumerate(walk) if cell != base]
        cells = {cell for _, cell in away}
        if len(set(away) if revisit else cells) == len(away):
            best = max(
                best,
                alpha * sum(values[row][column] for row, column in cells)
                - (1 - alpha) * len(away) / (vehicles * steps),
            )
    return best


@pytest.mark.parametrize("seed", range(12))
def test_the_stepped_solvers_against_brute_force(seed):
    draw = random.Random(seed)
    (steps, vehicles), alpha, revisit = [(7, 1), (5, 2)][seed % 2], draw.choice([0.5, 0.8, 1]), seed % 4 < 2
    values = [[round(draw.random() ** 2 / 16, 6) for _ in range(4)] for _ in range(4)]
    base = (0, seed % 3 == 0)
    mission = search(
        team(vehicles, start=[25 + 50 * base[1], 25]), values, steps=steps, alpha=alpha, revisit=revisit
    )
    best = best_score(values, base, steps, vehicles, alpha, revisit)
    exact = plan(mission, solver="milp", effort=1e-6)
    assert exact["optimal"] and exact["objective"] == exact["bound"] == pytest.approx(best, abs=1e-8)
    assert plan(mission)["objective"] == pytest.approx(best, abs=1e-8)
    for solver in ("basic-vns", "dijkstra"):
        result = plan(mission, solver=solver, effort=0.3)
        assert (
            not check(mission, result)
            and (0.4 * best if alpha == 1 else 0) <= result["objective"] <= best + 1e-8
        )


def test_cells_are_named_as_the_file_counts_its_rows():
    mission = {
        "kind": "search",
        "steps": 3,
        "vehicles": [vehicle(start=[5, 5])],
        "map": {"cell": 10, "values": [[0, 0], [0, 0.5], [0, 0.1]]},
    }
    assert plan(mission)["routes"][0]["cells"] == [[2, 0], [1, 1], [2, 0]]


def test_the_published_solvers_need_the_stepped_model():
    with pytest.raises(InputError, match="steps"):
        plan(search(team(1), [[1]]), solver="dijkstra")


def hill(size=30, centre=(18, 20), spread=5):
    north, east = np.indices((size, size))
    values = np.exp(-((east - centre[0]) ** 2 + (north - centre[1]) ** 2) / (2 * spread**2))
    return (values / values.sum() * 0.999).round(10)


def area_seen(values, flights, swath, cell=50):
    seen = shapely.union_all([line_of(flight).buffer(swath / 2) for flight in flights])
    south, west = np.indices(values.shape) * cell
    return (
        values * shapely.area(shapely.intersection(seen, shapely.box(west, south, west + cell, south + cell)))
    ).sum() / cell**2


@pytest.mark.parametrize("swath", [23, 50, 131])
def test_a_real_plan_reports_what_it_really_sees_and_keeps_the_airspace(swath):
    zones = [{"ellipse": {"center": [800, 900], "radii": [160, 60], "angle": 40}}]
    fence = [[-300, -300], [1300, -300], [1300, 1400], [-300, 1400]]
    vehicles = [
        vehicle(1, [-200, -200], endurance=700),
        vehicle(2, [1200, 100], speed=14, endurance=500, end="any"),
    ]
    result = plan(
        search(vehicles, hill().tolist(), swath=swath, no_fly=zones, geofence=fence, margin=5), effort=0.2
    )
    assert (
        result["probability"]
        == result["objective"]
        == pytest.approx(area_seen(hill(), result["routes"], swath), rel=0.01)
    )
    assert 0.6 * result["bound"] < result["objective"] <= result["bound"]
    assert keeps_out(result["routes"], zones, 5) and all(
        shapely.Polygon(fence).covers(line_of(one)) for one in result["routes"]
    )
    assert np.all(np.diff(result["growth"], axis=0) >= 0)


@pytest.mark.parametrize(
    "airspace",
    [
        {"geofence": [[-10, -10], [480, 5], [380, 510], [40, 490]]},
        {
            "no_fly": [
                {"ellipse": {"center": [x, y], "radii": [3, 3]}}
                for x in (125, 375)
                for y in range(75, 500, 100)
            ]
        },
    ],
    ids=["a slanted fence", "masts at the centres of tiles"],
)
def test_ground_is_searched_up_to_the_edge_of_barred_air(airspace):
    area = airspace.get("geofence", [[0, 0], [500, 0], [500, 500], [0, 500]])
    mission = search([vehicle(start=[250, 250])], [[1]], swath=50, **airspace)
    result = plan(mission | {"map": {"areas": [{"polygon": area, "probability": 1}]}}, effort=0.2)
    line, ground = line_of(result["routes"][0]), shapely.Polygon(area)
    assert line.buffer(25).intersection(ground).area > 0.965 * ground.area
    assert keeps_out(result["routes"], airspace.get("no_fly", [])) and (
        ground.covers(line) or "no_fly" in airspace
    )


def test_where_turns_take_time_each_vehicle_still_flies_its_whole_budget():
    vehicles = [one | {"allowance": 6, "reserve": 0} for one in team(3, endurance=400)]
    result = plan(search(vehicles, hill().tolist(), swath=30), effort=0.2)
    assert [0.97 * 400 < airborne(one) <= 400 for one in result["routes"]] == [True] * 3


@pytest.mark.parametrize("seed", range(4))
def test_no_vehicle_is_left_idle_for_one_that_cannot_afford_its_lanes(seed):
    """Two of the six lanes for each vehicle just fit, so nearly all of the map can be seen."""
    vehicles = [
        one | {"altitude": 10 + 8 * index, "speed": 8, "climb": 1.5, "allowance": 5.2}
        for index, one in enumerate(team(3, endurance=240))
    ]
    result = plan(search(vehicles, [[1] * 8] * 6, 40), seed=seed)
    assert area_seen(np.full((6, 8), 1 / 48), result["routes"], 40, cell=40) > 0.9


def test_lanes_are_long_and_have_no_points_between_their_ends():
    result = plan(search([vehicle(start=[25, 25], altitude=0)], np.ones((12, 20)).tolist()))
    points = np.array([complex(one["x"], one["y"]) for one in result["routes"][0]["waypoints"]])
    legs = np.diff(points)
    assert result["probability"] > 0.98 and len(points) < 40
    assert np.all(abs(np.angle(legs[1:] / legs[:-1])) > 1e-6)


def test_the_likeliest_ground_comes_early():
    result = plan(
        search([vehicle(start=[900, 1000], endurance=2500, end="any")], hill().tolist()), effort=0.3
    )
    halfway = max(found for time, found in result["growth"] if time <= result["growth"][-1][0] / 2)
    assert halfway > 0.6 * result["probability"]


def test_a_far_hotspot_is_found():
    values = np.full((40, 40), 0.00001)
    values[34:38, 34:38] = 0.05
    assert plan(search([vehicle(endurance=900)], values.tolist()), effort=0.3)["probability"] > 0.75


def test_a_second_pass_pays_by_bayes_rule():
    """There is time for two passes over the rich row, or for one over each."""
    values = [[0.09] * 10, [0] * 10, [0] * 10, [0.005] * 10]
    mission = search([vehicle(start=[-30, 25], altitude=0, endurance=115, reserve=0)], values, detection=0.5)
    assert plan(mission)["probability"] == pytest.approx(0.9 * (1 - 0.5**2), rel=0.07)


def test_alpha_trades_probability_for_flight_time():
    results = [
        plan(search(team(2, endurance=2000), hill().tolist(), alpha=alpha), effort=0.1)
        for alpha in (0, 0.5, 1)
    ]
    times = [sum(map(airborne, result["routes"])) for result in results]
    assert 0 == times[0] < times[1] < times[2] and results[1]["probability"] > 0.5


def test_survivors_search_the_share_of_a_lost_vehicle():
    values = np.ones((10, 10))
    summary = simulate(
        search(
            [vehicle(1, [-20, 0], endurance=1200), vehicle(2, [-20, 500], endurance=400)], values.tolist()
        ),
        lose=["uav2@40"],
        effort=0.2,
    )
    assert area_seen(values / 100, summary["flights"], 50) > 0.95 and summary["probability"] > 0.95
    assert least_separation(summary["flights"]) >= 4.99


@pytest.mark.parametrize("detection", [1, 0.7])
def test_rounds_do_not_send_for_ever_for_ground_that_cannot_be_seen(detection):
    zones = [{"ellipse": {"center": [204, 160], "radii": [53, 34], "angle": 124}}]
    mission = load_mission(search(team(1), [[1] * 6] * 6, no_fly=zones, detection=detection))
    sweeps, flights = [], 0
    anchors, settings = opening_snapshot(mission).anchors, Settings(effort=0.05)
    while routes := solve(
        mission, settings, Snapshot(anchors, Facts(sweeps=tuple(sweeps)), underway=True)
    ).routes:
        legs = itertools.pairwise(routes[0].waypoints)
        sweeps += [Sweep("uav1", len(sweeps) + n, a.place, b.place, n == 0) for n, (a, b) in enumerate(legs)]
        flights += 1
        assert flights <= 3
    assert flights


def test_a_stepped_search_flies_and_is_planned_again_after_a_loss():
    mission = search(team(2, start=[25, 25]), hill(9, (5, 5), 2).tolist(), steps=18)
    summary = simulate(mission, lose=["uav1@25"])
    survivor = summary["flights"][-1]
    assert summary["adoptions"][-1]["members"] == ["uav2"] and not survivor["lost"]
    assert [survivor["waypoints"][-1][axis] for axis in "xyz"] == [25, 25, 0] and summary[
        "probability"
    ] > 0.35


def test_finding_the_target_ends_the_search_for_everyone():
    mission = search(team(3, endurance=1500), hill().tolist())
    summary = simulate(mission, {"target": [900, 1000], "link": {"loss": 0.2}}, effort=0.1)
    found_at = next(event["time"] for event in summary["events"] if event["topic"] == "found")
    assert summary["found"] == [[900, 1000]] and not summary["failure"]
    assert all(flight["waypoints"][-1]["depart"] < found_at + 260 < 1150 for flight in summary["flights"])


def test_a_deadline_shortens_the_steps_rather_than_cancelling_them():
    mission = search(team(2, start=[15, 15]), [[1] * 8] * 8, 30, steps=20, deadline=90)
    result = plan(mission)
    assert check(mission, result) == [] and len(result["routes"]) == 2
    assert all(75 < flight["waypoints"][-1]["depart"] <= 90 for flight in result["routes"])


def test_a_vehicle_lands_once_a_small_map_is_seen():
    (flight,) = plan(search([vehicle(endurance=1500)], [[1] * 5] * 5, 30))["routes"]
    assert line_of(flight).length < 1.3 * 25 * 30
