"""The map in tiles one swath wide. A lane through their centres sees each whole, and only once."""

from collections.abc import Sequence

import numpy as np

from uav_planner.airspace.detours import Airspace, Chart
from uav_planner.airspace.paths import NO_PATH, fill_reach
from uav_planner.airspace.walls import Walls, in_sight
from uav_planner.kinds.search.grid import Lattice
from uav_planner.kinds.search.job import SearchJob
from uav_planner.model.geometry import Point
from uav_planner.model.units import ceil_div
from uav_planner.numerics.compiled import Ints, entry, filled, ints
from uav_planner.numerics.integers import length_of
from uav_planner.numerics.reference import held

# Where a map would have more tiles than this on a side, the likeliest stretch of it is planned.
MAX_SIDE = 1000
_FRACTION_BITS = 20


def _rebinned(values: Ints, cell: int, edges: Ints) -> Ints:
    """The sums of rows between `edges`, which are in mm from the first row's edge."""
    totals = np.vstack([filled((1, values.shape[1])), np.cumsum(values, axis=0)])
    index, part = np.divmod(np.clip(edges, 0, len(values) * cell), cell)
    inside = (
        values[np.minimum(index, len(values) - 1)] * ((part << _FRACTION_BITS) // cell)[:, None]
        >> _FRACTION_BITS
    )
    return ints(np.diff(totals[index] + inside, axis=0))


def _edges(profile: Ints, cell: int, swath: int, reach: tuple[int, int]) -> Ints:
    """Tile edges along one axis, over the probability within reach, and one tile more at each end."""
    low, high = max(reach[0] // cell, 0), max(reach[1] // cell + 1, 0)
    held = np.flatnonzero(profile[low:high]) + low
    if not len(held):
        return ints([0, swath])
    first, last = int(held[0]) * cell, (int(held[-1]) + 1) * cell
    first -= (first - last) % swath // 2  # the tiles overhang equally at both ends
    edges = first + swath * np.arange(-1, ceil_div(last - first, swath) + 2, dtype=np.int64)
    if len(edges) > MAX_SIDE + 1:
        edges = edges[(edges >= reach[0] - swath) & (edges <= reach[1] + swath)]
    if len(edges) > MAX_SIDE + 1:
        totals = np.concatenate([[0], np.cumsum(_rebinned(profile[:, None], cell, edges))])
        start = int(np.argmax(totals[MAX_SIDE:] - totals[:-MAX_SIDE]))
        edges = edges[start : start + MAX_SIDE + 1]
    return ints(edges)


def tiles_of(job: SearchJob, airspace: Airspace, discs: Sequence[tuple[Point, int]]) -> tuple[Lattice, Ints]:
    """The tiles that vehicles with these places and ranges might reach, and the probability in each."""
    chances, values = job.map, job.map.grid
    x_edges, y_edges = (
        _edges(
            values.sum(axis=axis),
            chances.cell,
            job.swath,
            (
                min(place[axis] - reach for place, reach in discs) - chances.corner[axis],
                max(place[axis] + reach for place, reach in discs) - chances.corner[axis],
            ),
        )
        for axis in (0, 1)
    )
    masses = _rebinned(_rebinned(values, chances.cell, y_edges).T, chances.cell, x_edges).T
    corner = Point(chances.corner.x + int(x_edges[0]), chances.corner.y + int(y_edges[0]))
    return Lattice(corner, job.swath, masses, airspace.walls, nudges=True), ints(masses).ravel()


@entry
def _fill_distances(walls: Walls, sources: Ints, places: Ints, distances: Ints) -> None:
    """`sources` holds x, y and the length flown to get there, the shortest first."""
    walls = held(walls)
    for tile in range(len(distances)):
        x, y = places[tile, 0], places[tile, 1]
        for source in range(len(sources)):
            if sources[source, 2] >= distances[tile]:
                break
            length = sources[source, 2] + length_of(sources[source, 0] - x, sources[source, 1] - y)
            if length < distances[tile] and in_sight(walls, sources[source, 0], sources[source, 1], x, y):
                distances[tile] = length
                if source == 0:
                    break


def distances_from(place: Point | None, lattice: Lattice, airspace: Airspace, limit: int) -> Ints:
    """The detoured length to each tile, as far as `limit`; 0 from an open end."""
    if place is None:
        return filled(len(lattice.masks))
    paths, corners = Chart(airspace, [place]).paths, airspace.graph.corners.points
    reach, distances = filled(len(corners), NO_PATH), filled(len(lattice.masks), NO_PATH)
    fill_reach(paths, 0, limit, reach)
    sources = np.column_stack([corners[:, :2], reach + paths.portals[0, 2]])[np.argsort(reach, kind="stable")]
    sources = np.vstack([paths.portals[:, :3], sources[: np.count_nonzero(reach < NO_PATH)]])
    _fill_distances(airspace.walls, ints(sources), lattice.places, distances)
    return ints(np.where(lattice.masks > 0, distances, NO_PATH))
