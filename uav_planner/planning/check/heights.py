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

    def _heights(self, waypoints: Sequence[Waypoint], marks: Floats) -> Floats:
        xs, ys, zs = _track(waypoints, marks)
        heights: Floats = zs - self.under(xs, ys)
        return heights

    def _cell_edges(self, waypoints: Sequence[Waypoint]) -> Iterator[Floats]:
        """The marks at which the way crosses a column of the grid, and a row."""
        assert self._terrain
        xs, ys = np.array([one.place for one in waypoints], float).T
        for at, size in zip(self._in_cells(xs, ys), self._terrain.grid.shape[::-1], strict=True):
            firsts = np.maximum(np.floor(np.minimum(at[:-1], at[1:])) + 1, 0)
            counts = np.maximum(np.minimum(np.ceil(np.maximum(at[:-1], at[1:])), size) - firsts, 0).astype(
                int
            )
            legs = np.repeat(np.arange(len(counts)), counts)
            lines = firsts[legs] + np.arange(len(legs)) - (np.cumsum(counts) - counts)[legs]
            yield legs + (lines - at[legs]) / np.diff(at)[legs]

    def along(self, waypoints: Sequence[Waypoint]) -> tuple[Floats, Floats]:
        """Marks of a flight, among them all at which a leg is lowest or highest; and its heights there."""
        marks = np.arange(len(waypoints), dtype=float)
        if self._terrain:
            # Within a cell the height is a parabola, which may turn there.
            edges = np.unique(np.concatenate([marks, *self._cell_edges(waypoints)]))
            middles, halves = (edges[1:] + edges[:-1]) / 2, np.diff(edges) / 2
            at_edges, at_middles = self._heights(waypoints, edges), self._heights(waypoints, middles)
            bends = 2 * (at_edges[1:] + at_edges[:-1] - 2 * at_middles)
            turns = -np.diff(at_edges) / np.where(abs(bends) > 1e-9, bends, np.inf)
            marks = np.unique(np.concatenate([edges, middles + halves * np.clip(turns, -1, 1)]))
        return marks, self._heights(waypoints, marks)

    def unknown(self, waypoints: Sequence[Waypoint], marks: Floats) -> dict[int, Point]:
        """By the waypoint that a leg leads to: a place of it that has no heights under it."""
        if not self._terrain:
            return {}
        found = {}
        if self._terrain.voids:
            xs, ys, _ = _track(waypoints, marks)
            for index in np.flatnonzero(self._blend(self._terrain.is_void, xs, ys) > 0.01)[::-1]:
                found[max(math.ceil(marks[index]), 1)] = Point(round(xs[index]), round(ys[index]))
        outside = {
            index: one.place for index, one in enumerate(waypoints) if not self._terrain.covers(one.place)
        }
        return found | outside | {index + 1: place for index, place in outside.items()}


def _track(waypoints: Sequence[Waypoint], marks: Floats) -> list[Floats]:
    """The x, y and z at each mark, which is a waypoint's number plus a share of the next leg."""
    axes = np.array([one[:3] for one in waypoints], float).T
    return [np.interp(marks, np.arange(len(waypoints)), axis) for axis in axes]


def _extremes(marks: Floats, heights: Floats) -> list[tuple[float, float]]:
    """The least and the greatest height of each leg."""
    at = np.searchsorted(marks, np.arange(round(marks[-1]) + 1))
    lows, highs = (
        pick(pick.reduceat(heights, at)[:-1], heights[at[1:]]) for pick in (np.minimum, np.maximum)
    )
    return list(zip(lows.tolist(), highs.tolist(), strict=True))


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
    marks, heights = ground.along(waypoints)
    unknown = ground.unknown(waypoints, marks)
    for index, (lowest, highest) in enumerate(_extremes(marks, heights), 1):
        before, after = waypoints[index - 1 : index + 1]
        if place := unknown.get(index):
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
    lowest, highest, extremes = math.inf, 0.0, _extremes(*Ground(mission.terrain).along(waypoints))
    for (before, after), (low, high) in zip(pairwise(waypoints), extremes, strict=True):
        is_level = math.dist(before.place, after.place) > max(abs(after.z - before.z) / 4, LENGTH_TOLERANCE)
        lowest, highest = min(lowest, low) if is_level else lowest, max(highest, high)
    return float(lowest), float(highest)


def height_caution(mission: Mission, plan: Plan) -> str:
    """For a plan that real aircraft are to fly."""
    routes = plan.routes if mission.ceiling == UNLIMITED else ()
    highest = max((height_range(mission, route.waypoints)[1] for route in routes), default=0)
    return (
        f"The plan goes {highest / 1000:.0f} m above the ground, and the mission has no `ceiling`. "
        f"Many countries allow {USUAL_CEILING} m."
    ) * (highest > 1000 * USUAL_CEILING + LENGTH_TOLERANCE)
