"""Cuts the terrain that an imported mission needs into a plain grid, which a vehicle reads with no GDAL."""

import io
import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from uav_planner.airspace.surface import highest_layer, layer_spacing
from uav_planner.formats.mission.heights import SEPARATION
from uav_planner.formats.mission.mission_file import mission_from
from uav_planner.formats.mission.numbers import place_data
from uav_planner.formats.syntax.document import to_node
from uav_planner.formats.syntax.field import Field
from uav_planner.model.errors import InputError
from uav_planner.model.mission import Mission
from uav_planner.model.units import MILLI, from_milli


def _restacked(data: dict[str, Any], mission: Mission, notes: list[str]) -> dict[str, Any]:
    """The layers of flat ground, moved as far apart as the slopes need."""
    altitudes = sorted({vehicle["altitude"] for vehicle in data["vehicles"] if "altitude" in vehicle})
    if len(altitudes) < 2:
        return data
    spacing, lowest = math.ceil(from_milli(layer_spacing(mission))), altitudes[0]
    layers = max(int((from_milli(highest_layer(mission)) - lowest) // spacing) + 1, 1)
    notes.append(f"assumed: layers {spacing} m apart, which keep the separation on these slopes")
    vehicles = [
        one | {"altitude": lowest + index % layers * spacing} for index, one in enumerate(data["vehicles"])
    ]
    return data | {"vehicles": vehicles}


def with_terrain(
    data: dict[str, Any], paths: Sequence[Path], output: Path, source: str, notes: list[str]
) -> tuple[dict[str, Any], Path, bytes]:
    """The mission's data with its terrain, and the name and content of the grid that goes beside it."""
    if "origin" not in data:
        raise InputError("--terrain", "a benchmark has no place on Earth")
    origin = {key: data["origin"][key] for key in ("lat", "lon")}
    data = data | {"origin": origin, "terrain": {"file": [str(path.resolve()) for path in paths]}}
    lone = data | {
        "vehicles": [
            {**one, "altitude": data["vehicles"][0].get("altitude", 30)} for one in data["vehicles"]
        ],
        "separation": 0,
    }
    mission = mission_from(Field(to_node(lone, source), source))
    terrain = mission.terrain
    assert terrain and mission.origin
    data = _restacked(data, replace(mission, separation=SEPARATION), notes)
    mission_from(Field(to_node(data, source), source))
    heights = ((terrain.grid + mission.origin.altitude) / MILLI).astype(np.float32)
    heights[terrain.is_void] = np.nan
    grid, content = output.with_name(f"{output.stem}.terrain.npy"), io.BytesIO()
    np.save(content, heights)
    ground = from_milli(mission.origin.altitude)
    notes.append(
        f"took from {', '.join(path.name for path in paths)}: {terrain.columns} by {terrain.rows} heights, "
        f"{from_milli(terrain.cell):g} m apart, from {np.nanmin(heights):.0f} to {np.nanmax(heights):.0f} m "
        f"above the sea; the origin's ground is at {ground:g} m, "
        "and altitudes are above the ground below"
    )
    keys = {
        "file": grid.name,
        "cell": from_milli(terrain.cell),
        "corner": place_data(terrain.corner),
        "first_row": "south",
        "error": from_milli(terrain.error),
    }
    return data | {"origin": origin | {"alt": ground}, "terrain": keys}, grid, content.getvalue()
