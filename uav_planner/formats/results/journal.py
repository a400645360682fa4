"""The ledger on disk: one record to a line, each after its own checksum.

A line that was torn by a crash fails its checksum and is passed over. Nothing in it was ever sent,
as a record reaches the disk before the messages that follow it.
"""

import os
import zlib
from collections.abc import Iterable
from pathlib import Path

from uav_planner.formats.syntax.text import write_file
from uav_planner.model.codec import decode, encode
from uav_planner.model.errors import InputError
from uav_planner.team.wire import Record

_FORMAT = b"J1"


def line_of(record: Record) -> bytes:
    body = encode(record)
    # The line end comes first, so that a torn line never swallows the next.
    return b"\n%s %08x %s" % (_FORMAT, zlib.crc32(body), body)


def records_in(data: bytes) -> list[Record]:
    records = []
    for line in data.split(b"\n"):
        body = line[12:].rstrip(b"\0\r")
        if line[:12] == b"%s %08x " % (_FORMAT, zlib.crc32(body)):
            records.append(decode(Record, body))
    return records


def next_incarnation(records: Iterable[Record], wall_clock: int) -> int:
    """Higher than any before it, even if one of the journal and the clock has been lost."""
    return max([wall_clock, *(record.incarnation + 1 for record in records)])


def counted_incarnation(path: Path, least: int) -> int:
    """Higher than the last one given out through this file, which outlives any one flight's journal."""
    last = path.read_bytes().strip() if path.is_file() else b""
    incarnation = max(least, int(last) + 1 if last.isdigit() else 0)
    write_file(path, f"{incarnation}\n")
    return incarnation


class Journal:
    def __init__(self, path: Path) -> None:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            self._file = path.open("ab", buffering=0)
            self.records = records_in(path.read_bytes())
        except OSError as error:
            raise InputError(path, f"cannot be used as a journal: {error.strerror}") from None
        except ValueError as error:
            raise InputError(path, f"holds a record that this release cannot read: {error}") from None

    def append(self, record: Record) -> None:
        self._file.write(line_of(record))
        os.fdatasync(self._file.fileno())

    def close(self) -> None:
        self._file.close()
