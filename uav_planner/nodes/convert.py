"""Converts between the model's frozen data and the ROS messages of the same names and fields."""

from collections.abc import Callable
from functools import cache
from importlib import import_module
from types import NoneType
from typing import Any, NamedTuple, get_args, get_origin, get_type_hints

_PLAIN = (int, float, bool, str)


class Converter(NamedTuple):
    to_ros: Callable[[Any], Any]
    from_ros: Callable[[Any], Any]


def message_type(kind: type) -> Any:
    return getattr(import_module("uav_planner.msg"), "Place" if kind.__name__ == "Point" else kind.__name__)


@cache
def converter(kind: Any) -> Converter:
    """A tuple becomes a sequence, and an optional value a sequence of at most one."""
    if kind in _PLAIN:
        return Converter(kind, kind)
    if get_origin(kind) is not None:
        item = converter(next(argument for argument in get_args(kind) if argument is not NoneType))
        if get_origin(kind) is tuple:
            return Converter(
                lambda values: list(map(item.to_ros, values)),
                lambda values: tuple(map(item.from_ros, values)),
            )
        return Converter(
            lambda value: [] if value is None else [item.to_ros(value)],
            lambda values: item.from_ros(values[0]) if len(values) else None,
        )
    fields = [(name, converter(hint)) for name, hint in get_type_hints(kind).items()]
    ros_type = message_type(kind)
    return Converter(
        lambda value: ros_type(**{name: field.to_ros(getattr(value, name)) for name, field in fields}),
        lambda message: kind(*[field.from_ros(getattr(message, name)) for name, field in fields]),
    )
