"""The length of routes."""

from collections.abc import Sequence
from itertools import pairwise
from math import isqrt

from uav_planner.model.plan import Route
from uav_planner.model.units import MILLI, MILLION


def flown_length(routes: Sequence[Route]) -> int:
    """Millimetres in three dimensions, summed in micrometres."""
    micrometres = sum(
        isqrt(((a.x - b.x) ** 2 + (a.y - b.y) ** 2 + (a.z - b.z) ** 2) * MILLION)
        for route in routes
        for a, b in pairwise(route.waypoints)
    )
    return (micrometres + MILLI // 2) // MILLI
