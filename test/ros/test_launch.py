"""Under upstream's `ros2 launch`."""

import json
import subprocess

import pytest

from support.missions import (
    EXAMPLES,
    route,
    run,
    targets,
    tasks_in,
)
from support.ros import launch, launched, needs_launch, require_ros, running, wait_for
from uav_planner.deploy.confinement import confined_environment

pytestmark = pytest.mark.realtime


@pytest.fixture(autouse=True)
def ros(tmp_path, monkeypatch):
    require_ros()
    monkeypatch.setenv("ROS_LOG_DIR", str(tmp_path / "ros"))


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
