"""Vehicles that share a layer or a pad stay apart when they cannot agree."""

import json

import pytest

from support.missions import route, run, scattered, search, targets, team, vehicle
from support.oracle import least_separation
from support.stories import flights_of, fly, told
from uav_planner.api import plan, simulate

SHARED = {
    "layer": team(4, altitude=25, endurance=3000),
    "pad": team(4, start=[0, 0], endurance=3000),
    "both": team(4, start=[0, 0], altitude=25, endurance=3000),
}
JOBS = {
    "route": lambda vehicles: route(vehicles, scattered(12, high=300), objective="makespan", separation=10),
    "search": lambda vehicles: search(vehicles, [[0] * 6] + [[1] * 6] * 5, separation=10),
}
SPLIT = {"at": 30, "partition": [["uav1", "uav3"]]}


@pytest.mark.parametrize("job", JOBS)
@pytest.mark.parametrize("shared", SHARED)
def test_each_side_of_a_lasting_split_does_all_the_work_and_they_stay_apart(shared, job):
    summary = fly(SPLIT, mission=JOBS[job](SHARED[shared]))
    assert least_separation(summary["flights"]) >= 9.99 and not summary["unserved"]


@pytest.mark.parametrize("shared", SHARED)
def test_a_pause_on_one_side_is_in_nobodys_way(shared):
    events = SPLIT, {"at": 35, "pause": True}, {"at": 200, "pause": False}
    assert least_separation(fly(*events, mission=JOBS["route"](SHARED[shared]))["flights"]) >= 9.99


def test_in_a_shared_layer_a_vehicle_flies_its_timetable_and_takes_new_work_in_its_spare_layer():
    mission = route(team(2, altitude=25), targets((0, 400), (300, 400)), load={"min": 1})
    first, second = flights_of(fly({"at": 20, "lose": "uav2"}, mission=mission), "uav1")
    assert first["waypoints"] == plan(mission, effort=0.05)["routes"][0]["waypoints"]
    assert max(one["z"] for one in second["waypoints"]) == 33


@pytest.mark.parametrize(
    ("vehicles", "tasks", "words"),
    [
        (team(2), [(0, 90)], []),
        (SHARED["layer"], [(0, 90)], ["share a layer"]),
        (SHARED["pad"], [(0, 90)], ["take turns"]),
        ([vehicle(), vehicle(2, end="any")], [(0, 90)], ["uav2 may land anywhere"]),
        (team(2), [(31, 1)], ["serves t1"]),
    ],
)
def test_what_cannot_be_guaranteed_is_said_when_the_mission_is_loaded(vehicles, tasks, words):
    cautions = told(simulate(route(vehicles, targets(*tasks)), effort=0.01), "caution")
    assert len(cautions) == len(words) and all(map(str.__contains__, cautions, words))


def test_plan_says_it_too_and_keeps_its_output_clean(tmp_path):
    (tmp_path / "m.json").write_text(json.dumps(route(SHARED["layer"], targets((0, 90)))))
    process = run("plan", tmp_path / "m.json", "--effort", 0.01)
    assert (
        "note: uav1, uav2, uav3, uav4 share a layer" in process.stderr
        and json.loads(process.stdout)["routes"]
    )
