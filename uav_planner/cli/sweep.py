"""`uav-planner sweep`"""

from argparse import Namespace

from uav_planner.cli.common import settings_of
from uav_planner.cli.waiting import shown_waiting
from uav_planner.formats.mission.mission_file import read_mission
from uav_planner.formats.syntax.text import write_file
from uav_planner.kinds.search.front import is_dominated, sweep_alpha
from uav_planner.kinds.search.job import SearchJob
from uav_planner.model.errors import InputError
from uav_planner.model.units import UNLIMITED
from uav_planner.report.picture import curves_picture
from uav_planner.report.terminal import say


def run(arguments: Namespace) -> int:
    mission = read_mission(arguments.mission)
    if not isinstance(mission.job, SearchJob):
        raise InputError(arguments.mission, "only a search mission has an alpha to sweep", "kind")
    longest = min(max(vehicle.budget for vehicle in mission.vehicles), mission.deadline)
    if longest == UNLIMITED and not mission.job.steps:
        raise InputError(
            arguments.mission, "flight time has a price only where each vehicle has an endurance", "vehicles"
        )
    settings = settings_of(arguments, mission)
    say(f"{'alpha':>8} {'probability':>12} {'flight time (s)':>16} {'vehicles':>9}")
    trades = []
    with shown_waiting():
        for trade in sweep_alpha(mission, settings, arguments.points):
            say(f"{trade.alpha:8.4f} {trade.probability:12.4f} {trade.flight_time:16.1f} {trade.vehicles:9d}")
            trades.append(trade)
    trades.sort()
    rows = [",".join(map(str, (*trade, int(not is_dominated(trade, trades))))) for trade in trades]
    write_file(
        arguments.out / "front.csv",
        "\n".join(["alpha,probability,flight_time,vehicles,time_share,on_front", *rows, ""]),
    )
    front = {
        (trade.flight_time, trade.probability): trade.alpha
        for trade in trades
        if not is_dominated(trade, trades)
    }
    labels = [f"α = {front[point]:.3g}" for point in sorted(front)]
    write_file(
        arguments.out / "front.png",
        curves_picture({"front": sorted(front)}, "flight time of the team (s)", "probability", labels),
    )
    say(f"wrote front.csv and front.png in {arguments.out}")
    return 0
