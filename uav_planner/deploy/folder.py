"""Makes a folder ready for a simulation's results, or for a flight's logs."""

import os
import secrets
import time
from contextlib import suppress
from pathlib import Path

from uav_planner.model.errors import InputError

_OWN_FILES = (
    "summary.json",
    "logs/*.journal",
    "logs/*.mcap",
    "logs/*.flown",
    "logs/*.between",
    "nodes/*.log",
)
BETWEEN = ".between"  # marks the folder of a vehicle that is between two batteries
_MARK = "logs/.simulated"


def prepare_folder(out: Path) -> None:
    """Clear what an earlier simulation left, or its journals would be taken for this one's."""
    try:
        if not (out / _MARK).exists() and (log := next(out.glob("logs/*.mcap"), None)):
            raise InputError(
                out, f"holds flight logs that no simulation made, such as {log.name}; choose another folder"
            )
        (out / "logs").mkdir(parents=True, exist_ok=True)
        (out / _MARK).touch()
        if not os.access(out, os.W_OK):
            raise PermissionError(0, "Permission denied")
        for pattern in _OWN_FILES:
            for path in out.glob(pattern):
                path.unlink()
    except OSError as error:
        raise InputError(out, f"cannot be used for the results: {error.strerror}") from None


def flight_folder(flights: Path, name: str, carry_on: bool) -> Path:
    """A new one for each launch: a node that restarts finds its journal, and a new flight does not.

    To `carry_on` is to take the last one again, if the vehicle was between two batteries there.
    """
    latest = flights / "latest"
    if carry_on and (latest / "logs" / f"{name}{BETWEEN}").exists():
        return latest.resolve()
    out = flights / f"{time.strftime('%Y-%m-%d_%H-%M-%S')}_{secrets.token_hex(2)}"
    with suppress(OSError):  # the replanner reports a disk that cannot be written
        out.mkdir(parents=True)
        if carry_on:
            latest.unlink(missing_ok=True)
            latest.symlink_to(out.name)
    return out
