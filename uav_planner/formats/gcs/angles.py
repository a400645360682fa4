"""Reads a latitude or longitude as people write it."""

import re

from uav_planner.formats.syntax.table import cell_number

_NUMBER = r"(\d{1,3}(?:[.,]\d{1,20})?)"
_SECONDS = rf"""(?:{_NUMBER} ?(?:["″”“]|''|′′|’’)?)?"""
_MINUTES = rf"(?:{_NUMBER}(?:(?: ?['′’‘´:m] ?| ){_SECONDS})?)?"
_ANGLE = re.compile(rf"([NSEW+-]?) ?{_NUMBER}(?:(?: ?(?:[°º˚:d]|deg) ?| ){_MINUTES})? ?([NSEW]?)", re.I)
_AXES = {"N": "lat", "S": "lat", "E": "lon", "W": "lon"}


def parse_angle(text: str) -> tuple[float, str] | None:
    """The signed degrees, and `lat` or `lon` where a compass letter says which it is."""
    if (number := cell_number(text)) is not None:
        return None if "%" in text else (float(number), "")
    match = _ANGLE.fullmatch(" ".join(text.replace("\u2212", "-").split()))
    if not match or (match[1] and match[5] and match[1] != "+"):
        return None
    parts = [float(part.replace(",", ".")) for part in match.group(2, 3, 4) if part]
    if any(part >= 60 for part in parts[1:]) or not all(part.is_integer() for part in parts[:-1]):
        return None
    sign = (match[5] or match[1]).upper()
    degrees = round(sum(part / 60**index for index, part in enumerate(parts)), 9)
    return -degrees if sign in ("S", "W", "-") else degrees, _AXES.get(sign, "")
