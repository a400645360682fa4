"""Several flights, payloads that fail, and what is left for the next day."""

import json

import pytest

from support.missions import ORIGIN, route, run, search, targets, tasks_in, team, vehicle
from support.stories import flights_of, fly, plans, served, take_offs, told
from uav_planner.api import load_mission, plan, simulate

RING = targets([500, 0], [0, 500], [-500, 0], [0, -500], service=10)
ALL = {"t1", "t2", "t3", "t4"}
PAIR = route(team(2, endurance=220), RING, flights=4, turnaround=30, objective="makespan")


def test_the_planned_flights_are_flown_on_one_plan():
    summary = fly(mission=PAIR)
    assert served(summary) == ALL and plans(summary) == 1 and len(summary["flights"]) == 4


def test_a_lost_vehicles_later_flights_go_to_the_survivor():
    summary = fly({"at": 20, "lose": "uav2"}, mission=PAIR)
    assert served(summary) == ALL and len(flights_of(summary, "uav1")) == 4


def test_flights_beyond_the_radio_cost_nothing():
    summary = fly(mission=PAIR | {"radio": {"range": 200}}, range=200)
    assert sorted(tasks_in(summary["flights"])) == sorted(ALL) and not summary["lost"]


def test_each_flight_needs_its_start_and_a_late_one_is_planned_around():
    mission = PAIR | {"relaunch": "operator"}
    assert len(fly(mission=mission)["unserved"]) == 2
    prompt, late = (fly({"at": at, "start": True}, mission=mission) for at in (165, 400))
    assert served(prompt) == served(late) == ALL and plans(prompt) == 1
    assert min(take_offs(late, name)[1] for name in ("uav1", "uav2")) > 400


@pytest.mark.parametrize("vehicles", [1, 2])
def test_a_companion_that_loses_its_power_with_the_battery_flies_its_next_flight(vehicles):
    mission = PAIR | {"vehicles": team(vehicles, endurance=220), "flights": 4 // vehicles}
    summary = simulate(mission, {"events": [{"at": 1, "companion": "uav1", "fault": "restarts", "by": 40}]})
    assert told(summary, "power") and len(flights_of(summary, "uav1")) == 4 // vehicles
    assert sorted(tasks_in(summary["flights"])) == sorted(ALL)


def test_a_restart_gives_no_more_batteries():
    mission = PAIR | {"vehicles": team(1, endurance=220), "flights": 2}
    summary = simulate(mission, {"events": [{"at": 1, "companion": "uav1", "fault": "restarts", "by": 40}]})
    assert len(summary["flights"]) == 2 and len(summary["unserved"]) == 2


def test_a_search_flies_its_batteries_in_turn():
    mission = search(team(2, endurance=200), [[1] * 10] * 10, flights=3, turnaround=20)
    summary = fly({"at": 60, "lose": "uav2"}, mission=mission)
    assert len(flights_of(summary, "uav1")) == 3
    assert summary["probability"] > 1.3 * plan(mission | {"flights": 1}, effort=0.05)["probability"]


@pytest.mark.parametrize("failures, left", [(2, []), (3, ["the payload failed at it too often"])])
def test_a_failed_task_is_planned_again_a_bounded_number_of_times(failures, left):
    summary = simulate(route([vehicle()], RING), {"failures": {"t2": failures}})
    assert [one["reason"] for one in summary["unserved"]] == left and len(told(summary, "payload")) >= 2
    assert served(summary) == ALL - ({"t2"} if left else set())


def test_a_task_that_must_be_confirmed_counts_when_the_payload_answers():
    assert served(simulate(route([vehicle()], RING, confirm=True))) == ALL


def flown(folder, mission, *words):
    (folder / "mission.json").write_text(json.dumps(mission))
    run("sim", folder / "mission.json", "--transport", "memory", "--effort", 0.05, "--out", folder, *words)
    return json.loads((folder / "summary.json").read_text())


def test_resume_keeps_the_unserved_targets_with_their_values_and_actions(tmp_path):
    tasks = [one | {"value": 2, "actions": [{"heading": 90}, {"photo": 2}]} for one in RING]
    mission = PAIR | {"flights": 1, "targets": tasks, "origin": ORIGIN}
    left = {one["task"] for one in flown(tmp_path, mission)["unserved"]}
    assert run("resume", tmp_path, "-o", tmp_path / "next.yaml").returncode == 0
    kept = tuple(one for one in load_mission(mission).job.targets if one.id in left)
    assert len(left) == 2 and load_mission(tmp_path / "next.yaml").job.targets == kept


def test_resume_takes_what_was_seen_out_of_the_map_from_the_survivors_log_alone(tmp_path):
    mission = search(team(2, endurance=250), [[1] * 60] * 60, 10, swath=40)
    seen = flown(tmp_path, mission, "--lose", "uav2@100")["probability"]
    done = run("resume", tmp_path / "logs" / "uav1.mcap", "-o", tmp_path / "next.yaml")
    left = load_mission(tmp_path / "next.yaml").job.map.grid.sum() / 1e12
    assert "no log of uav2" in done.stdout and 0 <= left - (1 - seen) < 0.02 < seen


def test_export_writes_a_file_for_each_flight_with_the_actions(tmp_path):
    actions = [{"heading": 90}, {"gimbal": -45}, {"photo": 2}, {"video": "start"}]
    mission = PAIR | {"targets": [one | {"actions": actions} for one in RING], "origin": ORIGIN}
    paths = tmp_path / "mission.json", tmp_path / "plan.json"
    for path, data in zip(paths, (mission, plan(mission)), strict=True):
        path.write_text(json.dumps(data))
    (tmp_path / "uav1.3.plan").write_text("of an earlier plan")
    assert run("export", *paths, "--format", "qgc", "--out", tmp_path).returncode == 0
    assert sorted(one.stem for one in tmp_path.glob("*.plan")) == ["uav1.1", "uav1.2", "uav2.1", "uav2.2"]
    items = json.loads((tmp_path / "uav2.2.plan").read_text())["mission"]["items"]
    first = {item["command"]: item["params"] for item in reversed(items)}
    assert (first[16][3], first[1000][0], first[2000][2]) == (90, -45, 2) and 2500 in first
