"""Reads and writes the keys of a search mission."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from uav_planner.formats.mission.batteries import (
    BATTERY_KEYS,
    battery_data,
    check_batteries,
    read_batteries,
)
from uav_planner.formats.mission.numbers import number_data, place_data
from uav_planner.formats.mission.places import Places
from uav_planner.formats.raster.placed_grid import GRID_KEYS, read_grid
from uav_planner.formats.syntax.field import Field
from uav_planner.kind import JobFormat
from uav_planner.kinds.search.job import Camera, SearchJob
from uav_planner.kinds.search.map_shapes import from_rings, from_shapes, read_areas, read_corridors
from uav_planner.model.geometry import Point
from uav_planner.model.mission import Mission, ProbabilityMap
from uav_planner.model.units import CERTAIN, MILLION

KEYS = (
    "map",
    "swath",
    "alpha",
    "detection",
    "steps",
    "revisit",
    "camera",
    "stay_inside",
    "lanes",
    *BATTERY_KEYS,
)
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
        field.only(*_SOURCES, "corridors", "last_known", "cell", "corner", "first_row", "nodata")
    if sum(bool(field[key] or (key == "areas" and field["corridors"])) for key in _SOURCES) != 1:
        field.fail(f"a map has exactly one of {', '.join(_SOURCES)}; `corridors` go with `areas`, or alone")
    if field["file"] or field["values"]:
        chances = _from_raster(field, places)
    else:
        canvas = from_rings(field, places) if field["rings"] else from_shapes(field, places)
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


def _pair(field: Field, default: int | None, **limits: Any) -> tuple[int, int]:
    """One number stands for both."""
    across, along = field.exactly(2, "[across the track, along it]") if field.is_list else (field, field)
    return across.scaled(default, **limits), along.scaled(default, **limits)


def _read_camera(field: Field) -> Camera:
    fov = _pair(field.only("fov", "overlap")["fov"], None, least=1, most=170)
    overlap = _pair(field["overlap"], 0, most=0.95, unit=MILLION)
    across, along = (
        round(2 * math.tan(math.radians(angle / 2000)) * (MILLION - share))
        for angle, share in zip(fov, overlap, strict=True)
    )
    return Camera(fov, overlap, (across, along))


def read_search_job(root: Field, places: Places) -> SearchJob:
    chances, steps = _read_map(root["map"], places), root["steps"].whole(0, least=1, most=MAX_STEPS)
    if steps and root["detection"] and root["detection"].number() != 1:
        root["detection"].fail(
            "the stepped model finds all that is in a cell; leave out `steps` or `detection`"
        )
    if not steps and not root["revisit"].flag(True):
        root["revisit"].fail("only the stepped model can forbid crossing a cell twice; give `steps`")
    for key in ("camera", "stay_inside") if steps else ():
        if root[key]:
            root[key].fail("the stepped model has no lanes; leave out `steps`")
    if steps and read_batteries(root)["flights"] > 1:
        root["steps"].fail("the stepped model has one flight; leave out `steps` or `flights`")
    if root["camera"] and root["swath"]:
        root["swath"].fail("the `camera` sets the swath; give only one of them")
    if root["lanes"] and root["stay_inside"]:
        root["lanes"].fail("takes the place of `stay_inside`; give only one of them")
    shapes = root["lanes"].only("areas", "corridors") if root["lanes"] else root["map"]
    if root["stay_inside"].flag(False) and not shapes["areas"]:
        root["stay_inside"].fail("needs a map of `areas`")
    return SearchJob(
        map=chances,
        swath=root["swath"].scaled(chances.cell, least=0.1, most=100_000),
        alpha=root["alpha"].scaled(MILLION, most=1, unit=MILLION),
        detection=root["detection"].scaled(MILLION, least=0.01, most=1, unit=MILLION),
        steps=steps,
        revisit=root["revisit"].flag(True),
        **read_batteries(root),
        camera=_read_camera(root["camera"]) if root["camera"] else None,
        corridors=tuple(sorted(read_corridors(shapes, places))),
        bounds=tuple(sorted(read_areas(shapes, places)))
        if root["lanes"] or root["stay_inside"].flag(False)
        else (),
    )


def with_swaths(root: Field, mission: Mission) -> Mission:
    """A camera's footprint follows the height above the ground."""
    job = mission.job
    if not (isinstance(job, SearchJob) and job.camera):
        return mission
    swaths = tuple((one.id, one.altitude * job.camera.spacing[0] // MILLION) for one in mission.vehicles)
    narrowest, name = min((swath, name) for name, swath in swaths)
    if narrowest < 100:
        root["camera"].fail(f"sees less than 0.1 m across from the altitude of {name}")
    return replace(mission, job=replace(job, swath=narrowest, swaths=swaths))


def check_search_team(root: Field, mission: Mission) -> None:
    check_batteries(root, mission)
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
    shapes = {
        "areas": [
            {"polygon": [*map(place_data, outline)], "holes": [[*map(place_data, hole)] for hole in holes]}
            for outline, holes in job.bounds
        ],
        "corridors": [
            {"line": [*map(place_data, line)], "width": number_data(width)} for line, width in job.corridors
        ],
    }
    return {
        "map": grid,
        "swath": None if job.camera else number_data(job.swath),
        "camera": job.camera
        and {
            "fov": [*map(number_data, job.camera.fov)],
            "overlap": [number_data(one, MILLION) for one in job.camera.overlap],
        },
        "lanes": shapes if job.bounds or job.corridors else None,
        **battery_data(job),
        **{key: number_data(getattr(job, key), MILLION) for key in ("alpha", "detection")},
        "steps": job.steps or None,
        "revisit": job.revisit,
    }


FORMAT = JobFormat(KEYS, read_search_job, search_data, check_search_team, with_swaths)
