"""Starts ROS with Fast DDS kept off shared memory.

If a process is killed while it reads from shared memory, another that sends to it can hang for good
(Fast-DDS#6484). A planner that crashes must not take the vehicle's other nodes with it, so all use UDP.
"""

import os
from pathlib import Path

import rclpy

_PROFILE = Path(__file__).with_name("udp_only.xml")
_NEW_VARIABLE, _OLD_VARIABLE = "FASTDDS_DEFAULT_PROFILES_FILE", "FASTRTPS_DEFAULT_PROFILES_FILE"
# These read only the old variable, and later ones warn of it.
_OLD_DISTRIBUTIONS = ("humble", "iron", "jazzy")


def start_ros(arguments: list[str] | None = None) -> None:
    """What the user has chosen for Fast DDS is kept."""
    environment = os.environ
    if not environment.get("FASTDDS_BUILTIN_TRANSPORTS"):
        environment["FASTDDS_BUILTIN_TRANSPORTS"] = "UDPv4"
        # With discovery confined to one computer, ROS adds shared memory whatever that variable says.
        if not (environment.get(_NEW_VARIABLE) or environment.get(_OLD_VARIABLE)):
            is_old = environment.get("ROS_DISTRO") in _OLD_DISTRIBUTIONS
            environment[_OLD_VARIABLE if is_old else _NEW_VARIABLE] = str(_PROFILE)
    rclpy.init(args=arguments)
