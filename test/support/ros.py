"""What tests over real ROS need."""

import contextlib
import importlib.util
import json
import os
import platform
import shutil
import signal
import subprocess
import sys
import time
from functools import cache
from pathlib import Path

import pytest

from uav_planner.cli.sim import why_no_ros

_why_no_ros = cache(why_no_ros)


def require_ros():
    """On x86-64 Linux ROS can always be had, so its absence is a failure."""
    if obstacle := _why_no_ros():
        (pytest.fail if (sys.platform, platform.machine()) == ("linux", "x86_64") else pytest.skip)(obstacle)


def wait_for(condition, seconds, what):
    until = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < until, f"timed out waiting for {what}"
        time.sleep(0.05)
    return result


def children_of(pid):
    return [int(child) for child in Path(f"/proc/{pid}/task/{pid}/children").read_text().split()]


def is_running(pid):
    with contextlib.suppress(OSError):
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    return False


def session_of(leader):
    """The processes that it has started, even if their parents have ended."""
    listed = subprocess.run(["ps", "-o", "pid=", "-s", str(leader)], capture_output=True, text=True).stdout
    return list(filter(is_running, listed.split()))


@contextlib.contextmanager
def running(arguments, **options):
    """A process in a group of its own, which is ended with the block."""
    with subprocess.Popen(list(map(str, arguments)), start_new_session=True, text=True, **options) as process:
        try:
            yield process
        finally:
            for number in (signal.SIGINT, signal.SIGKILL):
                if process.poll() is None:
                    os.killpg(process.pid, number)
                    with contextlib.suppress(subprocess.TimeoutExpired):
                        process.wait(10)


needs_launch = pytest.mark.skipif(
    not (importlib.util.find_spec("launch_ros") and shutil.which("ros2")),
    reason="needs launch_ros and the ros2 command",
)


def launch(file, **arguments):
    return ["ros2", "launch", "uav_planner", file, *(f"{name}:={value}" for name, value in arguments.items())]


def launched(file, out, **arguments):
    with running(launch(file, out=out, **arguments)) as process:
        assert process.wait(600) == 0
        wait_for(lambda: not session_of(process.pid), 3, "all of its processes to end")
    return json.loads((out / "summary.json").read_text())
