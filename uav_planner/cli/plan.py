"""`uav-planner plan`"""

import contextlib
import sys
from argparse import Namespace

from uav_planner.airspace.cautions import cautions
from uav_planner.cli.common import check_output, settings_of
from uav_planner.cli.waiting import shown_waiting
from uav_planner.formats.mission.mission_file import read_mission
from uav_planner.formats.results.plan_file import json_text, plan_data
from uav_planner.formats.syntax.text import write_file
from uav_planner.planning.check.checker import check
from uav_planner.planning.check.heights import height_caution
from uav_planner.planning.solve import solve
from uav_planner.report.terminal import plan_lines, say


def run(arguments: Namespace) -> int:
    check_output(arguments.output, [arguments.mission])
    mission = read_mission(arguments.mission, arguments.real)
    for caution in cautions(mission):
        say(f"note: {caution}", sys.stderr)
    with shown_waiting(shows_solving=True):
        plan = solve(mission, settings_of(arguments, mission))
    if (arguments.real or mission.origin) and (caution := height_caution(mission, plan)):
        say(f"note: {caution}", sys.stderr)
    if arguments.output:
        write_file(arguments.output, json_text(plan_data(plan)))
    else:
        sys.stdout.write(json_text(plan_data(plan)))
    # Solving has refused any unsafe plan; a least load is all that can still be missed.
    missed = check(mission, plan) if getattr(mission.job, "min_load", 0) else []
    with contextlib.redirect_stdout(sys.stdout if arguments.output else sys.stderr):
        for line in (*plan_lines(mission, plan), *map(str, missed)):
            say(line)
    return int(bool(plan.unserved or missed))
