"""Settles a mission's layers and its clearance, and holds its heights and its places against the terrain."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count, cycle, islice, pairwise, takewhile

import numpy as np
from shapely import geometry, ops

from uav_planner.airspace.frame import place_text
from uav_planner.airspace.outline import outline_of
from uav_planner.airspace.surface import highest_layer, layer_gap, layer_spacing, void_zones
from uav_planner.formats.syntax.field import Field
from uav_planner.model.geometry import Point
from uav_planner.model.mission import Mission, pads_of
from uav_planner.model.terrain import Terrain
from uav_planner.model.units import UNLIMITED, from_milli

UNSET = -1
# In mm.
SEPARATION, _LOWEST_LAYER, _LEAST_TOLERANCE = 5_000, 30_000, 1_000


def job_places(mission: Mission) -> list[Point]:
    """All that routes are flown between: pads, sites, targets, and the corners of a map's probability."""
    job = mission.job
    places = [*(pad for one in mission.vehicles for pad in sorted(pads_of(one))), *job.landing_sites]
    if chances := job.map:
        has_any = chances.grid > 0
        rows = np.flatnonzero(has_any.any(axis=1))
        for columns in (
            has_any[rows].argmax(axis=1),
            chances.columns - 1 - has_any[rows, ::-1].argmax(axis=1),
        ):
            middles = np.column_stack([columns, rows]) * chances.cell + chances.corner + chances.cell // 2
            places += map(Point._make, middles.tolist())
    return places + [target.at for target in job.targets]


def _fitted_tolerance(root: Field, mission: Mission) -> Mission:
    """Legs follow the ground more closely, if that makes the stated altitudes layers of their own."""
    stated = sorted(vehicle.altitude for vehicle in mission.vehicles if vehicle.altitude != UNSET)
    if not mission.terrain or root["terrain"]["tolerance"] or len(stated) < 2:
        return mission
    tolerance = mission.terrain.tolerance + min(b - a for a, b in pairwise(stated)) - layer_gap(mission)
    is_of_use = _LEAST_TOLERANCE <= tolerance < mission.terrain.tolerance
    return replace(mission, terrain=replace(mission.terrain, tolerance=tolerance)) if is_of_use else mission


def _default_layers(mission: Mission, clearance: int | None) -> Iterator[int]:
    """From 30 m up, or from a stated clearance if they do not fit. The rest begin again at the lowest."""
    spacing = layer_spacing(replace(mission, separation=mission.separation or SEPARATION))
    stated = [vehicle.altitude for vehicle in mission.vehicles if vehicle.altitude != UNSET]
    highest, wanted = highest_layer(mission), len(mission.vehicles) - len(stated)
    lowest = max(_LOWEST_LAYER, clearance or 0)
    if clearance:
        lowest = max(min(lowest, highest - (len(mission.vehicles) - 1) * spacing), clearance)
    layers = takewhile(lambda layer: layer <= highest, count(lowest, spacing))
    free = [
        *islice((layer for layer in layers if all(abs(layer - one) >= spacing for one in stated)), wanted)
    ]
    return cycle(free or [min(lowest, highest)])


def _check_limits(root: Field, mission: Mission) -> None:
    clearance, ceiling = (f"{from_milli(limit):g} m" for limit in (mission.clearance, mission.ceiling))
    if highest_layer(mission) < max(mission.clearance, 1):
        needed = from_milli(mission.clearance + mission.ceiling - highest_layer(mission))
        root["ceiling"].fail(
            f"leaves no room to fly: the clearance and the terrain's tolerance need {needed:g} m"
        )
    for item in root["vehicles"]:
        altitude = mission.fleet[item["id"].text()].altitude
        if altitude > mission.ceiling:
            item["altitude"].fail(f"is above the ceiling of {ceiling}")
        if altitude < mission.clearance:
            item["altitude"].fail(f"is below the clearance of {clearance}")
        if mission.terrain and not altitude:
            item["altitude"].fail("0 is a flat problem, and this mission has terrain")
    for item in root["targets"] if mission.ceiling < UNLIMITED else ():
        if item["height"].scaled(0) > mission.ceiling:
            item["height"].fail(f"is above the ceiling of {ceiling}")


def _refuse_unknown_ground(root: Field, mission: Mission, terrain: Terrain) -> None:
    """A re-plan may fly between any two places of the job, so all the ground among them must be known."""
    places = job_places(mission)
    outside = next((place for place in places if not terrain.covers(place)), None)
    if outside:
        named = next(
            (f"the target {one.id!r}" for one in mission.job.targets if one.at == outside), "the mission"
        )
        root["terrain"].fail(f"has no heights at {place_text(mission, outside)}, where {named} needs them")
    voids = [geometry.Polygon(zone.polygon) for zone in void_zones(terrain)]
    needed = geometry.MultiPoint(places).convex_hull.buffer(1)
    if not (voids := [void for void in voids if void.intersects(needed)]):
        return
    if mission.geofence:
        needed = needed.intersection(geometry.Polygon(mission.geofence).buffer(0))
    # A void's zone reaches a cell beyond the void itself.
    barred = [
        geometry.Polygon(outline_of(zone)).buffer(terrain.cell, join_style=2)
        for zone in mission.no_fly
        if zone.top == UNLIMITED
    ]
    needed = needed.difference(ops.unary_union(barred)) if barred else needed
    for void in voids:
        if void.intersects(needed):
            place = Point(*map(round, void.intersection(needed).representative_point().coords[0]))
            root["terrain"].fail(
                f"has a void at {place_text(mission, place)}, where routes may pass. "
                "Fill it, or cover it with a `no_fly` zone"
            )


def with_heights(root: Field, mission: Mission) -> Mission:
    """For a mission whose altitudes may still be UNSET."""
    if mission.terrain:
        _refuse_unknown_ground(root, mission, mission.terrain)
    mission = _fitted_tolerance(root, mission)
    clearance = root["clearance"].scaled(most=20_000) if root["clearance"] else None
    layers = _default_layers(mission, clearance)
    vehicles = tuple(
        replace(one, altitude=next(layers)) if one.altitude == UNSET else one for one in mission.vehicles
    )
    if clearance is None:
        clearance = max(min(_LOWEST_LAYER, *(one.altitude for one in vehicles)), 0) if mission.terrain else 0
    mission = replace(mission, vehicles=vehicles, clearance=clearance)
    _check_limits(root, mission)
    return mission
