"""The terrain as the report draws it: a hillshade, and the ground under each flight."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from uav_planner.formats.mission.heights import job_places
from uav_planner.model.geometry import Point
from uav_planner.model.mission import Mission
from uav_planner.model.outcome import Outcome
from uav_planner.model.plan import Waypoint, position_at
from uav_planner.model.terrain import Terrain
from uav_planner.model.units import MILLI, ceil_div
from uav_planner.planning.check.heights import height_range

_AROUND = 300_000  # mm beyond what is shown of the mission
_PROFILE_POINTS = 400
# From the north-west and 45 degrees up, as on maps: east, north and up.
_SUN = -0.5, 0.5, math.sqrt(0.5)


class Hillshade(NamedTuple):
    corner: Point
    cell: int
    light: NDArray[np.uint8]  # the southern row first


def hillshade(terrain: Terrain, places: Sequence[Point], side: int) -> Hillshade:
    """Round these places, in at most `side` cells each way."""
    lows, highs = (
        (np.array(pick(places, axis=0)) + by - terrain.corner) // terrain.cell
        for pick, by in ((np.min, -_AROUND), (np.max, _AROUND))
    )
    (west, south), (east, north) = np.clip([lows, highs], 0, [terrain.columns - 1, terrain.rows - 1]).tolist()
    stride = ceil_div(max(east - west, north - south) + 1, side)
    heights = terrain.grid[south : north + 1 : stride, west : east + 1 : stride].astype(float)
    to_north, to_east = (
        one[1:-1, 1:-1] for one in np.gradient(np.pad(heights, 1, "edge"), stride * terrain.cell)
    )
    light = (_SUN[2] - _SUN[0] * to_east - _SUN[1] * to_north) / np.sqrt(1 + to_east**2 + to_north**2)
    x, y = (
        edge + (2 * first + 1 - stride) * terrain.cell // 2
        for edge, first in zip(terrain.corner, (west, south), strict=True)
    )
    return Hillshade(Point(x, y), stride * terrain.cell, (255 * light.clip(0, 1)).astype(np.uint8))


def shown_places(mission: Mission, outcome: Outcome) -> list[Point]:
    return [*job_places(mission), *(one.place for flight in outcome.flights for one in flight.waypoints)]


def profile_of(mission: Mission, waypoints: Sequence[Waypoint]) -> dict[str, object]:
    """The ground below a flight by time, in seconds and metres, and how near to it the flight came."""
    times = np.linspace(waypoints[0].depart, waypoints[-1].depart, _PROFILE_POINTS if mission.terrain else 2)
    grounds = (mission.ground(position_at(waypoints, round(time)).place) for time in times)
    least = height_range(mission, waypoints)[0]
    return {
        "ground": [
            [round(time / MILLI, 1), round(z / MILLI, 1)]
            for time, z in zip(times.tolist(), grounds, strict=True)
        ],
        "clearance": round(least / MILLI, 1) if math.isfinite(least) else None,
    }
