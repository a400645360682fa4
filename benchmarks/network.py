"""Vehicles in network namespaces of their own, on a bridge. It needs root, ip and nft."""

import json
import os
import subprocess


def ip(line):
    subprocess.run(["ip", *line.split()], check=True, capture_output=True)


class Network:
    """The bridge is in a namespace too, so that nothing here touches this computer's own network."""

    def __init__(self, stack, names):
        self.prefix = f"uavp{os.getpid()}"
        for name in ("hub", *names):
            ip(f"netns add {self.prefix}{name}")
            stack.callback(ip, f"netns delete {self.prefix}{name}")
        hub = f"-n {self.prefix}hub"
        ip(f"{hub} link add radio up type bridge mcast_snooping 0")
        for number, name in enumerate(names, 1):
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

    def bytes_sent(self, name):
        """With every header, from Ethernet's on."""
        (link,) = json.loads(
            subprocess.check_output(["ip", "-n", self.prefix + name, "-j", "-s", "link", "show", "wifi"])
        )
        return link["stats64"]["tx"]["bytes"]


def environment_in(folder):
    """Discovery by multicast, which has nowhere to go but the bridge."""
    return os.environ | {"ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET", "ROS_LOG_DIR": str(folder)}
