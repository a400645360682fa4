"""A Gazebo server of a simulation's own: on this computer only, and apart from any other."""

import os
import re
import secrets
import shutil
from pathlib import Path

from uav_planner.deploy.command import Command
from uav_planner.deploy.gazebo_world import WORLD, world_files
from uav_planner.model.errors import InputError
from uav_planner.model.mission import Mission

# PX4 1.15 waits for the server only once, and for a second.
_WAIT = f"""
for _ in $(seq 60); do
    gz topic -l | grep -q "^/world/{WORLD}/model/$PX4_GZ_MODEL_NAME/.*imu" && exec "$@"
    sleep 1
done
echo "Gazebo has not started the model $PX4_GZ_MODEL_NAME" >&2
exit 1
"""


def _folders(build: Path) -> dict[str, str]:
    """Where this PX4 keeps its MODELS, and after version 1.15 the PLUGINS that those load."""
    try:
        found = dict(re.findall(r"PX4_GZ_(\w+)=(.*)", (build / "rootfs" / "gz_env.sh").read_text()))
    except OSError:
        found = {}
    if not ("MODELS" in found and (build / "bin" / "px4-gz_bridge").exists()):
        raise InputError(build, "was built without Gazebo; install Gazebo Harmonic, and build PX4 again")
    if not (Path(found["MODELS"]) / "x500" / "model.sdf").is_file():
        raise InputError(found["MODELS"], "has no x500 model; update PX4's git submodules")
    return found


class Gazebo:
    def __init__(self, build: Path, folder: Path) -> None:
        """A partition that the user has set is kept, so that the gz command can look on."""
        if not shutil.which("gz"):
            raise InputError("simulator", "the command `gz` is not on the PATH; install Gazebo Harmonic")
        self._folder, folders = folder.resolve(), _folders(build)
        self.environment = {
            "GZ_PARTITION": os.environ.get("GZ_PARTITION") or f"uav_planner_{secrets.token_hex(4)}",
            "GZ_IP": "127.0.0.1",
            "GZ_RELAY": "",
        }
        for variable, name in (("GZ_SIM_RESOURCE_PATH", "MODELS"), ("GZ_SIM_SYSTEM_PLUGIN_PATH", "PLUGINS")):
            paths = folders.get(name), os.environ.get(variable)
            self.environment[variable] = os.pathsep.join(filter(None, paths))

    def _command(self, *arguments: str) -> Command:
        return Command(["gz", *arguments], self.environment, self._folder, {})

    def server(self, mission: Mission, speedup: float) -> Command:
        command = self._command("sim", "-s", "-r", "-v", "1", str(self._folder / f"{WORLD}.sdf"))
        return command._replace(files={**world_files(mission, speedup, self._folder)})

    def window(self) -> Command:
        return self._command("sim", "-g")

    def removal(self, model: str) -> Command:
        """Its motors would keep their last speed for ever."""
        types = "--reqtype", "gz.msgs.Entity", "--reptype", "gz.msgs.Boolean", "--timeout", "10000"
        return self._command(
            "service", "-s", f"/world/{WORLD}/remove", *types, "--req", f'name: "{model}" type: MODEL'
        )

    def once_it_runs(self, arguments: list[str]) -> list[str]:
        return ["sh", "-c", _WAIT, "sh", *arguments]
