"""`uav-planner check`"""

from argparse import Namespace

from uav_planner.formats.mission.mission_file import read_mission
from uav_planner.formats.results.plan_file import read_plan
from uav_planner.planning.check.checker import check
from uav_planner.report.terminal import objective_text, say, unserved_lines


def run(arguments: Namespace) -> int:
    mission, (plan, stated) = read_mission(arguments.mission, arguments.real), read_plan(arguments.plan)
    violations = check(mission, plan)
    for line in (*map(str, violations), *unserved_lines(plan.unserved)):
        say(line)
    if stated != plan.digest:
        say(f"note: the plan has been edited, or was made elsewhere; its digest is now {plan.digest}")
    say(
        f"{arguments.plan}: FAILED, with {len(violations)} violations"
        if violations
        else f"{arguments.plan}: keeps every rule; {objective_text(mission, plan)}"
    )
    return int(bool(violations or plan.unserved))
