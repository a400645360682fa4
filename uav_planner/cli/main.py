"""The `uav-planner` command. A command's own module is loaded only when it runs."""

import os
import sys
from collections.abc import Sequence
from importlib import import_module

from uav_planner.cli.arguments import build_parser
from uav_planner.model.errors import InputError, PlanningError

_FAILED, _BAD_INPUT, _INTERRUPTED = 1, 2, 130


def main(words: Sequence[str] | None = None) -> int:
    arguments = build_parser().parse_args(words)
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="backslashreplace")
    module = import_module(
        f"uav_planner.cli.{'import_' if arguments.command == 'import' else arguments.command}"
    )
    try:
        return int(module.run(arguments))
    except (InputError, PlanningError) as error:
        print(f"error: {error}", file=sys.stderr)
        return _BAD_INPUT if isinstance(error, InputError) else _FAILED
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return _INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _FAILED
