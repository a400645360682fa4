"""Decides which processes of a team to kill, start or start again.

The world node of a simulation owns no process. To stage a loss or a restart it prints a marked line, and
whoever started the processes reads that here and acts on it.
"""

import json
from collections.abc import Sequence
from typing import NamedTuple

from uav_planner.deploy.description import Process
from uav_planner.model.world import World

_MARK = "\x1econtrol "
_PLANNING = ("replanner", "mission_planner", "online_search")
# A node that dies is started again after this many seconds, but not for ever.
RESPAWN_DELAY = 0.5
_MOST_RESPAWNS = 20
BAD_INPUT = 2
FAILED = "failed"  # in place of an action, with the cause in place of the vehicle


def control_line(action: str, vehicle: str) -> str:
    return _MARK + json.dumps([action, vehicle])


class ProcessChange(NamedTuple):
    kill: list[Process]
    start: list[Process]


class ProcessControl:
    def __init__(self, processes: Sequence[Process], world: World) -> None:
        self._processes = processes
        self._is_simulation = any(one.executable == "world" for one in processes)
        late = {event.vehicle for event in world.events if event.action == "join"}
        # PX4 needs most of a minute to be ready, so it is started at once even for a late vehicle.
        self.first = [
            one for one in processes if (one.vehicle not in late or one.command) and not one.after_loss
        ]
        self.failure = ""  # why the simulation could not be flown
        self._doomed: set[str] = set()
        self._respawns: dict[str, int] = {}

    def read(self, line: str) -> ProcessChange | None:
        """None for a line that is meant for the user."""
        if not line.startswith(_MARK):
            return None
        action, vehicle = json.loads(line[len(_MARK) :])
        if action == FAILED:
            self.failure = vehicle
            return ProcessChange([], [])
        own = [
            process for process in self._processes if process.vehicle == vehicle and not process.after_loss
        ]
        if action == "join":
            return ProcessChange([], [process for process in own if not process.command])
        if action == "restart":
            return ProcessChange([process for process in own if process.executable in _PLANNING], [])
        victims = [process for process in own if action == "lose" or process.executable == "mission_planner"]
        self._doomed.update(process.name for process in victims)
        tidying = [one for one in self._processes if one.vehicle == vehicle and one.after_loss]
        return ProcessChange(victims, tidying * (action == "lose"))

    def respawns(self, process: Process, status: int) -> bool:
        self._respawns[process.name] = self._respawns.get(process.name, 0) + 1
        # A simulation is there to show a crash, and so bears with only one.
        most = 1 if status > 0 and self._is_simulation else _MOST_RESPAWNS
        is_hopeless = status == BAD_INPUT or self._respawns[process.name] > most
        return not (process.command or self.is_doomed(process) or is_hopeless)

    def ends_all(self, process: Process, status: int) -> bool:
        """Whether the others stop with a process that is not started again."""
        if self._is_simulation:
            return not (self.is_doomed(process) or process.is_optional)
        # On a real vehicle only a launch with bad input is given up: later, the others may be flying it.
        return status == BAD_INPUT and self._respawns[process.name] == 1

    def is_doomed(self, process: Process) -> bool:
        return process.name in self._doomed
