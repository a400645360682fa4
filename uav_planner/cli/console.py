"""`uav-planner console`"""

from argparse import Namespace
from contextlib import closing

from uav_planner.cli.sim import why_no_ros
from uav_planner.console.server import Console, Service
from uav_planner.console.tak import TakFeed
from uav_planner.console.tiles import Tiles
from uav_planner.deploy.console_address import announcement, console_token
from uav_planner.formats.mission.mission_file import readings_of
from uav_planner.formats.syntax.text import read_key
from uav_planner.model.errors import InputError
from uav_planner.report.terminal import say


def run(arguments: Namespace) -> int:
    readings, key = readings_of(arguments.mission), read_key(arguments.key) if arguments.key else b""
    service = Service(
        arguments.port,
        console_token(),
        arguments.host,
        Tiles(arguments.tiles) if arguments.tiles else None,
        TakFeed(arguments.tak, arguments.tak_cert, arguments.tak_ca) if arguments.tak else None,
    )
    if obstacle := why_no_ros():
        raise InputError("console", f"{obstacle}; `sim --console PORT` needs no ROS")
    from uav_planner.nodes.console import attend

    with closing(Console(readings, key, service)) as console:
        say(announcement(console.port, arguments.host))
        attend(console)
    return 0
