"""A vehicle's inputs and decisions as MCAP, with one JSON channel for each kind of message.

The file is written without chunks and holds the mission itself, so it can be read on its own, and
up to the last whole message if the vehicle was lost.
"""

import json
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from functools import lru_cache
from itertools import count
from pathlib import Path
from typing import BinaryIO

from mcap.records import Attachment, Channel, Message, Metadata
from mcap.stream_reader import StreamReader
from mcap.writer import Writer

from uav_planner.formats.mission.mission_data import data_of
from uav_planner.formats.mission.mission_file import mission_from
from uav_planner.formats.mission.names import safe_names
from uav_planner.formats.results.log_messages import log_json, schema_of
from uav_planner.formats.syntax.document import parse_json
from uav_planner.model.codec import decode
from uav_planner.model.errors import InputError
from uav_planner.model.mission import Mission
from uav_planner.model.plan import Settings
from uav_planner.wiring import INPUTS, OUTPUTS

# Version 1 had the fields of small values as lists, with no names, and is read all the same.
VERSION = 2
KINDS = {kind.__name__: kind for kinds in (*INPUTS.values(), *OUTPUTS.values()) for kind in kinds}
_HEADER, _MISSION = "uav_planner", "mission.json.z"
_LARGEST_RECORD = 1 << 29


@lru_cache(maxsize=1)
def _packed(mission: Mission) -> bytes:
    return zlib.compress(json.dumps(data_of(mission)).encode())


def _new_file(folder: Path, name: str) -> BinaryIO:
    """A restart begins a new file, and overwrites none."""
    folder.mkdir(parents=True, exist_ok=True)
    for number in count(1):
        with suppress(FileExistsError):
            return (folder / (f"{name}.{number}.mcap" if number > 1 else f"{name}.mcap")).open("xb")
    raise AssertionError


class FlightLog:
    def __init__(self, folder: Path, mission: Mission, vehicle: str, settings: Settings) -> None:
        try:
            self._file = _new_file(folder, safe_names(mission)[vehicle])
        except OSError as error:
            raise InputError(folder, f"cannot hold a flight log: {error.strerror}") from None
        self._writer = Writer(self._file, use_chunking=False)
        self._writer.start(library="uav_planner")
        self._writer.add_metadata(
            _HEADER, {"version": str(VERSION), "vehicle": vehicle, "settings": json.dumps(asdict(settings))}
        )
        self._writer.add_attachment(0, 0, _MISSION, "application/zlib", _packed(mission))
        self._channels: dict[type, int] = {}

    def write(self, message: object, nanoseconds: int) -> None:
        kind = type(message)
        if kind.__name__ not in KINDS:
            return
        if kind not in self._channels:
            schema = self._writer.register_schema(
                kind.__name__, "jsonschema", json.dumps(schema_of(kind)).encode()
            )
            self._channels[kind] = self._writer.register_channel(kind.__name__, "json", schema)
        self._writer.add_message(self._channels[kind], nanoseconds, log_json(message), nanoseconds)

    def flush(self) -> None:
        self._file.flush()

    def close(self) -> None:
        self._writer.finish()  # type: ignore[no-untyped-call]
        self._file.close()


@dataclass
class Recording:
    path: Path
    vehicle: str
    mission: Mission
    settings: Settings
    messages: list[object] = field(default_factory=list)


def _records(path: Path) -> Iterator[object]:
    """Ends with None if the file stops early."""
    try:
        with path.open("rb") as file:
            yield from StreamReader(file, record_size_limit=_LARGEST_RECORD).records
    except OSError as error:
        raise InputError(path, f"cannot be read: {error.strerror}") from None
    except Exception:  # a torn record fails in the reader in several ways
        yield None


def _opened(path: Path, header: dict[str, str], packed: bytes) -> Recording:
    try:
        version, settings = int(header["version"]), decode(Settings, header["settings"].encode())
        text = zlib.decompressobj().decompress(packed, _LARGEST_RECORD).decode()
        vehicle = header["vehicle"]
    except (KeyError, ValueError, zlib.error):
        raise InputError(path, "is not a flight log of uav_planner") from None
    if version > VERSION:
        raise InputError(
            path, f"this release reads flight logs up to version {VERSION}; the file needs a newer one"
        )
    return Recording(path, vehicle, mission_from(parse_json(text, path)), settings)


def read_flight_log(path: Path, kinds: Iterable[type]) -> Recording:
    """With the messages of these kinds, in order."""
    wanted, channels = {kind.__name__: kind for kind in kinds}, dict[int, str]()
    header: dict[str, str] = {}
    packed, bodies, is_cut_short = b"", [], False
    for record in _records(path):
        if isinstance(record, Metadata) and record.name == _HEADER:
            header = record.metadata
        elif isinstance(record, Attachment) and record.name == _MISSION:
            packed = record.data
        elif isinstance(record, Channel):
            channels[record.id] = record.topic
        elif isinstance(record, Message) and channels.get(record.channel_id) in wanted:
            bodies.append((wanted[channels[record.channel_id]], record.data))
        is_cut_short = record is None
    recording = _opened(path, header, packed)
    for number, (kind, body) in enumerate(bodies, 1):
        try:
            recording.messages.append(decode(kind, body))
        except ValueError as error:
            if not (is_cut_short and number == len(bodies)):
                raise InputError(path, f"is damaged: {error}", f"message {number}") from None
    return recording


def log_files(paths: Sequence[Path]) -> list[Path]:
    """A folder stands for the flight logs in it, or in its `logs`."""
    files = []
    for path in paths:
        found = [*path.glob("*.mcap"), *path.glob("logs/*.mcap")] if path.is_dir() else [path]
        if not found:
            raise InputError(path, "holds no flight logs (.mcap)")
        files += sorted(found, key=lambda file: (len(file.name), file.name))
    return files
