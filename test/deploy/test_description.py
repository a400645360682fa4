"""What the launch files and `sim` would start, without starting it."""

import re
import subprocess
import sys

import pytest
from pyproj import Geod

from support.missions import EXAMPLES, ROOT
from uav_planner.deploy.description import Simulation, onboard_processes, simulation_processes
from uav_planner.deploy.process_control import BAD_INPUT, ProcessControl
from uav_planner.model.world import World

ALPINE = EXAMPLES / "alpine_px4.yaml"


def test_the_launch_files_need_nothing_that_only_pip_installs(tmp_path):
    imports = re.findall(
        r"^from (uav_planner\S+) import", (ROOT / "uav_planner/nodes/launching.py").read_text(), re.M
    )
    script = f"""
import sys
from pathlib import Path
sys.modules.update(dict.fromkeys(["numba", "mcap", "pulp", "highspy", "mavsdk"]))
import {", ".join(imports)}
from uav_planner.deploy.description import Simulation, simulation_processes
for name in sys.argv[1:]:
    simulation = Simulation(Path(name), Path("out"))
    print(len(simulation_processes(simulation, *simulation.read())))
"""
    starters = (ROOT / "uav_planner/kinds").glob("*/starter.yaml")
    counts = subprocess.check_output(
        [sys.executable, "-c", script, *sorted(starters)], cwd=tmp_path, text=True
    )
    assert counts.split() == ["13", "10", "10"]


def autopilots(tmp_path, simulator):
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/px4").touch()
    simulation = Simulation(ALPINE, tmp_path / "out", px4=tmp_path, simulator=simulator)
    mission, world = simulation.read()
    commands = [one.command for one in simulation_processes(simulation, mission, world) if one.command]
    assert [command.arguments[2:4] for command in commands] == [["-i", str(index)] for index in range(3)]
    return mission, commands


def test_each_px4_with_sih_stands_on_its_own_pad_at_the_origins_height(tmp_path):
    mission, commands = autopilots(tmp_path, "sih")
    origin = mission.origin
    for vehicle, command in zip(mission.vehicles, commands, strict=True):
        home = (int(command.environment[f"PX4_HOME_{axis}"]) / 1e7 for axis in ("LON", "LAT"))
        *_, metres = Geod(ellps="WGS84").inv(origin.longitude / 1e9, origin.latitude / 1e9, *home)
        assert metres == pytest.approx(abs(complex(*vehicle.start)) / 1000, abs=0.1)
        assert f"SIH_LOC_H0 {origin.altitude / 1000}" in command.files["px4-rc.params"]


def test_the_first_px4_starts_gazebo_and_the_others_join_it_later(tmp_path):
    mission, commands = autopilots(tmp_path, "gazebo")
    assert [("PX4_GZ_STANDALONE" in one.environment, one.delay > 0) for one in commands] == [
        (0, 0),
        (1, 1),
        (1, 1),
    ]
    poses = [
        [float(axis) * 1000 for axis in one.environment["PX4_GZ_MODEL_POSE"].split(",")] for one in commands
    ]
    assert poses == [list(vehicle.start) for vehicle in mission.vehicles]


@pytest.mark.parametrize(
    ("statuses", "ends_all"), [([BAD_INPUT], True), ([-9, BAD_INPUT], False), ([3] * 21, False)]
)
def test_on_a_companion_only_bad_input_at_the_launch_stops_the_other_nodes(statuses, ends_all):
    processes = onboard_processes(Simulation(ALPINE, ROOT).read()[0], "uav1", {}, one_process=False)
    control, replanner = ProcessControl(processes, World()), processes[1]
    assert [control.respawns(replanner, status) for status in statuses] == [True] * (len(statuses) - 1) + [
        False
    ]
    assert control.ends_all(replanner, statuses[-1]) == ends_all
