"""`uav-planner import`"""

from argparse import Namespace
from dataclasses import fields

from uav_planner.cli.common import check_output
from uav_planner.formats.gcs.assemble import Wishes
from uav_planner.formats.importing import imported_mission
from uav_planner.formats.mission.mission_writer import write_mission
from uav_planner.report.console import say


def run(arguments: Namespace) -> int:
    check_output(arguments.output, arguments.files)
    wishes = Wishes(**{field.name: getattr(arguments, field.name) for field in fields(Wishes)})
    data, notes = imported_mission(arguments.files, wishes, arguments.encoding)
    verb = "replaced" if arguments.output.is_file() else "wrote"
    write_mission(arguments.output, data, notes)
    for line in (*notes, f"{verb} {arguments.output}"):
        say(line)
    return 0
