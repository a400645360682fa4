"""Every node parameter, with its default and its description."""

from uav_planner.formats.syntax.document import to_node
from uav_planner.formats.syntax.field import Field

PARAMETERS: dict[str, tuple[str | float | int | bool, str]] = {
    "mission": ("", "The mission file."),
    "vehicle": ("", "This vehicle's id in the mission."),
    "real": (
        False,
        "Read the mission for real aircraft: it needs an origin and endurances, and gets margins.",
    ),
    "autopilot": (
        "",
        "PX4's MAVSDK address, such as serial:///dev/ttyACM0:921600. Empty flies the kinematic model.",
    ),
    "out": ("", "The folder for the journal and the flight log. Empty keeps neither."),
    "incarnation_file": ("", "Counts the starts of the software, for a computer whose clock may go back."),
    "solver": ("", "Empty for the mission kind's default."),
    "effort": (1.0, "Scales the solver's counted work."),
    "seed": (0, "The solver's seed."),
    "time_limit": (60.0, "Seconds; bounds MILP only."),
    "key_file": ("", "A file with the team key, which authenticates every /team/ message."),
    "autostart": (False, "Take off without the operator's start."),
    "join_timeout": (20.0, "Seconds that a team which may start waits for vehicles it has not heard."),
    "time_scale": (1.0, "Seconds of flight for each second of real time, for a sped-up PX4 SITL."),
    "autopilot_clock": (False, "The flight follows PX4's own clock, which in Gazebo is the simulator's."),
    "shared_clock": (False, "All vehicles follow one /clock, so they need not keep in step by heartbeat."),
    "simulated_radio": (False, "Take team messages from the world node, which loses and delays them."),
    "console_port": (0, "Of a simulation's console; 0 for none."),
    "world": ("", "The world file. Only the world node and the two-stage baseline read it."),
    "losses": ("", "Further losses, one ID@SECONDS to a line."),
    "speedup": (0.0, "How much faster than real time a calm simulation runs; 0 chooses."),
}


def parsed(name: str, value: object, node: str) -> str | float | int | bool:
    """Read as in a file, where the word `false` is false: `autostart` arms an aircraft."""
    default, field = PARAMETERS[name][0], Field(to_node(value, node), node, f"parameter {name}")
    if isinstance(default, bool):
        return field.flag(default)
    if isinstance(default, int):
        return field.whole(least=-(2**63), most=2**63)
    if isinstance(default, float):
        return float(field.number(least=0.01 if name == "time_scale" else 0))
    return str(value)
