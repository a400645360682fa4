"""How to start one PX4 SITL for each vehicle, at its own start position."""

import os
from pathlib import Path
from typing import NamedTuple

from uav_planner.airspace.frame import Frame
from uav_planner.model.errors import InputError
from uav_planner.model.mission import Mission
from uav_planner.model.units import from_milli

# PX4 gives only its first ten instances a port of their own.
MOST_INSTANCES = 10
_FIRST_PORT = 14540
_AIRFRAMES = {"sih": ("10040", "sihsim_quadx"), "gazebo": ("4001", "gz_x500")}
# The simulated battery lasts this much longer than the stated endurance, as a real one should.
_BATTERY_HEADROOM = 1.2
# N per m/s. With its own 1.0, SIH's 1 kg leans 39 degrees at 8 m/s, and needs 8 s to settle at each stop.
_DRAG = 0.2


class Command(NamedTuple):
    arguments: list[str]
    environment: dict[str, str]
    folder: Path  # to run in
    files: dict[str, str]  # to be written there first
    delay: float = 0.0  # seconds after the others

    def prepare(self) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)
        # PX4 would take up the parameters and the mission of an earlier run.
        for name in ("parameters.bson", "parameters_backup.bson", "dataman"):
            (self.folder / name).unlink(missing_ok=True)
        for name, text in self.files.items():
            (self.folder / name).write_text(text)


def autopilot_url(index: int) -> str:
    return f"udpin://127.0.0.1:{_FIRST_PORT + index}"


def px4_command(
    build: Path, mission: Mission, index: int, folder: Path, simulator: str, speedup: float
) -> Command:
    build, folder, vehicle = build.resolve(), folder.resolve(), mission.vehicles[index]
    if not (build / "bin" / "px4").is_file():
        raise InputError(build, "has no bin/px4; name the folder that `make px4_sitl_default` builds")
    if simulator not in _AIRFRAMES:
        raise InputError("simulator", f"expected one of {', '.join(_AIRFRAMES)}, found {simulator!r}")
    if index >= MOST_INSTANCES:
        raise InputError(build, f"PX4 SITL runs at most {MOST_INSTANCES} vehicles")
    assert mission.origin
    autostart, model = _AIRFRAMES[simulator]
    # PX4 sources the first px4-rc.params on the PATH.
    environment = {
        "PX4_SYS_AUTOSTART": autostart,
        "PX4_SIM_MODEL": model,
        "PATH": f"{folder}{os.pathsep}{os.environ.get('PATH', '')}",
    }
    parameters = {
        "SIM_BAT_DRAIN": min(from_milli(vehicle.endurance) * _BATTERY_HEADROOM, 86400),
        "SIM_BAT_MIN_PCT": 0.0,
        "SDLOG_MODE": -1,
    }
    if speedup != 1:
        environment["PX4_SIM_SPEED_FACTOR"] = f"{speedup:g}"
    if simulator == "sih":
        latitude, longitude = Frame(mission.origin).to_degrees(*vehicle.start)
        environment |= {
            "PX4_HOME_LAT": str(round(latitude * 1e7)),
            "PX4_HOME_LON": str(round(longitude * 1e7)),
        }
        parameters |= {
            "SIH_LOC_H0": from_milli(mission.origin.altitude + mission.ground(vehicle.start)),
            "SIH_KDV": _DRAG,
        }
    else:
        # The first instance starts Gazebo, and the others join it.
        environment["PX4_GZ_MODEL_POSE"] = f"{from_milli(vehicle.start.x)},{from_milli(vehicle.start.y)}"
        environment |= {"PX4_GZ_STANDALONE": "1"} if index else {}
    files = {"px4-rc.params": "".join(f"param set {name} {value}\n" for name, value in parameters.items())}
    if simulator == "gazebo":
        files["gz_env.sh"] = (
            (build / "rootfs" / "gz_env.sh").read_text() if (build / "rootfs" / "gz_env.sh").exists() else ""
        )
    arguments = [str(build / "bin" / "px4"), "-d", "-i", str(index), "-w", str(folder), str(build / "etc")]
    return Command(arguments, environment, folder, files, 10.0 if simulator == "gazebo" and index else 0.0)
