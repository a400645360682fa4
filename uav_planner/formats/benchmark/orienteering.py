"""Reads the team orienteering files of Chao, Golden and Wasil."""

import re

from uav_planner.formats.benchmark.instance import BenchmarkInstance, Customer, numbers_on
from uav_planner.model.errors import InputError

_HEADER = ("n", "m", "tmax")


def is_orienteering(text: str) -> bool:
    return bool(re.match(r"\s*n[ \t;]+\S+\s+m[ \t;]", text, re.I))


def parse_orienteering(text: str, source: object) -> BenchmarkInstance:
    """Routes go from the first point to the last."""
    lines = [
        (number, line.replace(";", " ")) for number, line in enumerate(text.splitlines(), 1) if line.strip()
    ]
    header = []
    for key, (number, line) in zip(_HEADER, [*lines, (len(text.splitlines()) + 1, "")], strict=False):
        name, _, value = " ".join(line.split()).partition(" ")
        header += numbers_on(
            value if name.lower() == key else line, source, number, 1, f"`{key}` and a number"
        )
        if name.lower() != key or header[-1] <= 0 or (key != "tmax" and header[-1] % 1):
            raise InputError(source, f"expected `{key}` and a positive number", f"line {number}")
    (count, vehicles, longest), customers = header, []
    for index, (number, line) in enumerate(lines[len(_HEADER) :]):
        x, y, score = numbers_on(line, source, number, 3, "x, y and a score")
        if score < 0:
            raise InputError(source, "a score cannot be negative", f"line {number}")
        customers.append(Customer(str(index), x, y, value=score))
    if len(customers) != count or count < 3:
        cause = f"has {len(customers)} points, and says {count}; it needs a start, a target and an end"
        raise InputError(source, cause, f"line {lines[0][0]}")
    return BenchmarkInstance(customers[:-1], True, int(vehicles), endurance=longest, end=customers[-1])
