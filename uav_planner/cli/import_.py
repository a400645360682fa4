"""`uav-planner import`"""

from argparse import Namespace
from dataclasses import fields

from uav_planner.cli.common import check_output
from uav_planner.formats.assembly.site import Wishes
from uav_planner.formats.importing import imported_mission, made_from
from uav_planner.formats.mission.mission_file import read_mission
from uav_planner.formats.mission.mission_writer import write_mission
from uav_planner.formats.syntax.text import write_file
from uav_planner.formats.terrain_import import with_terrain
from uav_planner.model.errors import InputError
from uav_planner.report.terminal import say


def run(arguments: Namespace) -> int:
    inputs = [*arguments.files, *arguments.terrain, *arguments.no_fly]
    check_output(arguments.output, inputs)
    check_output(arguments.preview, inputs)
    if arguments.preview and arguments.preview.resolve() == arguments.output.resolve():
        raise InputError(arguments.preview, "is the mission's own file; name a PNG")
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
    if arguments.preview:
        from uav_planner.report.preview import preview_picture  # matplotlib is slow to load

        write_file(arguments.preview, preview_picture(read_mission(arguments.output)))
        say(f"wrote {arguments.preview}")
    return 0
