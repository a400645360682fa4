"""Reads files as people save them, and writes them so that a failure loses nothing."""

import codecs
import logging
import os
import re
import secrets
from pathlib import Path

from uav_planner.model.errors import InputError

MAX_BYTES = 64 << 20
_SHORTEST_KEY = 16
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def read_bytes(path: Path, most: int = MAX_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(most + 1)
    except OSError as error:
        raise InputError(path, f"cannot be read: {error.strerror}") from None
    if len(data) > most:
        raise InputError(path, f"is larger than the limit of {most >> 20} MB")
    return data


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) * 4 > len(data[:400]):
        return "utf-16-be" if even > odd else "utf-16-le"
    declared = re.match(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]+)""", data)
    # A declaration that could be read as ASCII is not in UTF-16, whatever it says.
    return declared[1].decode() if declared and not declared[1].lower().startswith(b"utf") else None


def _refuse_damaged_utf8(data: bytes, source: object) -> None:
    """Reading it in a code page instead would garble every other accent."""
    try:
        data.decode()
    except UnicodeDecodeError as error:
        sound = data.decode(errors="ignore")
        accents = len(sound) - len(sound.encode("ascii", errors="ignore"))
        if accents >= len(data) - len(sound.encode()):
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(
                source, "has a byte that is not UTF-8, unlike the rest", f"line {line}"
            ) from None


def decode(data: bytes, source: object, legacy: str = "cp1252") -> str:
    """Text with plain line ends. What is neither marked nor UTF-8 is read as `legacy`."""
    marked = _marked_encoding(data)
    if not marked and legacy == "cp1252":
        _refuse_damaged_utf8(data, source)
    for encoding in [marked] if marked else ["utf-8", legacy]:
        try:
            text = data.decode(encoding)
            break
        except (UnicodeError, LookupError):
            continue
    else:
        raise InputError(source, f"is not text in {encoding}; save it as UTF-8")
    if "\0" in text:
        raise InputError(source, "is not a text file")
    # Old Windows programs end a file with Ctrl-Z.
    return re.sub(r"\r+\n?", "\n", text.lstrip("\ufeff").rstrip("\x1a"))


def is_legacy(data: bytes) -> bool:
    """Whether the encoding of these bytes can only be guessed."""
    return not _marked_encoding(data) and data.decode(errors="ignore").encode() != data


def read_text(path: Path) -> str:
    data = read_bytes(path)
    text = decode(data, path)
    if is_legacy(data):
        logging.getLogger(__name__).warning(
            "note: %s is read in the Western code page, cp1252; if names look wrong, save it as UTF-8", path
        )
    return text


def write_file(path: Path, content: str | bytes) -> None:
    """Replace a file in one step, so that it is always either the old one or the new."""
    data = content.encode() if isinstance(content, str) else content
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(data)  # a pipe or a device, which must stay what it is
            return
        target = path.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        partial = target.with_name(f".{secrets.token_hex(4)}.partial")
        try:
            with partial.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                partial.chmod(target.stat().st_mode)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(path, f"cannot be written: {error.strerror}") from None


def read_key(path: Path) -> bytes:
    key = read_bytes(path, 1 << 20).strip()
    if len(key) < _SHORTEST_KEY:
        raise InputError(
            path, f"a team key needs at least {_SHORTEST_KEY} bytes; make one with `openssl rand -hex 32`"
        )
    return key
