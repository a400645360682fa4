"""Whole teams as real processes on real DDS."""

import json
import os
import re
import signal
import subprocess
from pathlib import Path

import pytest

from support.missions import (
    EXAMPLES,
    airborne,
    command,
    last_digests,
    public_data,
    route,
    run,
    scattered,
    targets,
    tasks_in,
    team,
)
from support.oracle import least_separation
from support.ros import children_of, is_running, require_ros, running, wait_for
from uav_planner.api import plan

pytestmark = pytest.mark.realtime


@pytest.fixture(autouse=True)
def ros():
    require_ros()


def summary_in(folder):
    return json.loads((folder / "summary.json").read_text())


def read_until(process, words):
    assert any(words in line for line in process.stdout), f"the simulation never said {words!r}"


def nodes_of(simulation, *words):
    return [
        pid
        for pid in children_of(simulation.pid)
        if set(words) <= set(Path(f"/proc/{pid}/cmdline").read_text().split("\0"))
    ]


def test_the_readmes_example_survives_a_real_kill(tmp_path):
    arguments = command(
        "sim", EXAMPLES / "inspection.yaml", "--lose", "uav2@30", "--speedup", 60, "--out", tmp_path
    )
    with running(arguments, stdout=subprocess.PIPE) as simulation:
        read_until(simulation, "agreed")
        everyone, doomed = children_of(simulation.pid), nodes_of(simulation, "__ns:=/uav2")
        read_until(simulation, "uav2 is lost: no heartbeat")
        # Whoever sends to a killed process through one of these can hang for good.
        for pid in set(everyone) - set(doomed):
            assert not re.search(r"/dev/shm/fast\w+_port", Path(f"/proc/{pid}/maps").read_text())
        assert (len(everyone), len(doomed)) == (13, 3) and not any(map(is_running, doomed))
        read_until(simulation, "19 of 19")
        assert simulation.wait(30) == 0 and not any(map(is_running, everyone))
    summary = summary_in(tmp_path)
    assert summary["transport"] == "ros" and [flight["lost"] for flight in summary["flights"]] == [
        False,
        True,
        False,
        False,
    ]
    assert (
        summary["adoptions"][0]["digest"] == plan(EXAMPLES / "inspection.yaml")["digest"]
        and least_separation(summary["flights"]) >= 4.99
    )
    replayed = run("replay", tmp_path)
    assert replayed.returncode == 0 and replayed.stdout.count("confirmed") >= 7


def test_kroa100_with_five_vehicles_loses_one_and_visits_every_target(tmp_path):
    assert (
        run(
            "import",
            public_data("tsplib/kroA100.tsp"),
            "--vehicles",
            5,
            "--endurance",
            9000,
            "-o",
            tmp_path / "m.yaml",
        ).returncode
        == 0
    )
    process = run(
        "sim",
        tmp_path / "m.yaml",
        "--transport",
        "ros",
        "--lose",
        "uav3@900",
        "--speedup",
        1500,
        "--out",
        tmp_path,
    )
    summary = summary_in(tmp_path)
    assert process.returncode == 0 and len(set(tasks_in(summary["flights"]))) == 95
    assert len({digest for name, digest in last_digests(summary).items() if name != "uav3"}) == 1
    for flight in summary["flights"]:
        assert flight["lost"] == (flight["vehicle"] == "uav3") and airborne(flight) <= 7200
        assert flight["lost"] or flight["waypoints"][0]["x"] == flight["waypoints"][-1]["x"]


@pytest.mark.parametrize(("name", "figure"), [("lost_hiker", "probability"), ("orchard", "payoff")])
def test_search_and_explore_fly_on_the_same_nodes(tmp_path, name, figure):
    process = run(
        "sim",
        EXAMPLES / f"{name}.yaml",
        "--transport",
        "ros",
        "--lose",
        "uav2@60",
        "--speedup",
        200,
        "--effort",
        0.2,
        "--one-process",
        "--out",
        tmp_path,
    )
    summary = summary_in(tmp_path)
    assert (
        process.returncode == 0
        and summary[figure] > 0.3
        and "uav2" not in summary["adoptions"][-1]["members"]
    )


def test_a_poor_radio_a_restart_and_a_keyed_command(tmp_path):
    events = [
        {"at": 20, "restart": "uav1"},
        {"at": 60, "cancel": ["t1"], "via": "uav2"},
        {"at": 61, "add": [{"id": "new", "at": [0, 300]}]},
    ]
    (tmp_path / "m.json").write_text(
        json.dumps(route(team(2), [{"id": "t1", "at": [0, 5000]}, *scattered(6)[1:]], objective="makespan"))
    )
    (tmp_path / "w.json").write_text(json.dumps({"link": {"loss": 0.2, "delay": 0.05}, "events": events}))
    (tmp_path / "key").write_text("0123456789abcdef")
    process = run(
        "sim",
        tmp_path / "m.json",
        "--world",
        tmp_path / "w.json",
        "--key",
        tmp_path / "key",
        "--transport",
        "ros",
        "--speedup",
        80,
        "--out",
        tmp_path,
    )
    assert process.returncode == 0, process.stdout
    assert (
        set(tasks_in(summary_in(tmp_path)["flights"])) == {"t2", "t3", "t4", "t5", "t6", "new"}
        and (tmp_path / "logs/uav1.2.mcap").exists()
    )


def test_a_vehicle_node_that_is_restarted_in_flight_leaves_its_aircraft_alone(tmp_path):
    mission = route(team(2), targets((0, 300), (30, -300)), objective="makespan")
    (tmp_path / "m.json").write_text(json.dumps(mission))
    with running(
        command("sim", tmp_path / "m.json", "--speedup", 20, "--out", tmp_path), stdout=subprocess.PIPE
    ) as simulation:
        read_until(simulation, "agreed")
        wait_for((tmp_path / "logs/uav2.flown").exists, 10, "its first route")
        (node,) = nodes_of(simulation, "vehicle", "__ns:=/uav2")
        os.kill(node, signal.SIGKILL)
        assert simulation.wait(90) == 0
    summary = summary_in(tmp_path)
    assert summary["adoptions"][-1]["members"] == ["uav1"]
    assert sorted(tasks_in([one for one in summary["flights"] if one["vehicle"] == "uav1"])) == ["t1", "t2"]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_a_node_that_dies_is_restarted_and_none_outlives_the_simulation(tmp_path, number):
    (tmp_path / "m.json").write_text(json.dumps(route(team(1), scattered(3))))
    with running(
        command("sim", tmp_path / "m.json", "--speedup", 1, "--out", tmp_path),
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
    ) as simulation:
        read_until(simulation, "agreed")
        (planner,) = nodes_of(simulation, "mission_planner")
        os.kill(planner, signal.SIGKILL)
        wait_for(
            lambda: set(nodes_of(simulation, "mission_planner")) - {planner}, 10, "the planner's restart"
        )
        nodes = children_of(simulation.pid)
        os.killpg(simulation.pid, number)
        assert simulation.wait(15) in (130, -9) and "Traceback" not in simulation.stderr.read()
        wait_for(lambda: not any(map(is_running, nodes)), 5, "the nodes to end")


def test_a_mission_wider_than_its_radio_survives_a_loss_out_of_range(tmp_path):
    tasks = targets((-700, 100), (-700, 250), (700, 100), (700, 250), (0, -700), (150, -700))
    vehicles = team(3, speed=25, climb=10, descent=10)
    mission = route(vehicles, tasks, objective="makespan", radio={"range": 250})
    (tmp_path / "m.json").write_text(json.dumps(mission))
    (tmp_path / "w.json").write_text(json.dumps({"link": {"range": 250, "loss": 0.1}}))
    process = run(
        *("sim", tmp_path / "m.json", "--world", tmp_path / "w.json", "--lose", "uav2@30"),
        *("--transport", "ros", "--speedup", 6, "--out", tmp_path),
    )
    summary = summary_in(tmp_path)
    assert process.returncode == 0 and "uav2 is out of range" in process.stdout
    assert [loss["vehicle"] for loss in summary["lost"]] == ["uav2"] and "last known at" in process.stdout
    served = tasks_in([flight for flight in summary["flights"] if not flight["lost"]])
    assert sorted(served) == [task["id"] for task in tasks]
