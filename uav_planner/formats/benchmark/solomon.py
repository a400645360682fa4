"""Reads Solomon's files, and Gehring and Homberger's, which have the same form."""

import re

from uav_planner.formats.benchmark.instance import BenchmarkInstance, Customer, numbers_on
from uav_planner.model.errors import InputError


def is_solomon(text: str) -> bool:
    return bool(re.search(r"NUMBER\s+CAPACITY", text[:2000], re.I))


def parse_solomon(text: str, source: object) -> BenchmarkInstance:
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    heading = next((index for index, (_, line) in enumerate(lines) if is_solomon(line)), len(lines))
    rows = [(number, line) for number, line in lines[heading + 1 :] if not re.match(r"\s*CUST", line, re.I)]
    if len(rows) < 3:
        raise InputError(source, "expected the fleet's line, the depot and at least one customer")
    vehicles, capacity = numbers_on(
        rows[0][1], source, rows[0][0], 2, "the number of vehicles and their capacity"
    )
    customers = []
    for number, line in rows[1:]:
        what = "a customer's number, x, y, demand, ready time, due date and service time"
        name, x, y, demand, ready, due, service = numbers_on(line, source, number, 7, what)
        customers.append(Customer(str(name), x, y, demand, (ready, due), service))
    return BenchmarkInstance(customers, has_depot=True, vehicles=int(vehicles), capacity=capacity)
