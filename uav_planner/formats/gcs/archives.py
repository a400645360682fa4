"""Unpacks what an import needs of a KMZ or a ZIP."""

import io
import zipfile
from collections.abc import Sequence

from uav_planner.formats.syntax.text import MAX_BYTES
from uav_planner.model.errors import InputError

_MOST_MEMBERS = 1_000


def unzipped(data: bytes, source: object, suffixes: Sequence[str]) -> dict[str, bytes]:
    """By their names."""
    members, room = {}, MAX_BYTES
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = [
                name
                for name in archive.namelist()
                if name.lower().endswith(tuple(suffixes)) and "__MACOSX" not in name
            ]
            if len(names) > _MOST_MEMBERS:
                raise InputError(source, f"holds more than the limit of {_MOST_MEMBERS} files")
            for name in names:
                with archive.open(name) as file:
                    members[name] = file.read(room + 1)
                if (room := room - len(members[name])) < 0:
                    raise InputError(source, f"unpacks to more than the limit of {MAX_BYTES >> 20} MB")
    except InputError:
        raise
    except Exception as error:  # zipfile and its decompressors have no common error
        raise InputError(source, f"is not a readable KMZ or ZIP: {error}") from None
    return members
