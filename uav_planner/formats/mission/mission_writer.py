"""Writes a mission as YAML that a person can read and edit."""

import json
import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from pathlib import Path

from uav_planner.formats.syntax.text import write_file

_COMMENTS = {
    "origin": "Where [0, 0] is; alt is the ground's height above mean sea level, in metres.",
    "objective": "distance, makespan (the last landing) or fleet (fewest vehicles, then distance).",
    "separation": "The least distance between airborne vehicles, in metres; 0 turns it off.",
    "deadline": "Every flight has ended by then, in seconds.",
    "ceiling": "The greatest height above the ground, in metres.",
    "terrain": "Heights above mean sea level. `error` is how far the real ground may be off them.",
    "margin": "Metres kept from zones and from the geofence.",
    "vehicles": "Speeds are in m/s and endurance in seconds airborne. Altitude 0 is a flat problem.",
    "targets": "Each is visited once. Service and windows are in seconds.",
    "landing_sites": "Each takes one vehicle.",
    "no_fly": "Barred at every altitude, or up to a `top` in metres above the ground.",
    "geofence": "Every route stays inside.",
    "map": "The probability that the target is in each cell.",
    "swath": "The width of the sensor's footprint, in metres.",
}
_PLAIN = re.compile(r"(?!(y|n|yes|no|on|off|true|false|null)$)[a-z][\w.-]*", re.I | re.ASCII)


def _inline(value: object) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key}: {_inline(item)}" for key, item in value.items()) + "}"
    if isinstance(value, str):
        quoted = json.dumps(value, ensure_ascii=False)
        escaped = "".join(char if char.isprintable() else f"\\U{ord(char):08x}" for char in quoted)
        return value if _PLAIN.fullmatch(value) else escaped
    if isinstance(value, Sequence):
        return "[" + ", ".join(map(_inline, value)) + "]"
    if isinstance(value, Decimal | float):
        number = Decimal(str(value)).normalize()
        return f"{number:f}" if number.adjusted() > -100 else "0"  # or it would be too long to read back
    return json.dumps(value)


def _block(value: object, indent: str) -> str:
    """What follows a key or a dash: on the same line if it fits, else one item to a line."""
    line = _inline(value)
    if isinstance(value, Mapping) and len(line) > 160:
        return "".join(f"\n{indent}{key}:{_block(item, indent + '  ')}" for key, item in value.items())
    if isinstance(value, list) and value and (len(line) > 80 or isinstance(value[0], Mapping)):
        return "".join(f"\n{indent}-{_block(item, indent + '  ')}" for item in value)
    return f" {line}"


def mission_text(data: Mapping[str, object], notes: Sequence[str] = ()) -> str:
    lines = ["# " + "".join(char if char.isprintable() else " " for char in note) for note in notes]
    for key, value in data.items():
        if key in _COMMENTS:
            lines += ["", f"# {_COMMENTS[key]}"]
        lines.append(f"{key}:{_block(value, '  ')}")
    return "\n".join(lines) + "\n"


def write_mission(path: Path, data: Mapping[str, object], notes: Sequence[str] = ()) -> None:
    is_json = path.suffix.lower() == ".json"
    write_file(
        path, json.dumps(data, indent=1, default=float) + "\n" if is_json else mission_text(data, notes)
    )
