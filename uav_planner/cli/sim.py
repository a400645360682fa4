"""`uav-planner sim`"""

import subprocess
import sys
from argparse import Namespace
from contextlib import ExitStack, closing
from dataclasses import asdict

from uav_planner.cli.common import settings_of
from uav_planner.cli.waiting import shown_waiting
from uav_planner.deploy.console_address import announcement, console_token, free_port
from uav_planner.deploy.description import Simulation, simulation_processes, why_not_on_ros
from uav_planner.deploy.folder import prepare_folder
from uav_planner.deploy.supervisor import Supervisor
from uav_planner.formats.results.flight_log import FlightLog
from uav_planner.formats.syntax.text import read_key
from uav_planner.model.errors import InputError
from uav_planner.model.mission import Mission
from uav_planner.model.plan import Settings
from uav_planner.model.world import World
from uav_planner.planning.planner import Planner
from uav_planner.report.results import write_results
from uav_planner.report.terminal import say, tell
from uav_planner.sim.memory import Bench, MemoryTeam


def why_no_ros() -> str:
    """Tried in a process of its own, as a broken ROS can take its importer down with it."""
    probe = "import rclpy; from uav_planner.msg import Heartbeat as H; type(H).__import_type_support__()"
    result = subprocess.run([sys.executable, "-c", probe], capture_output=True, text=True, check=False)
    if not result.returncode:
        return ""
    return (
        "ROS 2 is not installed or not sourced"
        if "'rclpy'" in result.stderr
        else "the package's ROS messages are not built or not sourced"
    )


def _fly_in_memory(
    simulation: Simulation, mission: Mission, world: World, settings: Settings, key: bytes
) -> int:
    with ExitStack() as stack:
        logs = {
            name: stack.enter_context(closing(FlightLog(simulation.out / "logs", mission, name, settings)))
            for name in mission.fleet
        }
        bench = Bench(
            speedup=simulation.pace or None,
            key=key,
            autostart=not simulation.waits_for_start,
            is_attended=simulation.console is not None,
            log=lambda name, message, time: logs[name].write(message, time * 1_000_000),
        )
        team = MemoryTeam(mission, world, settings, bench, tell)
        if simulation.console is None:
            outcome = team.run()
        else:
            from uav_planner.console.in_memory import fly_beside  # the web server is slow to load
            from uav_planner.console.server import Console, Service

            console = stack.enter_context(
                closing(Console([mission], key, Service(simulation.console, console_token())))
            )
            say(announcement(console.port))
            outcome = fly_beside(team, console)
    return write_results(mission, outcome, simulation.out)


def run(arguments: Namespace) -> int:
    parameters = asdict(Settings(arguments.solver, arguments.effort, arguments.seed, arguments.time_limit))
    parameters["key_file"] = str(arguments.key.resolve()) if arguments.key else ""
    simulation = Simulation(
        arguments.mission,
        arguments.out,
        arguments.world,
        tuple(arguments.lose),
        arguments.speedup or 0.0,
        arguments.px4,
        arguments.simulator or "sih",
        arguments.one_process,
        parameters,
        arguments.window,
        None if arguments.console is None else free_port(arguments.console),
        arguments.wait_for_start,
    )
    if (arguments.simulator and not arguments.px4) or (arguments.window and arguments.simulator != "gazebo"):
        raise InputError(
            "--window" if arguments.window else "--simulator",
            "needs --px4 BUILD_DIR" + " --simulator gazebo" * arguments.window,
        )
    mission, world = simulation.read()
    settings, key = settings_of(arguments, mission), read_key(arguments.key) if arguments.key else b""
    obstacle = (
        "as asked"
        if arguments.transport == "memory"
        else why_not_on_ros(mission, world, arguments.one_process) or why_no_ros()
    )
    if obstacle and (arguments.transport == "ros" or arguments.px4):
        raise InputError(
            "--px4" if arguments.px4 else "--transport ros", f"needs ROS, and cannot have it: {obstacle}"
        )
    processes = [] if obstacle else simulation_processes(simulation, mission, world)
    prepare_folder(simulation.out)
    with shown_waiting():
        Planner(mission, settings).warm_up()
    team = f"{len(mission.vehicles)} vehicle{'s' * (len(mission.vehicles) > 1)} on the {mission.kind} mission"
    if obstacle:
        say(f"Transport: memory ({obstacle}). Flying {team}.")
        return _fly_in_memory(simulation, mission, world, settings, key)
    if simulation.console:
        console_token()
    supervisor = Supervisor(processes, world, simulation.out)
    say(
        f"Transport: ros ({len(processes)} processes in domain {supervisor.domain}, "
        f"on this computer only). Flying {team}."
    )
    if simulation.console:
        say(announcement(simulation.console))
    return supervisor.run()
