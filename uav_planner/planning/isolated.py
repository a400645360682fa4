"""Runs a MILP in a process of its own, which can be killed if it hangs."""

import importlib.util
import os
import pickle
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar

from uav_planner.model.errors import InputError

Outcome = TypeVar("Outcome")
# Seconds past the time limit in which the solver may stop by itself.
GRACE = 2.0


def require_milp() -> None:
    if not all(importlib.util.find_spec(name) for name in ("pulp", "highspy")):
        raise InputError("solver", "milp needs PuLP and HiGHS: pip install pulp highspy")


def last_outcome(
    job: Callable[[Any, float], Iterator[Outcome]], argument: object, seconds: float
) -> Outcome | None:
    """The last thing that `job(argument, until)` yields before it ends, fails or is killed."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "job").write_bytes(pickle.dumps((job, argument, time.monotonic() + seconds)))
        command = [sys.executable, "-m", __name__, name]
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "TMPDIR": name}
        with subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, env=environment, start_new_session=True
        ) as worker:
            try:
                worker.wait(seconds + GRACE)
            except subprocess.TimeoutExpired:
                pass
            finally:
                worker.kill()
        outcome: Outcome | None = None
        if (folder / "outcome").exists():
            outcome = pickle.loads((folder / "outcome").read_bytes())
        return outcome


def _exit_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


def _work(folder: Path) -> None:
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    job, argument, until = pickle.loads((folder / "job").read_bytes())
    for outcome in job(argument, until):
        (folder / "partial").write_bytes(pickle.dumps(outcome))
        (folder / "partial").replace(folder / "outcome")


if __name__ == "__main__":
    _work(Path(sys.argv[1]))
