"""Reads TSPLIB files and CVRPLIB's, which extend them."""

import re
from collections import defaultdict
from decimal import Decimal

from uav_planner.formats.benchmark.instance import BenchmarkInstance, Customer, numbers_on
from uav_planner.model.errors import InputError

Lines = list[tuple[int, str]]


def is_tsplib(text: str) -> bool:
    return bool(re.search(r"^\s*(DIMENSION\s*:|NODE_COORD_SECTION)", text[:20_000], re.I | re.M))


def _split(text: str) -> tuple[dict[str, tuple[int, str]], dict[str, Lines]]:
    header: dict[str, tuple[int, str]] = {}
    sections: dict[str, Lines] = defaultdict(list)
    section = ""
    for number, line in enumerate(text.split("\n"), 1):
        key, colon, value = (part.strip() for part in line.partition(":"))
        if key.upper() == "EOF":
            break
        if key.upper().endswith("_SECTION"):
            section = key.upper()
        elif colon:
            header[key.upper()] = number, value
        elif key and section:
            sections[section].append((number, line))
    return header, sections


def _by_node(lines: Lines, source: object, count: int, what: str) -> dict[Decimal, list[Decimal]]:
    rows: dict[Decimal, list[Decimal]] = {}
    for number, line in lines:
        node, *values = numbers_on(line, source, number, count, what)
        if rows.setdefault(node, values) is not values:
            raise InputError(source, f"node {node} is listed twice", f"line {number}")
    return rows


def parse_tsplib(text: str, source: object) -> BenchmarkInstance:
    header, sections = _split(text)

    def value(key: str) -> Decimal | None:
        return (
            numbers_on(header[key][1], source, header[key][0], 1, f"a number for {key}")[0]
            if key in header
            else None
        )

    line, problem = header.get("TYPE", (0, "TSP"))
    if not problem.upper().startswith(("TSP", "CVRP", "DCVRP")):
        raise InputError(source, f"TYPE {problem} is not read; only TSP and CVRP are", f"line {line}")
    metric = header.get("EDGE_WEIGHT_TYPE", (0, "EUC_2D"))[1].upper()
    lines = sections["NODE_COORD_SECTION"] or sections["DISPLAY_DATA_SECTION"]
    if not lines:
        raise InputError(
            source, f"has no coordinates (EDGE_WEIGHT_TYPE is {metric}), and a flight needs places"
        )
    places = _by_node(lines, source, 3, "a node, x and y")
    if value("DIMENSION") not in (None, len(places)):
        raise InputError(
            source,
            f"DIMENSION is {value('DIMENSION')}, but {len(places)} nodes follow",
            f"line {header['DIMENSION'][0]}",
        )
    demands = _by_node(sections["DEMAND_SECTION"], source, 2, "a node and its demand")
    depots = [node for node in _by_node(sections["DEPOT_SECTION"], source, 1, "a depot's node") if node >= 0]
    if (demands or "CAPACITY" in header) and demands.keys() != places.keys():
        raise InputError(source, "does not list each node once", "DEMAND_SECTION")
    if len(depots) > 1 or not places.keys() >= set(depots):
        raise InputError(source, "must name one of the nodes", "DEPOT_SECTION")
    service = value("SERVICE_TIME") or Decimal(0)
    customers = [
        Customer(str(node), x, y, demands.get(node, [Decimal(0)])[0], service=service)
        for node, (x, y) in sorted(places.items(), key=lambda item: (item[0] not in depots, item[0]))
    ]
    instance = BenchmarkInstance(
        customers, bool(depots or demands), capacity=value("CAPACITY"), endurance=value("DISTANCE")
    )
    if instance.capacity:
        named = re.search(r"-k(\d{1,4})", header.get("NAME", (0, ""))[1], re.I)
        needed = min(
            int(sum(customer.demand for customer in customers) / instance.capacity) + 1, len(customers)
        )
        instance.vehicles = int(value("VEHICLES") or (named[1] if named else needed))
    if metric not in ("EUC_2D", "CEIL_2D"):
        instance.notes.append(
            f"assumed: the coordinates are points of a plane, although the file's distances are {metric}"
        )
    return instance
