"""`uav-planner compile`"""

from argparse import Namespace
from pathlib import Path

from uav_planner.api import load_mission
from uav_planner.cli.waiting import shown_waiting
from uav_planner.formats.mission.mission_file import read_mission
from uav_planner.kinds.search.hotspots import hotspot_mission
from uav_planner.model.plan import Settings
from uav_planner.numerics.compiled import cache_root
from uav_planner.planning.planner import Planner
from uav_planner.report.terminal import say


def run(arguments: Namespace) -> int:
    with shown_waiting():
        starters = sorted((Path(__file__).parents[1] / "kinds").glob("*/starter.yaml"))
        # A search in steps has kernels of its own.
        for mission in (*map(read_mission, starters), load_mission(hotspot_mission(5, 6, 1, 0))):
            if arguments.kind in (None, mission.kind):
                Planner(mission, Settings()).warm_up()
    say(f"The solvers are compiled, and kept in {cache_root()}")
    return 0
