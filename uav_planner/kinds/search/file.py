"""Reads and writes the keys of a search mission."""

import math
from typing import Any

import numpy as np

from uav_planner.formats.mission.numbers import number_data, place_data
from uav_planner.formats.mission.places import Places
from uav_planner.formats.raster.placed_grid import GRID_KEYS, read_grid
from uav_planner.formats.syntax.field import Field
from uav_planner.kind import JobFormat
from uav_planner.kinds.search.job import SearchJob
from uav_planner.kinds.search.map_shapes import from_areas, from_rings
from uav_planner.model.geometry import Point
from uav_planner.model.mission import Mission, ProbabilityMap
from uav_planner.model.units import CERTAIN, MILLION

KEYS = ("map", "swath", "alpha", "detection", "steps", "revisit")
MAX_STEPS = 1000
# A map that has been quantised once, and so may sum to a hair over 1, reads back the same.
_ABOUT_ONE = 1.00001
_SOURCES = ("file", "values", "rings", "areas")


def _from_raster(field: Field, places: Places) -> ProbabilityMap:
    grid = read_grid(field.only(*GRID_KEYS), places, least=0)
    values = np.where(np.isnan(grid.values), 0.0, grid.values)
    grid.refuse(
        (values < 0) | (values > 1e300),
        "is no probability; if it marks missing data, give it as the map's `nodata`",
    )
    # fsum is exact, so the scale is the same on every computer.
    total = math.fsum(values.ravel().tolist())
    chances = np.rint(values / (total if total > _ABOUT_ONE else 1.0) * CERTAIN).astype("<i8")
    rows, columns = chances.shape
    return ProbabilityMap(
        rows,
        columns,
        grid.cell,
        grid.corner,
        chances[:: -1 if grid.north_first else 1].tobytes(),
        grid.north_first,
    )


def _read_map(field: Field, places: Places) -> ProbabilityMap:
    if field:
        field.only(*_SOURCES, "last_known", "cell", "corner", "first_row", "nodata")
    if sum(bool(field[key]) for key in _SOURCES) != 1:
        field.fail(f"a map has exactly one of {', '.join(_SOURCES)}")
    if field["file"] or field["values"]:
        chances = _from_raster(field, places)
    else:
        canvas = from_rings(field, places) if field["rings"] else from_areas(field, places)
        chances = ProbabilityMap(
            canvas.ys.size, canvas.xs.size, canvas.cell, canvas.corner, canvas.values.astype("<i8").tobytes()
        )
    if not any(chances.values):
        field.fail("the map holds no probability at all")
    places.include(field, chances.corner)
    places.include(
        field,
        Point(
            chances.corner.x + chances.columns * chances.cell, chances.corner.y + chances.rows * chances.cell
        ),
    )
    return chances


def read_search_job(root: Field, places: Places) -> SearchJob:
    chances, steps = _read_map(root["map"], places), root["steps"].whole(0, least=1, most=MAX_STEPS)
    if steps and root["detection"] and root["detection"].number() != 1:
        root["detection"].fail(
            "the stepped model finds all that is in a cell; leave out `steps` or `detection`"
        )
    if not steps and not root["revisit"].flag(True):
        root["revisit"].fail("only the stepped model can forbid crossing a cell twice; give `steps`")
    return SearchJob(
        map=chances,
        swath=root["swath"].scaled(chances.cell, least=0.1, most=100_000),
        alpha=root["alpha"].scaled(MILLION, most=1, unit=MILLION),
        detection=root["detection"].scaled(MILLION, least=0.01, most=1, unit=MILLION),
        steps=steps,
        revisit=root["revisit"].flag(True),
    )


def check_search_team(root: Field, mission: Mission) -> None:
    job = mission.job
    if not (isinstance(job, SearchJob) and job.steps):
        return

    def cell_of(place: Point) -> tuple[int, int]:
        return (place.y - job.map.corner.y) // job.map.cell, (place.x - job.map.corner.x) // job.map.cell

    row, column = base = cell_of(mission.vehicles[0].start)
    for item in root["vehicles"]:
        vehicle = mission.fleet[item["id"].text()]
        if not (0 <= row < job.map.rows and 0 <= column < job.map.columns) or cell_of(vehicle.start) != base:
            item["start"].fail("in the stepped model all vehicles start in one cell of the map, the base")
        if not isinstance(vehicle.end, Point) or cell_of(vehicle.end) != base:
            item["end"].fail("in the stepped model all vehicles end in the base cell")


def search_data(job: SearchJob) -> dict[str, Any]:
    chances = job.map
    grid = {
        "cell": number_data(chances.cell),
        "corner": place_data(chances.corner),
        "first_row": "north" if chances.north_first else "south",
        "values": (chances.grid[:: -1 if chances.north_first else 1] / CERTAIN).tolist(),
    }
    return {
        "map": grid,
        "swath": number_data(job.swath),
        **{key: number_data(getattr(job, key), MILLION) for key in ("alpha", "detection")},
        "steps": job.steps or None,
        "revisit": job.revisit,
    }


FORMAT = JobFormat(KEYS, read_search_job, search_data, check_search_team)
