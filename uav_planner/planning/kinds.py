"""The one interface through which the rest of the system meets a kind of mission."""

from collections.abc import Callable, Sequence
from importlib import import_module
from typing import NamedTuple

from uav_planner.model.mission import Mission
from uav_planner.model.plan import Plan, Settings, Waypoint
from uav_planner.model.snapshot import Snapshot

# The default comes first.
SOLVERS = {
    "route": ("vns", "milp", "nearest", "nearest3"),
    "search": ("vns", "milp", "basic-vns", "dijkstra"),
    "explore": ("adaptive", "basic-price", "two-stage"),
}


def _nothing_to_salvage(
    mission: Mission, snapshot: Snapshot, waypoints: Sequence[Waypoint]
) -> tuple[Waypoint, ...]:
    raise TypeError(f"a {mission.kind} mission has no fixed routes to repair")


class Kind(NamedTuple):
    plan: Callable[[Mission, Snapshot, Settings], Plan]
    # One vehicle's repair of its own waypoints, with no solver: keep the order, go round what is
    # new, and leave out what no longer fits. Its snapshot has that one anchor.
    salvage: Callable[[Mission, Snapshot, Sequence[Waypoint]], tuple[Waypoint, ...]] = _nothing_to_salvage


def kind_of(mission: Mission) -> Kind:
    """Each kind's package is loaded on first use, as a mission needs only one."""
    kind: Kind = import_module(f"uav_planner.planning.{mission.kind}.kind").KIND
    return kind
