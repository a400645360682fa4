"""Messages as JSON with every field named, and the JSON Schemas from which Foxglove plots them.

Foxglove takes one type for each field, so a field with no value is left out.
"""

import json
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from functools import cache
from types import NoneType
from typing import Any, get_args, get_origin, get_type_hints

_PLAIN = {int: "integer", float: "number", bool: "boolean", str: "string"}


def _inner(kind: Any) -> Any:
    """Of a tuple, or of an optional value."""
    return next(argument for argument in get_args(kind) if argument is not NoneType)


def schema_of(kind: Any) -> dict[str, object]:
    if kind in _PLAIN:
        return {"type": _PLAIN[kind]}
    if get_origin(kind) is not None:
        return (
            {"type": "array", "items": schema_of(_inner(kind))}
            if get_origin(kind) is tuple
            else schema_of(_inner(kind))
        )
    properties = {name: schema_of(hint) for name, hint in get_type_hints(kind).items()}
    return {"type": "object", "title": kind.__name__, "properties": properties, "additionalProperties": False}


@cache
def _namer(kind: Any) -> Callable[[Any], object] | None:
    """None for a value that JSON takes as it is."""
    if kind in _PLAIN:
        return None
    if get_origin(kind) is not None:
        item = _namer(_inner(kind))
        return (lambda values: [*map(item, values)]) if item and get_origin(kind) is tuple else item
    defaults = (
        {field.name: field.default for field in fields(kind)} if is_dataclass(kind) else kind._field_defaults
    )
    # An empty list or text is left out too, where that is its default.
    parts = [
        (name, _namer(hint), defaults.get(name) if defaults.get(name) in ((), "") else None)
        for name, hint in get_type_hints(kind).items()
    ]
    return lambda value: {
        name: namer(part) if namer else part
        for name, namer, nothing in parts
        if (part := getattr(value, name)) is not None and part != nothing
    }


def log_json(message: object) -> bytes:
    namer = _namer(type(message))  # type: ignore[arg-type]
    return json.dumps(namer(message) if namer else message, separators=(",", ":")).encode()
