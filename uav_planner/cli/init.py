"""`uav-planner init`"""

from argparse import Namespace
from importlib.resources import files

from uav_planner.formats.syntax.text import write_file
from uav_planner.model.errors import InputError


def run(arguments: Namespace) -> int:
    if arguments.output.exists():
        raise InputError(arguments.output, "exists already; name another file with -o")
    if arguments.output.suffix.lower() == ".json":
        raise InputError(arguments.output, "a starter is YAML, for its comments; end its name in .yaml")
    write_file(arguments.output, (files(f"uav_planner.kinds.{arguments.kind}") / "starter.yaml").read_bytes())
    print(f"wrote {arguments.output}; try: uav-planner sim {arguments.output}")
    return 0
