"""`uav-planner import`"""

from argparse import Namespace
from dataclasses import fields

from uav_planner.cli.common import check_output
from uav_planner.formats.gcs.assemble import Wishes
from uav_planner.formats.importing import imported_mission, made_from
from uav_planner.formats.mission.mission_writer import write_mission
from uav_planner.formats.syntax.text import write_file
from uav_planner.formats.terrain_import import with_terrain
from uav_planner.report.console import say


def run(arguments: Namespace) -> int:
    check_output(arguments.output, [*arguments.files, *arguments.terrain])
    wishes = Wishes(**{field.name: getattr(arguments, field.name) for field in fields(Wishes)})
    data, notes = imported_mission(arguments.files, wishes, arguments.encoding)
    if arguments.terrain:
        data, grid, content = with_terrain(
            data, arguments.terrain, arguments.output, made_from(arguments.files), notes
        )
        write_file(grid, content)
        say(f"wrote {grid}; copy it with the mission")
    verb = "replaced" if arguments.output.is_file() else "wrote"
    write_mission(arguments.output, data, notes)
    for line in (*notes, f"{verb} {arguments.output}"):
        say(line)
    return 0
