"""Checks heights above the ground along every leg: the layer, the clearance and the ceiling."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from uav_planner.model.geometry import Point
from uav_planner.model.mission import Mission, Vehicle
from uav_planner.model.plan import Plan, Waypoint
from uav_planner.model.terrain import Terrain
from uav_planner.model.units import UNLIMITED
from uav_planner.planning.check.violation import LENGTH_TOLERANCE, Violation, metres

Floats = NDArray[np.float64]
USUAL_CEILING = 120  # m


class Ground:
    """The terrain in floating point."""

    def __init__(self, terrain: Terrain | None) -> None:
        self._terrain = terrain

    def _in_cells(self, xs: Floats, ys: Floats) -> tuple[Floats, Floats]:
        """Whole numbers are at the cells' middles."""
        assert self._terrain
        corner, cell = self._terrain.corner, self._terrain.cell
        return (xs - corner.x - cell // 2) / cell, (ys - corner.y - cell // 2) / cell

    def _blend(self, grid: NDArray[Any], xs: Floats, ys: Floats) -> Floats:
        east, north = (
            np.clip(at, 0, size - 1)
            for at, size in zip(self._in_cells(xs, ys), grid.shape[::-1], strict=True)
        )
        blend: Floats = sum(
            grid[np.minimum(row, len(grid) - 1), np.minimum(column, grid.shape[1] - 1)]
            * (1 - abs(north - row))
            * (1 - abs(east - column))
            for row in (north.astype(int), north.astype(int) + 1)
            for column in (east.astype(int), east.astype(int) + 1)
        )
        return blend

    def under(self, xs: Floats, ys: Floats) -> Floats:
        return self._blend(self._terrain.grid, xs, ys) if self._terrain else np.zeros(len(xs))

    def height_of(self, at: Waypoint) -> float:
        return (
            at.z - float(self.under(np.array([at.x], float), np.array([at.y], float))[0])
            if self._terrain
            else at.z
        )

    def _track(self, start: Waypoint, end: Waypoint, shares: Floats) -> Floats:
        track: Floats = (
            np.array(start[:3], float)[:, None] + np.subtract(end[:3], start[:3])[:, None] * shares
        )
        return track

    def _heights(self, start: Waypoint, end: Waypoint, shares: Floats) -> Floats:
        xs, ys, zs = self._track(start, end, shares)
        heights: Floats = zs - self.under(xs, ys)
        return heights

    def along(self, start: Waypoint, end: Waypoint) -> tuple[Floats, Floats]:
        """Shares of a leg, among them all at which it is lowest or highest; and its heights there."""
        shares = [np.array([0.0, 1.0])]
        if self._terrain:
            ends = self._in_cells(np.array([start.x, end.x], float), np.array([start.y, end.y], float))
            for (first, last), size in zip(ends, self._terrain.grid.shape[::-1], strict=True):
                lines = np.arange(
                    max(math.floor(min(first, last)) + 1, 0), min(math.ceil(max(first, last)), size)
                )
                shares.append((lines - first) / (last - first or 1))
            # Within a cell the height is a parabola, which may turn there.
            edges = np.unique(np.concatenate(shares))
            middles, halves = (edges[1:] + edges[:-1]) / 2, np.diff(edges) / 2
            at_edges, at_middles = self._heights(start, end, edges), self._heights(start, end, middles)
            bends = 2 * (at_edges[1:] + at_edges[:-1] - 2 * at_middles)
            turns = -np.diff(at_edges) / np.where(abs(bends) > 1e-9, bends, np.inf)
            shares.append(middles + halves * np.clip(turns, -1, 1))
        ordered = np.unique(np.concatenate(shares))
        return ordered, self._heights(start, end, ordered)

    def unknown_on(self, start: Waypoint, end: Waypoint, shares: Floats) -> Point | None:
        """A place of a leg that has no heights under it."""
        if not self._terrain:
            return None
        for at in (start, end):
            if not self._terrain.covers(at.place):
                return at.place
        if not self._terrain.voids:
            return None
        xs, ys, _ = self._track(start, end, shares)
        voids = np.flatnonzero(self._blend(self._terrain.is_void, xs, ys) > 0.01)
        return Point(round(xs[voids[0]]), round(ys[voids[0]])) if len(voids) else None


def least_height(mission: Mission, vehicle: Vehicle) -> int:
    """Of level flight. Over terrain a vehicle may duck out of its layer to stay under the ceiling."""
    return mission.clearance if mission.terrain and mission.ceiling < UNLIMITED else vehicle.altitude


def _between_own_heights(waypoints: Sequence[Waypoint], own_height: set[str]) -> set[int]:
    """The waypoints that legs lead to on the way from one target with a height of its own to another."""
    tasks = [index for index, waypoint in enumerate(waypoints) if waypoint.task]
    return {
        index
        for first, last in pairwise(tasks)
        if {waypoints[first].task, waypoints[last].task} <= own_height
        for index in range(first + 1, last + 1)
    }


def check_heights(mission: Mission, vehicle: Vehicle, waypoints: Sequence[Waypoint]) -> Iterator[Violation]:
    ground, own_height = Ground(mission.terrain), {one.id for one in mission.job.targets if one.height}
    staying = _between_own_heights(waypoints, own_height)
    columns = {
        waypoints[0].place,
        waypoints[-1].place,
        *(one.place for one in waypoints if one.task in own_height),
    }
    for index, (before, after) in enumerate(pairwise(waypoints), 1):
        lowest, highest = sorted((before.z, after.z))
        if mission.terrain:
            shares, heights = ground.along(before, after)
            lowest, highest = heights.min(), heights.max()
            if place := ground.unknown_on(before, after, shares):
                where = f"[{place.x / 1000:.0f}, {place.y / 1000:.0f}]"
                yield Violation(
                    "terrain", vehicle.id, f"the leg to waypoint {index} has no heights under it at {where}"
                )
                continue
        is_level = math.dist(before.place, after.place) > LENGTH_TOLERANCE
        passes = f"the leg to waypoint {index} passes {metres(lowest)} above the ground"
        if lowest < -LENGTH_TOLERANCE:
            yield Violation("altitude", vehicle.id, f"the leg to waypoint {index} goes below the ground")
        elif lowest < mission.clearance - LENGTH_TOLERANCE and (is_level or after.place not in columns):
            yield Violation("clearance", vehicle.id, f"{passes}, below {metres(mission.clearance)}")
        elif is_level and index not in staying and lowest < least_height(mission, vehicle) - LENGTH_TOLERANCE:
            yield Violation("altitude", vehicle.id, f"the leg to waypoint {index} is below its layer")
        if highest > mission.ceiling + LENGTH_TOLERANCE:
            detail = f"the leg to waypoint {index} is {metres(highest)} up, above {metres(mission.ceiling)}"
            yield Violation("ceiling", vehicle.id, detail)


def height_range(mission: Mission, waypoints: Sequence[Waypoint]) -> tuple[float, float]:
    """The least height above the ground of a flight's level legs, and the greatest of all."""
    ground, lowest, highest = Ground(mission.terrain), math.inf, 0.0
    for before, after in pairwise(waypoints):
        heights = ground.along(before, after)[1]
        is_level = math.dist(before.place, after.place) > max(abs(after.z - before.z) / 4, LENGTH_TOLERANCE)
        lowest, highest = min(lowest, heights.min()) if is_level else lowest, max(highest, heights.max())
    return float(lowest), float(highest)


def height_caution(mission: Mission, plan: Plan) -> str:
    """For a plan that real aircraft are to fly."""
    routes = plan.routes if mission.ceiling == UNLIMITED else ()
    highest = max((height_range(mission, route.waypoints)[1] for route in routes), default=0)
    return (
        f"The plan goes {highest / 1000:.0f} m above the ground, and the mission has no `ceiling`. "
        f"Many countries allow {USUAL_CEILING} m."
    ) * (highest > 1000 * USUAL_CEILING + LENGTH_TOLERANCE)
