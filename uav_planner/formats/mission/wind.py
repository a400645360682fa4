"""Reads and writes a wind."""

from uav_planner.formats.mission.numbers import number_data
from uav_planner.formats.syntax.field import Field
from uav_planner.model.wind import CALM, FULL_TURN, Wind

KEYS = ("from", "speed", "gust")
MOST_WIND = 100  # m/s


def read_wind(field: Field, *other_keys: str) -> Wind:
    field.only(*KEYS, *other_keys)
    speed, gust = field["speed"].scaled(most=MOST_WIND), field["gust"].scaled(0, most=MOST_WIND)
    bearing = field["from"].scaled(None if speed + gust else 0, least=0, most=360)
    return Wind(bearing % FULL_TURN, speed, gust) if speed + gust else CALM


def wind_data(wind: Wind) -> dict[str, float | None]:
    return dict(zip(KEYS, map(number_data, wind), strict=True))
