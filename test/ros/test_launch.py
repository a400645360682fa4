"""Under upstream's `ros2 launch`, and on real PX4 where PX4_BUILD names a SITL build."""

import importlib.util
import json
import math
import os
import shutil
import subprocess

import pytest
import yaml

from support.missions import (
    EXAMPLES,
    ORIGIN,
    airborne,
    explore,
    last_digests,
    route,
    run,
    scattered,
    search,
    targets,
    tasks_in,
    team,
)
from support.oracle import keeps_out, least_separation
from support.ros import require_ros, running, wait_for
from uav_planner.deploy.confinement import confined_environment

pytestmark = pytest.mark.realtime
PX4 = os.environ.get("PX4_BUILD")
needs_launch = pytest.mark.skipif(
    not (importlib.util.find_spec("launch_ros") and shutil.which("ros2")),
    reason="needs launch_ros and the ros2 command",
)
needs_px4 = pytest.mark.skipif(not PX4, reason="needs PX4_BUILD to name a PX4 SITL build")


@pytest.fixture(autouse=True)
def ros(tmp_path, monkeypatch):
    require_ros()
    monkeypatch.setenv("ROS_LOG_DIR", str(tmp_path / "ros"))


def launch(file, **arguments):
    return ["ros2", "launch", "uav_planner", file, *(f"{name}:={value}" for name, value in arguments.items())]


def launched(file, out, **arguments):
    with running(launch(file, out=out, **arguments)) as process:
        assert process.wait(600) == 0
    return json.loads((out / "summary.json").read_text())


@needs_launch
def test_the_simulation_flies_with_a_loss_and_exits_by_itself(tmp_path):
    summary = launched(
        "sim.launch.py", tmp_path, mission=EXAMPLES / "inspection.yaml", lose="uav2@30", speedup=50
    )
    assert len(set(tasks_in(summary["flights"]))) == 19 and summary["adoptions"][-1]["members"] == [
        "uav1",
        "uav3",
        "uav4",
    ]


@needs_launch
def test_one_companion_waits_for_the_operators_start(tmp_path, monkeypatch):
    for name, value in confined_environment().items():
        monkeypatch.setenv(name, value)
    (tmp_path / "m.json").write_text(
        json.dumps(route([{"id": "007", "start": [0, 0], "speed": 20, "altitude": 0}], targets((20, 0))))
    )
    with running(
        launch("onboard.launch.py", mission=tmp_path / "m.json", vehicle="007", out=tmp_path),
        stdout=subprocess.DEVNULL,
    ):
        (journal,) = wait_for(lambda: list(tmp_path.glob("*/logs/uav_007.journal")), 60, "the replanner")
        assert run("command", tmp_path / "m.json", "start", "--via", "007").returncode == 0
        wait_for(lambda: b'"finished":["t1"]' in journal.read_bytes(), 60, "the target")


@needs_launch
@needs_px4
def test_three_px4_vehicles_far_above_sea_level_lose_one_and_finish(tmp_path):
    mission = yaml.safe_load((EXAMPLES / "alpine_px4.yaml").read_text())
    summary = launched(
        "px4_sitl.launch.py",
        tmp_path,
        mission=EXAMPLES / "alpine_px4.yaml",
        px4=PX4,
        lose="uav2@25",
        speedup=3,
    )
    places, vehicles = ({one["id"]: one for one in mission[key]} for key in ("targets", "vehicles"))
    misses = [
        math.dist(
            [one[axis] for axis in "xyz"],
            [*places[one["task"]]["at"], vehicles[flight["vehicle"]]["altitude"]],
        )
        for flight in summary["flights"]
        for one in flight["waypoints"]
        if one["task"]
    ]
    print(
        f"worst miss {max(misses):.1f} m, least separation {least_separation(summary['flights']):.1f} m, "
        f"{len({one['digest'] for one in summary['adoptions']})} plans"
    )
    assert set(tasks_in(summary["flights"])) == places.keys() and max(misses) < 3
    assert least_separation(summary["flights"]) >= 5 and keeps_out(summary["flights"], mission["no_fly"])
    assert last_digests(summary)["uav1"] == last_digests(summary)["uav3"]
    for flight in summary["flights"]:
        last = flight["waypoints"][-1]
        assert flight["lost"] == (flight["vehicle"] == "uav2")
        assert (
            flight["lost"]
            or math.dist([last[axis] for axis in "xyz"], [*vehicles[flight["vehicle"]]["start"], 0]) < 3
        )


@needs_px4
@pytest.mark.parametrize("kind", ["search", "explore"])
def test_the_other_kinds_fly_on_px4(tmp_path, kind):
    vehicles = [
        one | {"altitude": 10 + 8 * index, "speed": 8} for index, one in enumerate(team(2, endurance=240))
    ]
    mission = (
        search(vehicles, [[1] * 6] * 5, 40)
        if kind == "search"
        else explore(vehicles, scattered(14, low=40, high=160), rounds=2, turnaround=10)
    )
    # With a zone and no geofence, the autopilot's own fence is fetched and added to.
    zones = [{"ellipse": {"center": [200, 100], "radii": [12, 8]}}]
    (tmp_path / "m.json").write_text(json.dumps(mission | {"origin": ORIGIN, "no_fly": zones}))
    process = run("sim", tmp_path / "m.json", "--px4", PX4, "--speedup", 3, "--out", tmp_path, timeout=600)
    print(process.stdout)
    assert process.returncode == 0, process.stderr
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert all(flight["waypoints"][-1]["z"] == 0 for flight in summary["flights"])
    assert keeps_out(summary["flights"], zones) and least_separation(summary["flights"]) >= 5
    # A slow touchdown may take a little of the reserve of 48 s, but no landing is begun twice.
    assert max(map(airborne, summary["flights"])) < 205
    if kind == "search":
        assert summary["probability"] > 0.9
    else:
        assert len(summary["searched"]) >= 8 and len(summary["flights"]) == 4
