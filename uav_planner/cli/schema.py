"""`uav-planner schema`"""

import sys
from argparse import Namespace
from importlib.resources import files

from uav_planner.formats.syntax.text import write_file


def run(arguments: Namespace) -> int:
    text = (files("uav_planner.formats.mission") / "mission.schema.json").read_text()
    if arguments.output:
        write_file(arguments.output, text)
    else:
        sys.stdout.write(text)
    return 0
