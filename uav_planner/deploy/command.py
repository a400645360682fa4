"""A program that is no ROS node."""

from pathlib import Path
from typing import NamedTuple


class Command(NamedTuple):
    arguments: list[str]
    environment: dict[str, str]
    folder: Path
    files: dict[str, bytes | None]  # to be written there first; None removes one

    def prepare(self) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)
        for name, content in self.files.items():
            if content is None:
                (self.folder / name).unlink(missing_ok=True)
            else:
                (self.folder / name).write_bytes(content)
