"""Reports as real perception makes them: repeated, noisy, thin and at times wrong."""

import random

import pytest
from shapely import LineString, Point

from support.missions import explore, route, search, targets, team
from support.oracle import keeps_out
from support.stories import fly, plans, served
from uav_planner.api import load_mission
from uav_planner.flight.kinematic import KinematicAirframe
from uav_planner.kind import kind_of
from uav_planner.model import geometry
from uav_planner.model.facts import Facts
from uav_planner.model.messages import Observed, Sensed
from uav_planner.model.mission import Risk

MISSION = route(team(1), targets((0, 900)))
BOX = [[-40, 500], [40, 500], [40, 540], [-40, 540]]


def track(summary):
    return LineString([(one["x"], one["y"]) for one in summary["flights"][0]["waypoints"]])


@pytest.mark.parametrize("shape", [BOX, BOX[:2], BOX[:1]], ids=["box", "wire", "mast"])
@pytest.mark.parametrize("noise", [0.2, 0.7])
def test_thirty_noisy_reports_of_one_obstacle_cost_a_few_plans_and_all_are_avoided(shape, noise):
    draw = random.Random(1)
    reports = [
        [[round(axis + draw.uniform(-noise, noise), 3) for axis in one] for one in shape] for _ in range(30)
    ]
    events = [{"at": 5 + count, "obstacle": {"polygon": report}} for count, report in enumerate(reports)]
    summary = fly(*events, mission=MISSION)
    assert (
        plans(summary) <= 3 + (noise > 0.2)
        and summary["dropped"]["uav1"]["a repeat of a known obstacle"] >= 27
    )
    assert len(shape) < 3 or keeps_out(summary["flights"], [{"polygon": report} for report in reports])


@pytest.mark.parametrize("shape", [Point(0, 500), LineString([(-40, 500), (40, 510)])], ids=["mast", "wire"])
def test_a_point_or_a_line_gets_a_width(shape):
    summary = fly({"at": 5, "obstacle": {"polygon": [list(one) for one in shape.coords]}}, mission=MISSION)
    assert 1.5 < track(summary).distance(shape) < 4 and served(summary) == {"t1"}


def test_a_withdrawn_obstacle_frees_what_it_covered_and_can_be_given_again():
    zone, withdrawal = (
        {"zone": {"ellipse": {"center": [0, 900], "radii": [50, 50]}}},
        {"withdraw": {"obstacle": [10, 890]}},
    )
    events = {"at": 12} | zone, {"at": 15} | withdrawal, {"at": 30} | zone
    assert [served(fly(*events[:count], mission=MISSION)) for count in (1, 2, 3)] == [set(), {"t1"}, set()]


def test_a_zone_given_again_outlives_a_withdrawal_on_the_other_side_of_a_split():
    zone = {"zone": {"ellipse": {"center": [0, 1900], "radii": [50, 50]}}}
    summary = fly(
        {"at": 1} | zone,
        {"at": 5, "partition": [["uav1"]]},
        {"at": 6, "withdraw": {"obstacle": [0, 1900]}, "via": "uav1"},
        {"at": 7, "via": "uav2"} | zone,
        {"at": 12, "heal": True},
        mission=route(team(2), targets((0, 1900))),
    )
    assert not served(summary)


@pytest.mark.parametrize("kind", [route, explore])
def test_a_find_ends_only_a_search(kind):
    summary = fly({"at": 15, "found": [0, 50]}, mission=kind(team(1), targets((0, 900))))
    assert served(summary) == {"t1"} and plans(summary) == 1


def test_a_search_goes_on_once_a_false_find_is_withdrawn_however_often_that_is_repeated():
    mission, find = search(team(2, endurance=900), [[1] * 8] * 8), {"at": 40, "found": [100, 100]}
    assert fly(find, mission=mission)["probability"] < 0.5
    summary = fly(
        find, {"at": 50, "withdraw": {"found": [103, 98]}}, {"at": 60, "found": [101, 100]}, mission=mission
    )
    assert summary["probability"] > 0.9 and not summary["found"]
    assert summary["dropped"] == {"uav1": {"a repeat of a find that the operator has withdrawn": 1}}


def test_what_is_dropped_is_counted_and_named_and_the_rest_of_its_report_is_taken():
    mission = load_mission(MISSION)
    pilot = kind_of(mission).pilot(
        mission, mission.vehicles[0], KinematicAirframe(mission, mission.vehicles[0]), True
    )
    bow_tie = geometry.Zone(
        tuple(geometry.Point(1000 * x, 1000 * y) for x, y in (BOX[0], BOX[2], BOX[1], BOX[3]))
    )
    report = Facts(
        obstacles=(geometry.Zone(), geometry.Zone((geometry.Point(10**12, 0),)), bow_tie),
        risks=(Risk("t1", "nothing", 5),),
        finished=("t1",),
    )
    *others, telemetry = pilot.handle(Sensed(report), 0)
    (observed,) = (one.facts for one in others if isinstance(one, Observed))
    assert len(observed.obstacles) == 1 and not observed.finished
    assert [count for _, count in telemetry.dropped] == [1] * 4 and len(telemetry.notices) == 4
    assert "far from the mission" in " ".join(notice.text for notice in telemetry.notices)
