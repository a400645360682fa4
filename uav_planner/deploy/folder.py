"""Makes a folder ready for a simulation's results."""

import os
from pathlib import Path

from uav_planner.model.errors import InputError

_OWN_FILES = ("summary.json", "logs/*.journal", "logs/*.mcap", "logs/*.flown", "nodes/*.log")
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
