"""Lanes tied to no grid: each part of the map at its own bearing, and corridors along their lines."""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby, pairwise
from math import isqrt

import numpy as np

from uav_planner.airspace.detours import Airspace, Chart, airspace_among, distance
from uav_planner.airspace.paths import NO_PATH
from uav_planner.kinds.search.coverage import Coverage
from uav_planner.kinds.search.flights import Flights
from uav_planner.kinds.search.grid import Lattice
from uav_planner.kinds.search.job import Corridor, SearchJob
from uav_planner.kinds.search.map_shapes import is_within
from uav_planner.kinds.search.strips import Mower
from uav_planner.model.geometry import Point, Zone
from uav_planner.model.units import ceil_div
from uav_planner.numerics.compiled import Ints, ints

Lane = list[Point]
_PER_SWATH, _MOST_SAMPLES = 4, 250_000
# Ground in more parts than this is no field, and is left to the annealing.
_MOST_PARTS, _MOST_LANES = 24, 2000
_BITS = 20
_IMPROVING_PASSES = 4


def _beside(line: Sequence[Point], offset: int) -> Lane:
    """The line moved to its left. A sharp bend is cut short, where a mitre would stand far out."""
    normals = [
        ((a.y - b.y << _BITS) // distance(a, b), (b.x - a.x << _BITS) // distance(a, b))
        for a, b in pairwise(line)
    ]
    lane = []
    for point, (one, other) in zip(line, pairwise([normals[0], *normals, normals[-1]]), strict=True):
        mitre = max((1 << _BITS) + (one[0] * other[0] + one[1] * other[1] >> _BITS), 1 << _BITS - 1)
        lane.append(
            Point(*(at + offset * (a + b) // mitre for at, a, b in zip(point, one, other, strict=True)))
        )
    return lane


def _along(corridor: Corridor, swath: int) -> Iterator[Lane]:
    count = ceil_div(corridor.width, swath)
    for number in range(count):
        yield _beside(corridor.line, (2 * number + 1 - count) * corridor.width // (2 * count))


def _clipped(lane: Lane, step: int, is_kept: Callable[[list[Point]], Sequence[bool]]) -> Iterator[Lane]:
    """The stretches of a lane whose points, this far apart, are kept."""
    points, corners = lane[:1], {0}
    for a, b in pairwise(lane):
        count = distance(a, b) // step + 1
        points += [
            Point(a.x + (b.x - a.x) * one // count, a.y + (b.y - a.y) * one // count)
            for one in range(1, count + 1)
        ]
        corners.add(len(points) - 1)
    for keeps, group in groupby(enumerate(is_kept(points)), key=lambda pair: pair[1]):
        run = [index for index, _ in group]
        if keeps:
            yield [points[index] for index in run if index in corners or index in (run[0], run[-1])]


class _Ground:
    """Samples of the map. Those are wanted that are the likeliest of the free and unseen."""

    def __init__(self, flights: Flights, coverage: Coverage, length: int, is_begun: bool) -> None:
        from scipy import ndimage  # slow to load

        job, self._flights = flights.job, flights
        chances, self._corner = job.map, job.map.corner
        width, height = chances.columns * chances.cell, chances.rows * chances.cell
        self.pitch = max(
            ceil_div(chances.cell, ceil_div(_PER_SWATH * chances.cell, job.swath)),
            isqrt(width * height // _MOST_SAMPLES),
        )
        shape = max(height // self.pitch, 1), max(width // self.pitch, 1)
        lattice = Lattice(
            self._corner, self.pitch, np.zeros(shape, np.int64), flights.situation.airspace.walls
        )
        self._places = np.minimum(lattice.places, np.add(self._corner, (width - 1, height - 1)))
        values = (coverage.left_at(*self._places.T) * (lattice.masks > 0)).reshape(shape)
        best = np.sort(values[values > 0])[::-1][: length * job.swath // self.pitch**2 + 1]
        self._wanted = values >= (int(best[-1]) if len(best) else 1)
        if is_begun:  # what a pass has missed at its edges and turns is no part
            self._wanted = ndimage.binary_opening(
                self._wanted, np.ones((max(job.swath // (2 * self.pitch), 1),) * 2)
            )
        self._labels = ndimage.label(self._wanted, np.ones((3, 3)))[0].ravel()
        self._near = ndimage.maximum_filter(self._wanted, 2 * (job.swath // (3 * self.pitch)) + 1)

    def has_any_at(self, points: list[Point]) -> list[bool]:
        columns, rows = np.clip(
            (ints(points) - self._corner) // self.pitch, 0, np.subtract(self._near.shape[::-1], 1)
        ).T
        return list(self._near[rows, columns].tolist())

    def parts(self, least: int, without: Sequence[Corridor]) -> list[Ints]:
        """Of at least this many samples."""
        wanted = np.flatnonzero(self._labels)
        for corridor in without:
            wanted = wanted[~is_within(corridor, self._places[wanted], self._flights.job.map.cell)]
        labels = self._labels[wanted]
        large = np.flatnonzero(np.bincount(labels) >= least)[
            : _MOST_PARTS + 1 if not self._flights.job.bounds else None
        ]
        return [self._places[wanted[labels == label]] for label in large.tolist()]


def _enclosures(job: SearchJob, airspace: Airspace) -> list[Airspace]:
    return [
        airspace_among(tuple(map(Zone, holes)), 0, (outline,), airspace.bend) for outline, holes in job.bounds
    ]


def lanes_for(flights: Flights, coverage: Coverage, length: int, is_begun: bool) -> list[Lane]:
    """Over as much ground as this length of lanes can see."""
    job, airspace = flights.job, flights.situation.airspace
    ground = _Ground(flights, coverage, length, is_begun)
    parts = ground.parts(job.swath**2 // (4 * ground.pitch**2) + 1, job.corridors)
    if not job.bounds and (len(parts) > _MOST_PARTS or ground.pitch > job.swath):
        return []
    mower, step = (
        Mower(flights.models[0], job.swath, min(ground.pitch, job.swath)),
        job.swath // _PER_SWATH + 1,
    )
    lanes = [
        [Point(x, y), Point(u, v)]
        for part in parts
        for rows in mower.lanes(part)
        for x, y, u, v in rows.tolist()
    ]
    if areas := _enclosures(job, airspace):
        lanes = [
            one
            for lane in lanes
            for one in _clipped(lane, step, lambda at: [any(area.allows(p) for area in areas) for p in at])
        ]
    for corridor in job.corridors:
        lanes += (
            one for lane in _along(corridor, job.swath) for one in _clipped(lane, step, ground.has_any_at)
        )
    if not airspace.is_open_air:
        lanes = [
            one for lane in lanes for one in _clipped(lane, step, lambda at: [*map(airspace.allows, at)])
        ]
    return lanes if job.bounds or len(lanes) <= _MOST_LANES else []


def _gaps(ends: Ints, place: Ints) -> Ints:
    """Within 4% of the distances."""
    across = np.sort(abs(ends - place), axis=-1)
    return ints(across[..., 1] * 123 + across[..., 0] * 51 >> 7)


def in_order(lanes: Sequence[Lane], start: Point, end: Point | None) -> list[Lane]:
    """The nearest next, and then with each stretch turned round where that shortens the way."""
    ends, left, tour, here = (
        ints([(lane[0], lane[-1]) for lane in lanes]),
        np.ones(len(lanes), bool),
        [],
        ints(start),
    )
    for _ in lanes:
        index, side = divmod(int(np.argmin(np.where(left[:, None], _gaps(ends, here), NO_PATH))), 2)
        tour.append(2 * index + side)
        left[index], here = False, ends[index, 1 - side]
    entries, points = ints(tour), ends.reshape(-1, 2)
    for first in [*range(len(lanes))] * _IMPROVING_PASSES:
        before = points[entries[first - 1] ^ 1] if first else ints(start)
        exits, onward = points[entries[first:] ^ 1], np.vstack([points[entries[first + 1 :]], [end or start]])
        changes = _gaps(onward, points[entries[first]]) - _gaps(onward, exits)
        changes[-1] *= end is not None
        changes += _gaps(exits, before) - _gaps(points[entries[first]], before)
        if changes[last := int(np.argmin(changes))] < 0:
            entries[first : first + last + 1] = entries[first : first + last + 1][::-1] ^ 1
    return [lanes[entry // 2][:: -1 if entry % 2 else 1] for entry in entries.tolist()]


def joined(flights: Flights, lanes: Sequence[Lane]) -> list[Point]:
    """Where lanes stay inside their area, so does the way from each to the next."""
    points = [point for lane in lanes for point in lane]
    areas, way = _enclosures(flights.job, flights.situation.airspace), points[:1]
    for leg in pairwise(points):
        charts = (Chart(area, leg) for area in areas if all(map(area.allows, leg)))
        way += next((chart.way(0, 1) for chart in charts if chart.length(0, 1) < NO_PATH), leg[1:])
    return way
