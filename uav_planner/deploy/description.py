"""The one description of a team's processes, which `sim` and the launch files both start."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from uav_planner.deploy.command import Command
from uav_planner.deploy.gazebo import Gazebo
from uav_planner.deploy.px4_sitl import Build, autopilot_url, px4_command
from uav_planner.formats.mission.mission_file import read_mission
from uav_planner.formats.mission.names import safe_names
from uav_planner.formats.mission.world_file import read_world, with_losses
from uav_planner.model.errors import InputError
from uav_planner.model.mission import Mission
from uav_planner.model.world import World

Parameters = Mapping[str, str | float | int | bool]
# Fast DDS finds no more processes than this on one computer when it is confined to it.
MOST_PROCESSES = 30
_IN_MEMORY_ONLY = ("drain", "jump", "drift", "lag", "autopilot", "companion", "power")


@dataclass(frozen=True)
class Process:
    """A node of this package, or with a `command` another program."""

    executable: str
    vehicle: str = ""
    namespace: str = ""
    parameters: Parameters = field(default_factory=dict)
    command: Command | None = None
    after_loss: bool = False  # it runs once, when its vehicle is lost
    is_optional: bool = False  # the rest go on without it

    @property
    def name(self) -> str:
        return f"{self.namespace}.{self.executable}".lstrip(".")


@dataclass(frozen=True)
class Simulation:
    mission: Path
    out: Path
    world: Path | None = None
    losses: tuple[str, ...] = ()
    speedup: float = 0.0  # 0 chooses one
    px4: Path | None = None
    simulator: str = "sih"
    one_process: bool = False
    parameters: Parameters = field(default_factory=dict)  # for every node
    window: bool = False  # Gazebo's
    console: int | None = None  # its port
    waits_for_start: bool = False

    @property
    def pace(self) -> float:
        """The speedup. With someone watching, the default is real time."""
        return self.speedup or float(self.console is not None)

    def read(self) -> tuple[Mission, World]:
        if self.waits_for_start and self.console is None:
            raise InputError("waiting for the start", "needs a console to give it")
        mission = read_mission(self.mission, real=self.px4 is not None)
        return mission, with_losses(read_world(self.world, mission), mission, list(self.losses))


def nodes_of(mission: Mission, one_process: bool) -> list[str]:
    return (
        ["onboard"]
        if one_process
        else ["vehicle", "replanner", "mission_planner", *["online_search"] * (not mission.job.has_timetable)]
    )


def onboard_processes(
    mission: Mission, vehicle: str, parameters: Parameters, one_process: bool
) -> list[Process]:
    namespace = safe_names(mission)[vehicle]
    return [
        Process(node, vehicle, namespace, {**parameters, "vehicle": vehicle})
        for node in nodes_of(mission, one_process)
    ]


def _is_crowded(mission: Mission) -> bool:
    return len(mission.vehicles) * len(nodes_of(mission, one_process=False)) >= MOST_PROCESSES


def why_not_on_ros(mission: Mission, world: World, one_process: bool) -> str:
    """What only the in-memory simulator can do, or an empty string."""
    if len(mission.vehicles) >= MOST_PROCESSES:
        return f"one computer runs at most {MOST_PROCESSES - 1} vehicles over ROS"
    for event in world.events:
        if event.action in _IN_MEMORY_ONLY or event.word in ("differs", "slow", "torn"):
            return f"a `{event.action}{event.word and ': '}{event.word}` event cannot be staged over ROS"
        if event.action in ("restart", "planner") and (one_process or _is_crowded(mission)):
            return f"a `{event.action}` event needs a process for each node"
    return ""


def _simulators(simulation: Simulation, mission: Mission, world: World) -> Iterator[Process]:
    assert simulation.px4
    if simulation.simulator not in ("sih", "gazebo"):
        raise InputError("simulator", f"expected sih or gazebo, found {simulation.simulator!r}")
    build, speedup, out = Build(simulation.px4), simulation.speedup or 1.0, simulation.out
    gazebo = Gazebo(build.folder, out / "gazebo") if simulation.simulator == "gazebo" else None
    if world.has_own_wind and (
        gazebo or not build.has_wind or any(one.action == "wind" for one in world.events)
    ):
        raise InputError(
            simulation.world, "on PX4 only a steady one can be staged, with SIH from 1.18 on", "wind"
        )
    if gazebo:
        yield Process("gazebo", command=gazebo.server(mission, speedup))
    if gazebo and simulation.window:
        yield Process("window", command=gazebo.window(), is_optional=True)
    for index, (vehicle, name) in enumerate(safe_names(mission).items()):
        command = px4_command(
            build, mission, index, out / "px4" / name, speedup, world.wind or mission.wind, gazebo
        )
        yield Process("px4", vehicle, name, command=command)
        if gazebo:
            yield Process(
                "removal", vehicle, name, command=gazebo.removal(name), after_loss=True, is_optional=True
            )


def simulation_processes(simulation: Simulation, mission: Mission, world: World) -> list[Process]:
    """The world node comes first."""
    if cause := why_not_on_ros(mission, world, simulation.one_process):
        raise InputError(simulation.world or simulation.mission, f"{cause}; use --transport memory")
    on_px4 = simulation.px4 is not None
    shared: Parameters = {
        **simulation.parameters,
        "mission": str(simulation.mission.resolve()),
        "world": str(simulation.world.resolve()) if simulation.world else "",
        "out": str(simulation.out.resolve()),
        "real": on_px4,
        "time_scale": (simulation.speedup or 1.0) if on_px4 else 1.0,
        "shared_clock": not on_px4,
        "simulated_radio": world.has_faulty_radio,
        # Each SIH has a clock of its own, which a team cannot share.
        "autopilot_clock": on_px4 and (simulation.simulator == "gazebo" or len(mission.vehicles) == 1),
        "autostart": not simulation.waits_for_start,
        "console_port": simulation.console or 0,
    }
    processes = [
        Process(
            "world",
            parameters={**shared, "speedup": simulation.pace, "losses": "\n".join(simulation.losses)},
        )
    ]
    for index, vehicle in enumerate(mission.fleet):
        own: Parameters = (
            {**shared, "autopilot": autopilot_url(index)} if on_px4 else {**shared, "use_sim_time": True}
        )
        processes += onboard_processes(mission, vehicle, own, simulation.one_process or _is_crowded(mission))
    processes += [Process("console", parameters=shared)] * (simulation.console is not None)
    return processes + [*(_simulators(simulation, mission, world) if on_px4 else ())]


def parameter_file(process: Process) -> dict[str, object]:
    """The process's parameters as ROS reads them from a file, where no text is taken for YAML."""
    return {"/**": {"ros__parameters": dict(process.parameters)}}
