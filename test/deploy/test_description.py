"""What the launch files and `sim` would start, without starting it."""

import json
import os
import re
import subprocess
import sys
from xml.etree import ElementTree

import pytest
from pyproj import Geod

from support.missions import EXAMPLES, ROOT
from uav_planner.deploy.description import Simulation, onboard_processes, simulation_processes
from uav_planner.deploy.folder import flight_folder
from uav_planner.deploy.process_control import BAD_INPUT, ProcessControl
from uav_planner.model.errors import InputError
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


def build_of(folder, version="v1.15.2", latitude="Int32"):
    types = {"SIH_LOC_LAT0": latitude, "SIH_LOC_H0": "Float"}
    files = {
        "bin/px4": "",
        "bin/gz": "",
        "bin/px4-gz_bridge": "",
        "models/x500/model.sdf": "",
        "rootfs/gz_env.sh": f"export PX4_GZ_MODELS={folder}/models",
        "parameters.json": json.dumps(
            {"parameters": [{"name": name, "type": kind} for name, kind in types.items()]}
        ),
        "src/lib/version/build_git_version.h": f'#define PX4_GIT_TAG_STR "{version}"',
    }
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    (folder / "bin/gz").chmod(0o700)
    return folder


def commands(build, simulator="sih"):
    simulation = Simulation(ALPINE, build / "out", px4=build, simulator=simulator, speedup=2)
    mission, world = simulation.read()
    return mission, [one.command for one in simulation_processes(simulation, mission, world) if one.command]


@pytest.mark.parametrize(
    ("version", "latitude", "scale"), [("v1.15.2", "Int32", 1e7), ("v1.18.0", "Float", 1)]
)
def test_each_px4_with_sih_stands_on_its_own_pad_at_the_origins_height(tmp_path, version, latitude, scale):
    mission, autopilots = commands(build_of(tmp_path, version, latitude))
    origin = mission.origin
    for vehicle, command in zip(mission.vehicles, autopilots, strict=True):
        home = (float(command.environment[f"PX4_HOME_{axis}"]) / scale for axis in ("LON", "LAT"))
        *_, metres = Geod(ellps="WGS84").inv(origin.longitude / 1e9, origin.latitude / 1e9, *home)
        assert metres == pytest.approx(abs(complex(*vehicle.start)) / 1000, abs=0.1)
        assert b"SIH_LOC_H0 2430" in command.files["px4-rc.params"]
        assert command.environment["PX4_PARAM_SIH_LOC_H0"] == "2430"


@pytest.mark.parametrize("version", ["v1.14.3", "v1.19.0", ""])
def test_another_version_of_px4_is_refused(tmp_path, version):
    with pytest.raises(InputError, match=r"1\.15 to 1\.18"):
        commands(build_of(tmp_path, version))


def test_gazebo_gets_a_partition_of_its_own_and_a_world_made_from_the_mission(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(build_of(tmp_path) / "bin"))
    monkeypatch.delenv("GZ_PARTITION", raising=False)
    (mission, one), (_, other) = commands(tmp_path, "gazebo"), commands(tmp_path, "gazebo")
    places = [
        {(it.environment["GZ_PARTITION"], it.environment["GZ_IP"]) for it in run} for run in (one, other)
    ]
    assert [[address for _, address in run] for run in places] == [["127.0.0.1"]] * 2 and places[0] != places[
        1
    ]
    world = ElementTree.fromstring(one[0].files["mission.sdf"])
    assert float(world.findtext(".//elevation")) == 2430 and float(world.findtext(".//real_time_factor")) == 2
    poses = [[1000 * float(axis) for axis in it.text.split()[:2]] for it in world.iterfind(".//include/pose")]
    assert poses == [list(vehicle.start) for vehicle in mission.vehicles]
    assert len(world.findall(".//sphere")) == len(mission.job.targets)


def test_gazebo_finds_the_plugins_of_a_later_px4_and_the_users_own(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(build_of(tmp_path, "v1.18.0") / "bin"))
    monkeypatch.setenv("GZ_SIM_SYSTEM_PLUGIN_PATH", "/own")
    with (tmp_path / "rootfs/gz_env.sh").open("a") as script:
        script.write("\nexport PX4_GZ_PLUGINS=/px4s\n")
    server = commands(tmp_path, "gazebo")[1][0]
    assert server.environment["GZ_SIM_SYSTEM_PLUGIN_PATH"] == "/px4s:/own"


def test_a_simulation_ends_when_a_node_crashes_again(tmp_path):
    simulation = Simulation(ALPINE, tmp_path)
    processes = simulation_processes(simulation, *simulation.read())
    control = ProcessControl(processes, World())
    assert [control.respawns(processes[1], 3) for _ in range(2)] == [True, False]
    assert control.ends_all(processes[1], 3)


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


def test_only_a_launch_between_two_batteries_carries_on_in_the_last_folder(tmp_path):
    first = flight_folder(tmp_path, "uav1", carry_on=True)
    (first / "logs").mkdir()
    (first / "logs/uav1.between").touch()
    assert (
        flight_folder(tmp_path, "uav1", carry_on=True)
        == first
        != flight_folder(tmp_path, "uav1", carry_on=False)
    )
    (first / "logs/uav1.between").unlink()
    assert flight_folder(tmp_path, "uav1", carry_on=True) != first


def test_a_node_that_is_stopped_while_it_loads_ends_quietly(tmp_path):
    (tmp_path / "rclpy.py").write_text("raise KeyboardInterrupt")
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, (tmp_path, ROOT)))}
    ended = subprocess.run([sys.executable, ROOT / "resource/run_node"], env=environment, capture_output=True)
    assert (ended.returncode, ended.stderr) == (0, b"")
