"""A public benchmark's instance, and the mission that poses it."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple

from uav_planner.formats.mission.mission_file import MAX_VEHICLES
from uav_planner.formats.syntax.field import LARGEST, parse_number
from uav_planner.model.errors import InputError


class Customer(NamedTuple):
    number: str
    x: Decimal
    y: Decimal
    demand: Decimal = Decimal(0)
    window: tuple[Decimal, Decimal] | None = None
    service: Decimal = Decimal(0)
    value: Decimal | None = None


@dataclass
class BenchmarkInstance:
    customers: list[Customer]  # the depot, if there is one, comes first
    has_depot: bool = False
    vehicles: int = 1
    capacity: Decimal | None = None
    endurance: Decimal | None = None
    notes: list[str] = field(default_factory=list)
    end: Customer | None = None  # of every route, where that is not its start


def numbers_on(line: str, source: object, number: int, count: int, what: str) -> list[Decimal]:
    values = [parse_number(word) for word in line.split()]
    if len(values) != count or any(value is None or abs(value) > LARGEST for value in values):
        raise InputError(source, f"expected {what}, found {line.strip()[:80]!r}", f"line {number}")
    return [value for value in values if value is not None]


def _objective(instance: BenchmarkInstance, vehicles: int) -> str:
    """What the benchmark's records are kept for."""
    if instance.customers[0].window:
        return "fleet"
    return "makespan" if vehicles > 1 and not instance.has_depot else "distance"


def mission_data(
    instance: BenchmarkInstance, vehicles: int | None = None, starts: str | None = None
) -> dict[str, Any]:
    """A flat mission at 1 m/s, so that the benchmark's lengths and times carry over.

    `starts` is `depot`, where all vehicles share the first node, or `first-nodes`.
    """
    count, customers = vehicles or instance.vehicles, instance.customers
    if not 0 < count <= MAX_VEHICLES:
        raise InputError(
            "--vehicles", f"the file asks for {count} vehicles; give a number from 1 to {MAX_VEHICLES}"
        )
    shared = starts == "depot" or (starts is None and instance.has_depot)
    if not shared and count >= len(customers):
        raise InputError(
            "--vehicles", f"{count} vehicles at the first nodes leave no target of {len(customers)} nodes"
        )
    limits: dict[str, object] = {"payload": instance.capacity} if instance.capacity is not None else {}
    if instance.endurance is not None:
        limits |= {"endurance": instance.endurance, "reserve": 0}
    if instance.end:
        limits["end"] = [instance.end.x, instance.end.y]
    pads = [customers[0]] * count if shared else customers[:count]
    window = customers[0].window
    return {
        "version": 1,
        "kind": "route",
        "objective": _objective(instance, count),
        "separation": 0,
        **({"deadline": window[1]} if window else {}),
        "vehicles": [
            {"id": f"uav{index}", "start": [pad.x, pad.y], "speed": 1, "altitude": 0, **limits}
            for index, pad in enumerate(pads, 1)
        ],
        "targets": [_target(customer) for customer in customers[1 if shared else count :]],
    }


def _target(customer: Customer) -> dict[str, object]:
    extras = {"service": customer.service, "window": list(customer.window or ()), "demand": customer.demand}
    worth = {} if customer.value is None else {"value": customer.value}
    return (
        {"id": f"t{customer.number}", "at": [customer.x, customer.y]}
        | worth
        | {key: value for key, value in extras.items() if value}
    )
