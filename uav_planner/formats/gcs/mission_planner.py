"""Reads Mission Planner's .waypoints and .poly files."""

import math
import re
from collections.abc import Iterator

from uav_planner.formats.gcs.findings import Area, Findings
from uav_planner.formats.gcs.mavlink import Items
from uav_planner.formats.syntax.table import cell_number
from uav_planner.model.errors import InputError

_FIRST_FENCE_COMMAND = 5000


def is_waypoints(text: str) -> bool:
    return bool(re.search(r'^\s*"?QGC\s+WPL', text[:2000], re.I | re.M))


def _rows(text: str, source: object, count: int, what: str) -> Iterator[tuple[str, list[float]]]:
    for number, line in enumerate(text.split("\n"), 1):
        words = [
            word.strip('"')
            for word in re.split(r"[\s;]+", line.partition("#")[0].strip(" \t;,"))
            if word.strip('"')
        ]
        words = (
            [word for word in re.split(r'[\s,"]+', " ".join(words)) if word]
            if len(words) < count or line.count(", ")
            else words
        )
        if words and not is_waypoints(line):
            values = [math.nan if word.lower() == "nan" else cell_number(word) for word in words]
            if len(values) != count or None in values:
                raise InputError(source, f"expected {what}, found {line.strip()[:80]!r}", f"line {number}")
            yield f"line {number}", [float(value) for value in values if value is not None]


def read_waypoints(text: str, findings: Findings) -> None:
    items, source = Items(findings), findings.source
    for place, (index, _, frame, command, *values, _) in _rows(
        text, source, 12, "the twelve numbers of a mission item"
    ):
        if not math.isfinite(frame + command):
            raise InputError(source, "the frame and the command must be numbers", place)
        # The first row is the home position, and is all zeros where none was set.
        if index == 0 and frame == 0 and command < _FIRST_FENCE_COMMAND:
            if values[4] or values[5]:
                findings.home = findings.spot(values[4], values[5], place)
                findings.note("ground", values[6] or math.nan)
        else:
            items.take(int(command), int(frame), values, place)
    items.finish()


def read_poly(text: str, findings: Findings) -> None:
    rows = _rows(text, findings.source, 2, "a latitude and a longitude")
    outline = [findings.spot(latitude, longitude, place) for place, (latitude, longitude) in rows]
    findings.add_polygon(Area(outline, findings.titles[0]))
