"""Integer units as the plain numbers of a file."""

from decimal import Decimal
from typing import Any

from uav_planner.model.geometry import Point
from uav_planner.model.units import MILLI, UNLIMITED


def number_data(value: int, unit: int = MILLI) -> float | None:
    return None if value >= UNLIMITED else float(Decimal(value) / unit)


def place_data(point: Point) -> list[float | None]:
    return [number_data(point.x), number_data(point.y)]


def without_none(data: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in data.items() if value is not None}
