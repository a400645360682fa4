"""Each vehicle's nodes in a network namespace of its own, on a bridge that loses packets."""

import contextlib
import json
import os
import shutil
import signal
import subprocess

import pytest

from benchmarks.network import Network, environment_in
from support.missions import route, scattered, team
from support.ros import require_ros, running, wait_for
from uav_planner.deploy.description import Process
from uav_planner.deploy.supervisor import node_arguments
from uav_planner.formats.results.flight_log import read_flight_log
from uav_planner.model.errors import InputError
from uav_planner.model.messages import Adopted, Learned, Standing

pytestmark = pytest.mark.realtime
NAMES = ("uav1", "uav2", "uav3")


def test_a_team_survives_loss_a_partition_and_a_kill_on_a_real_network(tmp_path):
    require_ros()
    if os.geteuid() or not (shutil.which("ip") and shutil.which("nft")):
        pytest.skip("needs root, and the commands ip and nft")
    tasks = [target | {"service": 30} for target in scattered(12, high=200)]
    (tmp_path / "m.json").write_text(
        json.dumps(route(team(3, speed=20, climb=20, descent=20), tasks, objective="makespan"))
    )
    environment = environment_in(tmp_path)
    lossy = "numgen random mod 10 < 3"

    def logged(name, kind):
        with contextlib.suppress(InputError):
            return read_flight_log(tmp_path / "logs" / f"{name}.mcap", [kind]).messages
        return []

    def agree(*names):
        latest = [(logged(name, Adopted) or [None])[-1] for name in names]
        return all(latest) and {(one.adoption.members, one.adoption.digest) for one in latest} == {
            (names, latest[0].adoption.digest)
        }

    with contextlib.ExitStack() as stack:
        try:
            network = Network(stack, NAMES)
            for name in NAMES:
                network.drop(name, lossy)
        except subprocess.CalledProcessError as error:
            pytest.skip(f"may not make network namespaces here: {error.stderr}")
        parameters = {
            "mission": str(tmp_path / "m.json"),
            "out": str(tmp_path),
            "autostart": True,
            "time_scale": 8.0,
            "join_timeout": 90.0,
        }
        vehicles = {
            name: stack.enter_context(
                running(
                    [
                        *network.inside(name),
                        *node_arguments(
                            Process("onboard", name, name, parameters | {"vehicle": name}), tmp_path
                        ),
                    ],
                    env=environment,
                )
            )
            for name in NAMES
        }
        wait_for(lambda: agree(*NAMES), 120, "the first plan")
        network.drop("uav3", "")
        for name in NAMES[:2]:
            network.drop(name, "ip saddr 192.0.2.3", lossy)
        wait_for(lambda: agree("uav1", "uav2") and agree("uav3"), 60, "a plan on each side")
        for name in NAMES:
            network.drop(name, lossy)
        wait_for(lambda: agree(*NAMES), 90, "the merge")
        assert not logged("uav1", Standing)[-1].over
        os.killpg(vehicles["uav2"].pid, signal.SIGKILL)
        wait_for(
            lambda: agree("uav1", "uav3") and all(logged(name, Standing)[-1].over for name in NAMES[::2]),
            120,
            "the end",
        )
        counters = subprocess.check_output([*network.inside("uav1"), "nft", "list", "ruleset"], text=True)
    assert "packets 0 " not in counters
    for name in NAMES[::2]:
        assert {task for learned in logged(name, Learned) for task in learned.facts.finished} == {
            target["id"] for target in tasks
        }
