"""One canonical encoding of frozen data, behind every digest."""

import hashlib
import json
from dataclasses import fields, is_dataclass


def _as_mapping(value: object) -> dict[str, object]:
    if not is_dataclass(value):
        raise TypeError(f"{type(value).__name__} has no canonical form")
    # Defaults are left out, so a field added in a later release changes no existing digest.
    return {
        field.name: getattr(value, field.name)
        for field in fields(value)
        if field.compare and getattr(value, field.name) != field.default
    }


def encode(value: object) -> bytes:
    """The same bytes for equal values, on every computer."""
    return json.dumps(value, default=_as_mapping, sort_keys=True, separators=(",", ":")).encode()


def digest_of(value: object) -> str:
    """128 bits of SHA-256, in hexadecimal."""
    return hashlib.sha256(encode(value)).hexdigest()[:32]
