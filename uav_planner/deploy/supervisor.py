"""Runs a simulation's processes where there is no `ros2 launch`, and leaves none behind."""

import contextlib
import ctypes
import json
import os
import select
import signal
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path

from uav_planner.deploy.confinement import confined_environment, shared_memory_of
from uav_planner.deploy.description import Process, parameter_file
from uav_planner.deploy.process_control import RESPAWN_DELAY, ProcessControl
from uav_planner.model.world import World

_PR_SET_PDEATHSIG = 1
_STOP_TIME = 4.0


def _die_with_parent() -> None:
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


def node_arguments(process: Process, folder: Path) -> list[str]:
    path = folder / f"{process.name}.yaml"
    path.write_text(json.dumps(parameter_file(process), ensure_ascii=False))
    return [
        sys.executable,
        "-m",
        "uav_planner.nodes.main",
        process.executable,
        "--ros-args",
        "-r",
        f"__ns:=/{process.namespace}",
        "--params-file",
        str(path),
    ]


def _signal(child: "subprocess.Popen[bytes]", number: int) -> None:
    """Each child leads a group of its own, which holds whatever it has started."""
    if child.returncode is None:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(child.pid, number)


class Supervisor:
    def __init__(self, processes: Sequence[Process], world: World, out: Path) -> None:
        self._control, self._world = ProcessControl(processes, world), processes[0]
        self._folder = out.resolve() / "nodes"
        self._environment = (
            os.environ
            | confined_environment()
            | {"ROS_LOG_DIR": str(self._folder / "ros"), "OPENBLAS_NUM_THREADS": "1"}
        )
        self._children: dict[str, tuple[Process, subprocess.Popen[bytes]]] = {}
        self._due = [(0.0, process) for process in self._control.first]
        self._litter: list[Path] = []

    @property
    def domain(self) -> str:
        return self._environment["ROS_DOMAIN_ID"]

    def _start(self, process: Process) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)
        command = process.command
        if command:
            command.prepare()
        with (self._folder / f"{process.name}.log").open("ab") as log:
            child = subprocess.Popen(
                command.arguments if command else node_arguments(process, self._folder),
                env=self._environment | (command.environment if command else {}),
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE if process is self._world else log,
                stderr=log,
                start_new_session=True,
                preexec_fn=_die_with_parent,
            )
        self._children[process.name] = process, child

    def _kill(self, child: "subprocess.Popen[bytes]") -> None:
        self._litter += shared_memory_of(child.pid) if child.returncode is None else []
        _signal(child, signal.SIGKILL)

    def _take_line(self, line: str) -> None:
        if (change := self._control.read(line)) is None:
            print(line, flush=True)
            return
        for process in change.kill:
            if process.name in self._children:
                self._kill(self._children[process.name][1])
        self._due += [(0.0, process) for process in change.start]

    def _tend(self) -> str:
        """Start what is due. Returns why the simulation cannot go on, if it cannot."""
        for name, (process, child) in list(self._children.items()):
            if process is not self._world and (status := child.poll()) is not None:
                del self._children[name]
                if self._control.respawns(process, status):
                    self._due.append((time.monotonic() + RESPAWN_DELAY, process))
                elif self._control.ends_all(process, status):
                    return self._obituary(process, status)
        due = [process for when, process in self._due if when <= time.monotonic()]
        self._due = [entry for entry in self._due if entry[1] not in due]
        for process in due:
            if not self._control.is_doomed(process):
                self._start(process)
        return ""

    def _obituary(self, process: Process, status: int) -> str:
        log = self._folder / f"{process.name}.log"
        last_lines = "\n".join(log.read_text(errors="replace").splitlines()[-3:])
        return f"{process.name} ended with status {status}; see {log}\n{last_lines}"

    def _watch(self) -> int:
        self._tend()
        world, pending = self._children[self._world.name][1], b""
        assert world.stdout
        while True:
            if select.select([world.stdout], [], [], 0.05)[0]:
                if not (data := os.read(world.stdout.fileno(), 65536)):
                    if (status := world.wait()) not in (0, 1):
                        print(self._obituary(self._world, status), file=sys.stderr)
                    return min(abs(status), 1)
                *lines, pending = (pending + data).split(b"\n")
                for line in lines:
                    self._take_line(line.decode(errors="replace"))
            if failure := self._tend():
                print(failure, file=sys.stderr)
                return 1

    def _stop_all(self) -> None:
        children = [child for _, child in self._children.values()]
        for child in children:
            self._litter += shared_memory_of(child.pid) if child.returncode is None else []
            _signal(child, signal.SIGINT)
        until = time.monotonic() + _STOP_TIME
        for child in children:
            with contextlib.suppress(subprocess.TimeoutExpired):
                child.wait(max(until - time.monotonic(), 0))
        for child in children:
            self._kill(child)
            child.wait()
            if child.stdout:
                child.stdout.close()
        for path in self._litter:
            path.unlink(missing_ok=True)

    def run(self) -> int:
        """The simulation's exit status."""
        stops = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
        handlers = [signal.signal(number, signal.default_int_handler) for number in stops]
        try:
            return self._watch()
        finally:
            for number in stops:
                signal.signal(number, signal.SIG_IGN)
            self._stop_all()
            for number, handler in zip(stops, handlers, strict=True):
                signal.signal(number, handler)
