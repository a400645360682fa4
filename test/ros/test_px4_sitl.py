"""On real PX4, where PX4_BUILD names a SITL build, and in Gazebo where that is installed too."""

import json
import math
import os
import secrets
import shutil
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
import yaml
from pymavlink.dialects.v20 import common as mav

from support.hills import ground, terrain_of
from support.missions import (
    EXAMPLES,
    ORIGIN,
    explore,
    last_digests,
    route,
    scattered,
    search,
    targets,
    tasks_in,
    team,
    vehicle,
)
from support.onlookers import GazeboOnlooker, SihOnlooker
from support.ros import launch, launched, needs_launch, require_ros, running
from uav_planner.deploy.px4_sitl import Build

PX4 = os.environ.get("PX4_BUILD")
pytestmark = [
    pytest.mark.realtime,
    needs_launch,
    pytest.mark.skipif(not PX4, reason="needs PX4_BUILD to name a PX4 SITL build"),
]
needs_gazebo = pytest.mark.skipif(
    not (PX4 and shutil.which("gz") and Path(PX4, "bin", "px4-gz_bridge").exists()),
    reason="needs Gazebo, and a PX4 built with it",
)
ALPINE = yaml.safe_load((EXAMPLES / "alpine_px4.yaml").read_text())
MISSION_MODE = 4


@pytest.fixture(autouse=True)
def confined(tmp_path, monkeypatch):
    require_ros()
    mark = f"test_{secrets.token_hex(4)}"
    for name, value in {
        "ROS_LOG_DIR": str(tmp_path / "ros"),
        "GZ_PARTITION": mark,
        "GZ_IP": "127.0.0.1",
    }.items():
        monkeypatch.setenv(name, value)


def files(folder, mission, world=None):
    for name, data in (("mission", mission), ("world", world or {})):
        (folder / f"{name}.json").write_text(json.dumps(data))
    return {"mission": folder / "mission.json", "world": folder / "world.json", "px4": PX4, "out": folder}


def fly(folder, mission, world=None, simulator="sih", speedup=3, beside=lambda _: None, **arguments):
    with (SihOnlooker if simulator == "sih" else GazeboOnlooker)(mission) as onlooker:
        beside(onlooker)
        summary = launched(
            "px4_sitl.launch.py",
            **files(folder, mission, world),
            simulator=simulator,
            speedup=speedup,
            one_process=True,
            **arguments,
        )
    return summary, onlooker


def lone(tasks, **keys):
    return route([vehicle(endurance=900, altitude=12, climb=3)], tasks, origin=ORIGIN, **keys)


def assert_home(mission, onlooker, lost=()):
    for one in mission["vehicles"]:
        assert one["id"] in lost or math.dist(onlooker.tracks[one["id"]][-1][1:3], one["start"]) < 3


@pytest.mark.parametrize("simulator", ["sih", pytest.param("gazebo", marks=needs_gazebo)])
def test_three_vehicles_far_above_sea_level_lose_one_and_finish(tmp_path, simulator):
    summary, onlooker = fly(tmp_path, ALPINE, simulator=simulator, lose="uav2@25")
    miss, separation = max(onlooker.miss(one["at"]) for one in ALPINE["targets"]), onlooker.least_separation()
    print(f"worst miss {miss:.1f} m, least separation {separation:.1f} m")
    assert set(tasks_in(summary["flights"])) == {one["id"] for one in ALPINE["targets"]}
    assert miss < 3 and separation >= 5 and onlooker.miss([80, 75]) > 15
    assert last_digests(summary)["uav1"] == last_digests(summary)["uav3"]
    assert [one["vehicle"] for one in summary["flights"] if one["lost"]] == ["uav2"]
    assert_home(ALPINE, onlooker, lost=["uav2"])


@needs_gazebo
def test_over_gazebos_terrain_it_keeps_its_clearance(tmp_path):
    ys, xs = np.mgrid[:50, :50] * 20 - 590
    terrain = terrain_of(500 + 30 * np.exp(-((xs - 110) ** 2 + (ys - 30) ** 2) / 4000))
    mission = route(
        [vehicle(endurance=900, altitude=15, climb=3)], targets([200, 40]), origin=ORIGIN, terrain=terrain
    )
    summary, onlooker = fly(tmp_path, mission, simulator="gazebo")
    _, xs, ys, zs = np.array(onlooker.tracks["uav1"]).T
    clearance = (zs - ground(terrain, xs, ys))[np.hypot(xs, ys) > 5].min()
    print(f"least clearance {clearance:.1f} m")
    assert tasks_in(summary["flights"]) == ["t1"] and clearance > 15 - 1 and zs.max() > 40
    assert_home(mission, onlooker)


def test_round_zones_a_new_one_far_out_a_pause_and_a_camera(tmp_path):
    """The new zone covers a waypoint that it has flown, over 900 m behind it."""
    actions = [{"heading": 90}, {"gimbal": -45}, {"photo": 2}, {"video": "start"}]
    tasks = [{"id": "a", "at": [60, 0], "actions": actions, "window": [0, 60]}, {"id": "b", "at": [1100, 0]}]
    zones = [{"ellipse": {"center": [x, 60], "radii": [20, 20]}} for x in (200, 400)]
    zones += [{"ellipse": {"center": [100 * number, -90], "radii": [30, 12]}} for number in range(9)]
    fence = [[-100, -200], [1300, -200], [1300, 200], [-100, 200]]
    events = [{"at": 60, "pause": True}, {"at": 80, "pause": False}]
    events.append({"at": 155, "zone": {"polygon": [[50, -10], [70, -10], [70, 10], [50, 10]]}})
    mission = lone(
        tasks, no_fly=[*zones, {"polygon": [[600, -20], [620, -20], [610, 20]], "top": 5}], geofence=fence
    )
    summary, onlooker = fly(tmp_path, mission, {"events": events}, speedup=6)
    easts = np.array(onlooker.tracks["uav1"])[:, 1]
    outward = easts[: easts.argmax()]
    back = (np.maximum.accumulate(outward) - outward)[outward > 100].max()
    taken = {command: place for command, *place in onlooker.commands}
    assert summary["flights"][0]["waypoints"][-1]["depart"] < 350  # the braking was not taken for slowness
    print(f"flew back {back:.1f} m in the pause; commands {sorted(taken)}")
    assert tasks_in(summary["flights"]) == ["a", "b"] and back < 3 and onlooker.modes <= {MISSION_MODE, 3}
    assert all(math.dist(taken[command][:2], (60, 0)) < 3 for command in (2000, 2500))
    assert_home(mission, onlooker)


def leave_a_fence(onlooker, corners, height):
    """Once the aircraft is that high."""
    link, take, sent = onlooker.links[0], onlooker._take, []

    def answer(name, message):
        take(name, message)
        if (
            message.get_type() == "HIL_STATE_QUATERNION"
            and onlooker.tracks[name][-1][3] > height
            and not sent
        ):
            sent.append(True)
            sender.mission_count_send(1, 1, len(corners), mav.MAV_MISSION_TYPE_FENCE)
        elif message.get_type() == "MISSION_REQUEST_INT":
            lon, lat = (round(1e7 * one) for one in onlooker._plane(*corners[message.seq], inverse=True))
            sender.mission_item_int_send(
                1, 1, message.seq, 5, 5002, 0, 0, len(corners), 0, 0, 0, lat, lon, 0, 1
            )

    sender, onlooker._take = mav.MAVLink(link, 250), answer


@pytest.mark.parametrize("height", [-1, 8], ids=["from_before", "set_in_flight"])
def test_it_goes_round_a_fence_of_someone_elses(tmp_path, height):
    mission, corners = lone(targets([160, 0])), [(70, -15), (90, -15), (90, 15), (70, 15)]
    summary, onlooker = fly(
        tmp_path, mission, speedup=6, beside=lambda one: leave_a_fence(one, corners, height)
    )
    assert tasks_in(summary["flights"]) == ["t1"] and (height > 0 or onlooker.miss([80, 0]) > 15)
    assert_home(mission, onlooker)
    assert any("a fence from before" in event["text"] for event in summary["events"])


def test_it_is_not_disarmed_while_px4_does_not_say_whether_it_has_landed(tmp_path):
    """From the arming until it has flown 100 m, the last word is that it is on the ground."""
    mission, rates, armed = lone(targets([220, 0])), [], []

    def starve(onlooker):
        take = onlooker._take

        def watch(name, message):
            take(name, message)
            east = onlooker.tracks[name][-1][1] if onlooker.tracks[name] else 0
            if message.get_type() == "HEARTBEAT" and message.get_srcComponent() == 1 and east > 5:
                armed.append(bool(message.base_mode & mav.MAV_MODE_FLAG_SAFETY_ARMED))
            if (not rates and onlooker.modes) or (len(rates) == 1 and east > 100):
                rates.append(5 * len(rates))
                stream = ["stream", "-u", "14580", "-s", "EXTENDED_SYS_STATE", "-r", str(rates[-1])]
                subprocess.run([Path(PX4, "bin", "px4-mavlink"), *stream], check=True, timeout=10)

        onlooker._take = watch

    summary, onlooker = fly(tmp_path, mission, beside=starve)
    assert len(summary["adoptions"]) == 1
    assert rates == [0, 5] and armed and all(armed) and tasks_in(summary["flights"]) == ["t1"]
    assert_home(mission, onlooker)


def test_a_speed_limit_below_the_missions_fails_the_launch_with_its_name(tmp_path, monkeypatch):
    monkeypatch.setenv("PX4_PARAM_MPC_XY_VEL_MAX", "8")
    words = launch("px4_sitl.launch.py", **files(tmp_path, lone(targets([90, 0]))), speedup=6)
    with running(words, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as process:
        assert "MPC_XY_VEL_MAX is 8 m/s" in process.communicate(timeout=120)[0] and process.returncode


def test_a_px4_that_is_briefly_not_ready_after_the_start_still_flies(tmp_path):
    words = launch("px4_sitl.launch.py", **files(tmp_path, lone(targets([40, 0]))), one_process=True)
    with running([*words, "speedup:=1"], stdout=subprocess.PIPE) as process:
        for cue, is_armable in (("agreed by", 0), ("cannot fly on: PX4 is not ready", 1)):
            assert any(cue in line for line in process.stdout)
            time.sleep(5 * is_armable)
            setting = [Path(PX4, "bin", "px4-param"), "set", "COM_ARMABLE", str(is_armable)]
            subprocess.run(setting, check=True, timeout=10)
        assert "1 of 1 targets visited" in process.communicate(timeout=200)[0] and not process.returncode


def test_two_batteries_with_a_start_between_them_in_a_wind_that_was_not_forecast(tmp_path):
    if not Build(Path(PX4)).has_wind:
        pytest.skip("needs PX4 1.18")
    mission = lone(targets([250, 0], [-250, 0]), flights=2, turnaround=20, relaunch="operator")
    mission["vehicles"][0]["endurance"] = 150
    world = {"wind": {"from": 270, "speed": 6}, "events": [{"at": 170, "start": True}]}
    summary, onlooker = fly(tmp_path, mission, world, speedup=6)
    assert sorted(tasks_in(summary["flights"])) == ["t1", "t2"] and len(summary["flights"]) == 2
    assert summary["flights"][1]["waypoints"][0]["depart"] > 170
    assert max(onlooker.miss(one["at"]) for one in mission["targets"]) < 3
    assert_home(mission, onlooker)


@pytest.mark.parametrize("kind", ["search", "explore"])
def test_the_other_kinds_fly(tmp_path, kind):
    vehicles = [
        one | {"altitude": 10 + 8 * index, "speed": 8} for index, one in enumerate(team(2, endurance=240))
    ]
    mission = (
        search(vehicles, [[1] * 6] * 5, 40)
        if kind == "search"
        else explore(vehicles, scattered(14, low=40, high=160), rounds=2, turnaround=10)
    )
    mission |= {"origin": ORIGIN, "no_fly": [{"ellipse": {"center": [200, 100], "radii": [12, 8]}}]}
    summary, onlooker = fly(tmp_path, mission, speedup=4)
    print(summary.get("probability"), len(summary.get("searched", ())), len(summary["flights"]))
    assert onlooker.miss([200, 100]) > 8 and onlooker.least_separation() >= 5
    # A slow touchdown may take a little of the reserve of 48 s, but no landing is begun twice.
    assert (
        max(one["waypoints"][-1]["depart"] - one["waypoints"][0]["depart"] for one in summary["flights"])
        < 205
    )
    assert summary["probability"] > 0.9 if kind == "search" else len(summary["searched"]) >= 8
    assert_home(mission, onlooker)
