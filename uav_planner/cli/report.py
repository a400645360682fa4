"""`uav-planner report`"""

from argparse import Namespace

from uav_planner.cli.common import check_output
from uav_planner.formats.mission.mission_file import read_mission
from uav_planner.formats.results.plan_file import read_plan
from uav_planner.formats.syntax.text import write_file
from uav_planner.kind import kind_of
from uav_planner.model.errors import InputError
from uav_planner.planning.check.checker import check
from uav_planner.report.html import planned_outcome, report_html
from uav_planner.report.terminal import objective_text, say, summary_lines
from uav_planner.sim.logs import flight_from_logs


def run(arguments: Namespace) -> int:
    inputs = arguments.inputs
    check_output(arguments.output, inputs)
    logs = [path for path in inputs if path.is_dir() or path.suffix.lower() == ".mcap"]
    if logs:
        mission, outcome = flight_from_logs(logs)
        figures = kind_of(mission).measures(mission, outcome)
        headline = [next(summary_lines(mission, outcome, figures))]
    elif len(inputs) == 2:
        mission, (plan, _) = read_mission(inputs[0]), read_plan(inputs[1])
        violations = check(mission, plan)
        if strangers := [violation for violation in violations if violation.rule in ("kind", "vehicle")]:
            raise InputError(inputs[1], f"is not a plan of {inputs[0]}: {strangers[0]}")
        outcome = planned_outcome(mission, plan)
        figures = kind_of(mission).measures(mission, outcome)
        headline = [
            f"Plan {plan.digest[:12]}: {objective_text(mission, plan)}.",
            *(f"It FAILS the checker: {violation}." for violation in violations[:3]),
        ]
    else:
        raise InputError(inputs[0], "give a mission and its plan, or flight logs (.mcap) or their folder")
    write_file(arguments.output, report_html(mission, outcome, figures, headline))
    say(f"wrote {arguments.output}")
    return 0
