"""Starts a node, or with `onboard` all of one vehicle's nodes in one process."""

import contextlib
import os
import sys
import traceback
from importlib import import_module

import rclpy
from rclpy.executors import ExternalShutdownException

from uav_planner.deploy.description import nodes_of
from uav_planner.deploy.process_control import BAD_INPUT
from uav_planner.model.errors import InputError
from uav_planner.nodes.middleware import start_ros
from uav_planner.nodes.shell import Shell
from uav_planner.nodes.spinner import Spinner

_CRASHED = 3


def _create(name: str) -> Shell:
    module = import_module(f"uav_planner.nodes.{name}")
    node: Shell = getattr(module, name.title().replace("_", "") + "Node")()
    return node


def _spin(name: str, nodes: list[Shell]) -> int:
    nodes.append(_create("mission_planner" if name == "onboard" else name))
    if name == "onboard":
        nodes += [
            _create(other)
            for other in nodes_of(nodes[0].mission, one_process=False)
            if other != "mission_planner"
        ]
    spinner = Spinner(nodes)
    while (status := getattr(nodes[0], "status", None)) is None:
        spinner.spin_once()
        if not rclpy.ok():
            return 0
    return int(status)


def run(name: str) -> int:
    nodes: list[Shell] = []
    start_ros()
    try:
        status = _spin(name, nodes)
    except (KeyboardInterrupt, ExternalShutdownException):
        status = 0
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        status = BAD_INPUT
    except Exception:
        # Once a signal has shut ROS down, whatever was under way fails, and that is no fault.
        status = _CRASHED if rclpy.ok() else 0
        if status:
            traceback.print_exc()
    with contextlib.suppress(KeyboardInterrupt):
        for node in nodes:
            node.close()
            node.destroy_node()
        rclpy.try_shutdown()
    sys.stdout.flush()
    sys.stderr.flush()
    # A solve or a MAVSDK call may still be under way on another thread.
    os._exit(status)


if __name__ == "__main__":
    run(sys.argv[1])
