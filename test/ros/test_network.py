"""Each vehicle's nodes in a network namespace of its own, on a bridge that loses packets."""

import contextlib
import json
import os
import shutil
import signal
import subprocess

import pytest

from support.missions import route, scattered, team
from support.ros import require_ros, running, wait_for
from uav_planner.deploy.description import Process
from uav_planner.deploy.supervisor import node_arguments
from uav_planner.formats.flight_log import read_flight_log
from uav_planner.model.errors import InputError
from uav_planner.model.messages import Adopted, Learned, Standing

pytestmark = pytest.mark.realtime
NAMES = ("uav1", "uav2", "uav3")
# Without shared memory, which would carry messages past the namespaces.
PROFILE = """<profiles xmlns="http://www.eprosima.com"><transport_descriptors><transport_descriptor>
<transport_id>udp</transport_id><type>UDPv4</type></transport_descriptor></transport_descriptors>
<participant profile_name="p" is_default_profile="true"><rtps>
<userTransports><transport_id>udp</transport_id></userTransports>
<useBuiltinTransports>false</useBuiltinTransports></rtps></participant></profiles>"""


def ip(line):
    subprocess.run(["ip", *line.split()], check=True, capture_output=True)


class Network:
    """The bridge is in a namespace too, so that nothing here touches this computer's own network."""

    def __init__(self, stack):
        self.prefix = f"uavp{os.getpid()}"
        for name in ("hub", *NAMES):
            ip(f"netns add {self.prefix}{name}")
            stack.callback(ip, f"netns delete {self.prefix}{name}")
        hub = f"-n {self.prefix}hub"
        ip(f"{hub} link add radio up type bridge mcast_snooping 0")
        for number, name in enumerate(NAMES, 1):
            own = f"-n {self.prefix}{name}"
            ip(f"{hub} link add {name} up master radio type veth peer name wifi netns {self.prefix}{name}")
            for line in (
                "link set lo up",
                "link set wifi up",
                f"address add 192.0.2.{number}/24 dev wifi",
                "route add 224.0.0.0/4 dev wifi",
            ):
                ip(f"{own} {line}")

    def inside(self, name):
        return ["ip", "netns", "exec", self.prefix + name]

    def drop(self, name, *rules):
        script = (
            "flush ruleset\ntable ip radio {\nchain in {\ntype filter hook prerouting priority -450\n"
            + "".join(f"iifname wifi {rule} counter drop\n" for rule in rules)
            + "}\n}\n"
        )
        subprocess.run(
            [*self.inside(name), "nft", "-f", "-"], input=script, text=True, check=True, capture_output=True
        )


def test_a_team_survives_loss_a_partition_and_a_kill_on_a_real_network(tmp_path):
    require_ros()
    if os.geteuid() or not (shutil.which("ip") and shutil.which("nft")):
        pytest.skip("needs root, and the commands ip and nft")
    tasks = [target | {"service": 30} for target in scattered(12, high=200)]
    (tmp_path / "m.json").write_text(
        json.dumps(route(team(3, speed=20, climb=20, descent=20), tasks, objective="makespan"))
    )
    (tmp_path / "udp.xml").write_text(PROFILE)
    environment = (
        os.environ
        | {"ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET", "ROS_LOG_DIR": str(tmp_path)}
        | dict.fromkeys(
            ("FASTDDS_DEFAULT_PROFILES_FILE", "FASTRTPS_DEFAULT_PROFILES_FILE"), str(tmp_path / "udp.xml")
        )
    )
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
            network = Network(stack)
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
