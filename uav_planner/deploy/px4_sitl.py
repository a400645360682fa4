"""How to start one PX4 SITL for each vehicle, at its own start position."""

import json
import os
import re
from pathlib import Path

from uav_planner.airspace.frame import Frame
from uav_planner.deploy.command import Command
from uav_planner.deploy.gazebo import Gazebo
from uav_planner.deploy.gazebo_world import WORLD
from uav_planner.formats.mission.names import safe_names
from uav_planner.model.errors import InputError
from uav_planner.model.mission import Mission, Vehicle
from uav_planner.model.units import from_milli
from uav_planner.model.version import NEWEST_PX4, OLDEST_PX4, SUPPORTED_PX4
from uav_planner.model.wind import Wind

# PX4 gives only its first ten instances a port of their own.
MOST_INSTANCES = 10
_FIRST_PORT = 14540
# The simulated battery lasts this much longer than the stated endurance, as a real one should.
_BATTERY_HEADROOM = 1.2
# N per m/s. With its own 1.0, SIH's 1 kg leans 39 degrees at 8 m/s, and needs 8 s to settle at each stop.
_DRAG = 0.2
_OVERRIDE = "PX4_PARAM_"
# PX4 would take up the parameters and the mission of an earlier run.
_LEFTOVERS = ("parameters.bson", "parameters_backup.bson", "dataman")


def autopilot_url(index: int) -> str:
    return f"udpin://127.0.0.1:{_FIRST_PORT + index}"


class Build:
    """A SITL build. Its versions differ in their parameters, which it lists itself."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder = folder.resolve()
        try:
            (folder / "bin" / "px4").stat()
            listed = json.loads((folder / "parameters.json").read_text())["parameters"]
            self.types = {parameter["name"]: parameter["type"] for parameter in listed}
            header = (folder / "src" / "lib" / "version" / "build_git_version.h").read_text()
        except (OSError, ValueError, KeyError):
            raise InputError(
                folder,
                "has no bin/px4 with its parameters; name the folder that `make px4_sitl_default` builds",
            ) from None
        tag = re.search(r'PX4_GIT_TAG_STR "\D*(\d+)\.(\d+)', header)
        if not (tag and OLDEST_PX4 <= (int(tag[1]), int(tag[2])) <= NEWEST_PX4):
            found = (
                f"is PX4 {tag[1]}.{tag[2]}"
                if tag
                else "has no version; fetch its git tags, and build it again"
            )
            raise InputError(folder, f"{found}; {SUPPORTED_PX4}")

    @property
    def has_wind(self) -> bool:
        return "SIH_WIND_N" in self.types


def _to_suit(vehicle: Vehicle) -> dict[str, float]:
    """What a crew would set on a real aircraft, for this mission and with no ground station."""
    climb, descent = max(from_milli(vehicle.climb), 3), max(from_milli(vehicle.descent), 1.5)
    return {
        "MPC_XY_VEL_MAX": max(from_milli(max(vehicle.speed, vehicle.top_speed)), 12),
        **dict.fromkeys(("MPC_Z_VEL_MAX_UP", "MPC_Z_V_AUTO_UP"), climb),
        **dict.fromkeys(("MPC_Z_VEL_MAX_DN", "MPC_Z_V_AUTO_DN"), descent),
        "COM_RC_IN_MODE": 4,
        "NAV_DLL_ACT": 0,
        "SIM_BAT_DRAIN": min(from_milli(vehicle.endurance) * _BATTERY_HEADROOM, 86400),
        "SIM_BAT_MIN_PCT": 0,
        "SDLOG_MODE": -1,
        "SDLOG_BACKEND": 0,
    }


def px4_command(
    build: Build,
    mission: Mission,
    index: int,
    folder: Path,
    speedup: float,
    wind: Wind,
    gazebo: Gazebo | None,
) -> Command:
    """The user's own PX4_PARAM_<NAME> stands, in every version."""
    folder, vehicle = folder.resolve(), mission.vehicles[index]
    if index >= MOST_INSTANCES:
        raise InputError(build.folder, f"PX4 SITL runs at most {MOST_INSTANCES} vehicles")
    assert mission.origin
    parameters = _to_suit(vehicle)
    arguments = [
        str(build.folder / "bin" / "px4"),
        "-d",
        "-i",
        str(index),
        "-w",
        str(folder),
        str(build.folder / "etc"),
    ]
    # Version 1.15 sources the first px4-rc.params on the PATH, and later ones read the environment.
    environment = {"PATH": f"{folder}{os.pathsep}{os.environ.get('PATH', '')}"}
    if speedup != 1:
        environment["PX4_SIM_SPEED_FACTOR"] = f"{speedup:g}"
    if gazebo:
        environment |= gazebo.environment | {
            "PX4_SYS_AUTOSTART": "4001",
            "PX4_SIM_MODEL": "gz_x500",
            "PX4_GZ_STANDALONE": "1",
        }
        environment |= {"PX4_GZ_WORLD": WORLD, "PX4_GZ_MODEL_NAME": safe_names(mission)[vehicle.id]}
        arguments = gazebo.once_it_runs(arguments)
    else:
        is_scaled = build.types.get("SIH_LOC_LAT0") == "Int32"
        home = (
            str(round(angle * 1e7)) if is_scaled else f"{angle:.8f}"
            for angle in Frame(mission.origin).to_degrees(*vehicle.start)
        )
        environment |= dict(zip(("PX4_HOME_LAT", "PX4_HOME_LON"), home, strict=True))
        environment |= {"PX4_SYS_AUTOSTART": "10040", "PX4_SIM_MODEL": "sihsim_quadx"}
        parameters |= {
            "SIH_LOC_H0": from_milli(mission.origin.altitude + mission.ground(vehicle.start)),
            "SIH_KDV": _DRAG,
        }
        # These name where it comes from.
        parameters |= {"SIH_WIND_N": -wind.velocity.imag / 1000, "SIH_WIND_E": -wind.velocity.real / 1000}
    values = {name: f"{value:.8g}" for name, value in parameters.items() if name in build.types}
    for key, value in os.environ.items():
        if (
            (name := key.removeprefix(_OVERRIDE)) != key
            and name in build.types
            and re.fullmatch(r"-?[\d.]+", value)
        ):
            values[name] = value
    environment |= {_OVERRIDE + name: value for name, value in values.items()}
    script = "".join(f"param set {name} {value}\n" for name, value in values.items())
    return Command(
        arguments, environment, folder, dict.fromkeys(_LEFTOVERS) | {"px4-rc.params": script.encode()}
    )
