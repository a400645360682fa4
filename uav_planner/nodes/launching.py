"""The launch files' descriptions, built from the same processes that `sim` starts.

A stock `ros2` runs outside any virtual environment, so this imports nothing that only pip has.
"""

import signal
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ament_index_python.packages import get_package_share_directory
from launch import LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    EmitEvent,
    ExecuteProcess,
    LogInfo,
    OpaqueFunction,
    RegisterEventHandler,
    SetEnvironmentVariable,
    Shutdown,
    TimerAction,
)
from launch.event_handlers import OnProcessIO
from launch.events import matches_action
from launch.events.process import SignalProcess
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from uav_planner.deploy.confinement import confined_environment
from uav_planner.deploy.console_address import TOKEN, announcement, console_token, free_port
from uav_planner.deploy.description import Process, Simulation, onboard_processes, simulation_processes
from uav_planner.deploy.folder import flight_folder, prepare_folder
from uav_planner.deploy.process_control import RESPAWN_DELAY, ProcessControl
from uav_planner.formats.mission.mission_file import read_mission
from uav_planner.formats.mission.names import safe_names
from uav_planner.formats.mission.operator_file import read_vehicle_id
from uav_planner.formats.syntax.field import Field
from uav_planner.model.world import World

_SHARED = {
    "mission": (None, "The mission file."),
    "params": ("", "A parameter file in place of config/parameters.yaml."),
    "solver": ("", "Overrides the parameter file's solver."),
    "one_process": ("false", "Run all of a vehicle's nodes in one process."),
}
_SIMULATION = {
    "world": ("", "The world file."),
    "lose": ("", "Losses, as ID@SECONDS, with commas between them."),
    "speedup": ("0", "How much faster than real time to fly; 0 chooses."),
    "console": ("", "Serve the live console on this port."),
    "wait_for_start": ("false", "Stay on the ground until the console starts the team."),
    "out": ("out", "The folder for the summary, the report and the logs."),
}
_PX4 = {
    "px4": (None, "PX4's SITL build folder."),
    "simulator": ("sih", "sih or gazebo."),
    "window": ("false", "Show Gazebo's window."),
}
_LAST_LINES = 4
_ONBOARD = {
    "vehicle": (None, "This vehicle's id in the mission."),
    "autopilot": ("", "PX4's MAVSDK address. Empty flies the kinematic model."),
    "out": ("", "Where each launch makes a folder for its journal and flight log; ~/.ros/uav_planner."),
    "autostart": ("false", "Take off without the operator's start."),
    "carry_on": ("false", "Go on with the last mission, if the power was lost between two batteries."),
    "use_sim_time": ("false", "Follow /clock."),
}


class _Launcher:
    def __init__(self, processes: Sequence[Process], world: World, arguments: dict[str, str]) -> None:
        self._control, self._pending = ProcessControl(processes, world), ""
        own_file = Path(get_package_share_directory("uav_planner")) / "config" / "parameters.yaml"
        self._file = arguments["params"] or str(own_file)
        self._running: dict[str, Any] = {}
        self._said: dict[str, str] = defaultdict(str)  # the end of each one's output

    def first_actions(self) -> list[Any]:
        return [action for process in self._control.first for action in self._start(process)]

    def _start(self, process: Process) -> list[Any]:
        def on_exit(event: Any, context: Any) -> list[Any]:
            return [] if context.is_shutdown else self._on_exit(process, event.returncode)

        if command := process.command:
            command.prepare()
            self._running[process.name] = ExecuteProcess(
                cmd=command.arguments,
                additional_env=command.environment,
                name=process.name,
                output="log",
                on_exit=on_exit,
            )
            return [self._listener(process), self._running[process.name]]
        # Text is marked as such, or launch would read an id such as 007 as a number.
        parameters = {
            name: ParameterValue(value, value_type=str) if isinstance(value, str) else value
            for name, value in process.parameters.items()
        }
        is_world = process.executable == "world"
        node = self._running[process.name] = Node(
            package="uav_planner",
            executable=process.executable,
            namespace=process.namespace or None,
            parameters=[self._file, parameters],
            output={"stderr": "screen"} if is_world else "log" if "world" in process.parameters else "screen",
            on_exit=on_exit,
        )
        return [self._listener(process), node]

    def _listener(self, process: Process) -> Any:
        def keep(event: Any) -> None:
            self._said[process.name] = (self._said[process.name] + event.text.decode(errors="replace"))[
                -2000:
            ]

        on_output = self._on_output if process.executable == "world" else keep
        return RegisterEventHandler(
            OnProcessIO(target_action=self._running[process.name], on_stdout=on_output, on_stderr=keep)
        )

    def _on_exit(self, process: Process, status: int) -> list[Any]:
        if process.executable != "world" and self._control.respawns(process, status):
            return [
                TimerAction(
                    period=RESPAWN_DELAY, actions=[OpaqueFunction(function=lambda _: self._restart(process))]
                )
            ]
        if not self._control.ends_all(process, status):
            return []
        has_flown = process.executable == "world" and status in (0, 1)
        last_words = "".join(f"\n{line}" for line in self._said[process.name].splitlines()[-_LAST_LINES:])
        failure = (
            self._control.failure if has_flown else f"{process.name} ended with status {status}{last_words}"
        )
        if failure:
            raise RuntimeError(failure)  # nothing else makes `ros2 launch` exit with an error
        return [Shutdown(reason=f"{process.name} ended")]

    def _restart(self, process: Process) -> list[Any]:
        return [] if self._control.is_doomed(process) else self._start(process)

    def _on_output(self, event: Any) -> list[Any]:
        *lines, self._pending = (self._pending + event.text.decode(errors="replace")).split("\n")
        actions = []
        for line in lines:
            if (change := self._control.read(line)) is None:
                actions.append(LogInfo(msg=line))
                continue
            victims = [
                self._running[process.name] for process in change.kill if process.name in self._running
            ]
            actions += [
                EmitEvent(
                    event=SignalProcess(signal_number=signal.SIGKILL, process_matcher=matches_action(victim))
                )
                for victim in victims
            ]
            actions += [action for process in change.start for action in self._start(process)]
        return actions


def _description(declared: dict[str, tuple[str | None, str]], build: Any) -> Any:
    arguments = [
        DeclareLaunchArgument(name, default_value=default, description=text)
        for name, (default, text) in declared.items()
    ]
    return LaunchDescription(
        [
            *arguments,
            OpaqueFunction(
                function=lambda context: build(
                    {name: context.launch_configurations[name] for name in declared}
                )
            ),
        ]
    )


def _flag(arguments: dict[str, str], name: str) -> bool:
    return Field.of(arguments[name], f"{name}:=").flag(False)


def _solver(arguments: dict[str, str]) -> dict[str, str]:
    return {"solver": arguments["solver"]} if arguments["solver"] else {}


def simulation(with_px4: bool) -> Any:
    def build(arguments: dict[str, str]) -> list[Any]:
        wanted = Simulation(
            mission=Path(arguments["mission"]),
            out=Path(arguments["out"]),
            world=Path(arguments["world"]) if arguments["world"] else None,
            losses=tuple(filter(None, arguments["lose"].split(","))),
            speedup=float(Field.of(arguments["speedup"], "speedup:=").number(least=0)),
            px4=Path(arguments["px4"]) if with_px4 else None,
            simulator=arguments.get("simulator", ""),
            one_process=_flag(arguments, "one_process"),
            parameters=_solver(arguments),
            window=with_px4 and _flag(arguments, "window"),
            waits_for_start=_flag(arguments, "wait_for_start"),
            console=free_port(Field.of(arguments["console"], "console:=").whole(most=65_535))
            if arguments["console"]
            else None,
        )
        mission, world = wanted.read()
        processes, environment = simulation_processes(wanted, mission, world), confined_environment()
        prepare_folder(wanted.out)
        environment |= {TOKEN: console_token()} if wanted.console else {}
        address = [LogInfo(msg=announcement(wanted.console))] if wanted.console else []
        settings = [SetEnvironmentVariable(name, value) for name, value in environment.items()]
        note = LogInfo(msg=f"Flying on this computer only, in ROS domain {environment['ROS_DOMAIN_ID']}")
        return [*settings, note, *address, *_Launcher(processes, world, arguments).first_actions()]

    return _description(_SHARED | _SIMULATION | (_PX4 if with_px4 else {}), build)


def onboard() -> Any:
    def build(arguments: dict[str, str]) -> list[Any]:
        path, is_real = Path(arguments["mission"]).resolve(), bool(arguments["autopilot"])
        mission = read_mission(path, real=is_real)
        vehicle = read_vehicle_id(Field.of(arguments["vehicle"], "vehicle:="), mission)
        flights = Path(arguments["out"] or Path.home() / ".ros" / "uav_planner").resolve()
        out = flight_folder(flights, safe_names(mission)[vehicle], _flag(arguments, "carry_on"))
        parameters: dict[str, str | bool] = {
            "mission": str(path),
            "autopilot": arguments["autopilot"],
            "out": str(out),
            "incarnation_file": str(flights / "incarnation"),
            "real": is_real,
        }
        parameters |= _solver(arguments) | {
            name: _flag(arguments, name) for name in ("autostart", "use_sim_time")
        }
        processes = onboard_processes(mission, vehicle, parameters, _flag(arguments, "one_process"))
        return [
            LogInfo(msg=f"The journal and the flight log are in {out}"),
            *_Launcher(processes, World(), arguments).first_actions(),
        ]

    return _description(_SHARED | _ONBOARD, build)
