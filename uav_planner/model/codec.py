"""One canonical encoding of frozen data, behind digests, journals and flight logs."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Any, TypeVar, Union, get_args, get_origin, get_type_hints

Value = TypeVar("Value")
# In the metadata of a mission's field: the name that the digests in stored journals know it by.
STORED_AS = "stored_as"


def _plain(value: object) -> object:
    if isinstance(value, bytes):
        return hashlib.sha256(value).hexdigest()
    if not is_dataclass(value):
        raise TypeError(f"{type(value).__name__} has no canonical form")
    # Defaults are left out, so a field added in a later release changes no existing digest.
    return {
        field.metadata.get(STORED_AS, field.name): getattr(value, field.name)
        for field in fields(value)
        if field.compare and getattr(value, field.name) != field.default
    }


def encode(value: object) -> bytes:
    """The same bytes for equal values, on every computer."""
    return json.dumps(value, default=_plain, sort_keys=True, separators=(",", ":")).encode()


def digest_of(value: object) -> str:
    """128 bits of SHA-256, in hexadecimal."""
    return hashlib.sha256(encode(value)).hexdigest()[:32]


@cache
def _builder(kind: Any) -> Callable[[Any], Any]:
    """A function from parsed JSON to a value of this type."""
    arguments = get_args(kind)
    if isinstance(kind, UnionType) or get_origin(kind) is Union:
        (present,) = (_builder(argument) for argument in arguments if argument is not NoneType)
        return lambda data: None if data is None else present(data)
    if get_origin(kind) is tuple:
        item = _builder(arguments[0])
        return lambda data: tuple(map(item, data))
    if kind in (int, float, bool, str):
        return kind  # type: ignore[no-any-return]
    hints = get_type_hints(kind)
    builders = {name: _builder(hint) for name, hint in hints.items()}
    absent = {name: None for name, hint in hints.items() if NoneType in get_args(hint)}

    def build(data: Any) -> Any:
        if isinstance(data, list) and issubclass(kind, tuple):
            return kind(*(build(item) for build, item in zip(builders.values(), data, strict=False)))
        return kind(**(absent | {name: builders[name](item) for name, item in data.items()}))

    return build


def decode(kind: type[Value], data: bytes) -> Value:
    """The inverse of `encode` for messages, and of a flight log's form. Raises ValueError for
    anything else."""
    try:
        value: Value = _builder(kind)(json.loads(data))  # type: ignore[arg-type]
    except (TypeError, KeyError, AttributeError, RecursionError, OverflowError) as error:
        raise ValueError(f"not a {kind.__name__}: {error!r}") from None
    return value
