"""Makes a search of the areas, surveys and corridors in an operator's files."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from uav_planner.airspace.outline import twice_area
from uav_planner.formats.assembly.heights import Heights, span
from uav_planner.formats.assembly.site import Site, counted, degrees
from uav_planner.formats.gcs.findings import Area, Findings
from uav_planner.model.errors import InputError

_SWATH = 50.0


def _weights(areas: Sequence[Area], sizes: Sequence[float]) -> list[float]:
    """Areas with no probability of their own share what is left by size. The rest may be per cents."""
    given = sum(area.probability or 0 for area in areas)
    whole = 1 if given <= 1 else max(given, 100)
    left = max(whole - given, whole / 100)
    open_size = sum(size for area, size in zip(areas, sizes, strict=True) if area.probability is None)
    return [
        round(left * size / (open_size or 1), 6) if area.probability is None else area.probability
        for area, size in zip(areas, sizes, strict=True)
    ]


class SearchMap:
    def __init__(self, site: Site, heights: Heights) -> None:
        self._site = site
        self._areas: list[tuple[Area, Findings]] = [
            (area, file) for file in site.files for area in file.areas
        ]
        if number := site.wishes.survey:
            if number > len(self._areas):
                raise InputError("--survey", f"the files hold only {counted(len(self._areas), 'area')}")
            site.notes.append(f"left out: {counted(len(self._areas) - 1, 'area')}, by --survey")
            self._areas = [self._areas[number - 1]]
        self._heights = [heights.take(area.height, area.outline, file) for area, file in self._areas]

    def _size(self, area: Area) -> float:
        points = [*map(self._site.point, area.outline or [self._site.home])]
        if area.width:
            return sum(math.dist(*leg) for leg in pairwise(points)) * area.width * 1000
        return abs(twice_area(points)) / 2

    def _shapes(self) -> dict[str, list[dict[str, Any]]]:
        site, areas = self._site, [area for area, _ in self._areas]
        if unknown := sum(area.probability is None for area in areas):
            site.notes.append(
                "assumed: the target is equally likely anywhere in the areas"
                if unknown == len(areas)
                else (
                    "assumed: the probability that is left is spread over "
                    f"the {counted(unknown, 'area')} with none"
                )
            )
        shapes: dict[str, list[dict[str, Any]]] = {}
        for (area, file), weight in zip(self._areas, _weights(areas, [*map(self._size, areas)]), strict=True):
            shape: dict[str, Any] = ({"name": area.name} if area.name.strip() else {}) | {
                "probability": weight
            }
            if area.width:
                shape |= {"width": round(area.width, 2), "line": [*map(degrees, area.outline)]}
            else:
                shape["polygon"] = site.outline(area.outline, file.source)
                shape |= (
                    {"holes": [site.outline(hole, file.source) for hole in area.holes]} if area.holes else {}
                )
            shapes.setdefault("corridors" if area.width else "areas", []).append(shape)
        return shapes

    def _sensor(self, altitude: float | None) -> dict[str, object]:
        """A search has one height and one swath: the highest is the safest, and the narrowest sees all."""
        site, areas = self._site, [area for area, _ in self._areas]
        swath = site.wishes.swath or min((area.swath for area in areas if area.swath), default=None)
        kinds = [(height, area.swath) for height, area in zip(self._heights, areas, strict=True)]
        if len({*kinds}) > 1:
            each = "; ".join(
                f"{number} at {f'{height:g} m' if height else 'no height'} with "
                f"{f'a swath of {own:g} m' if own else 'no swath'}"
                for number, (height, own) in enumerate(kinds[:20], 1)
            )
            site.notes.append(
                "assumed: one height and one swath, the highest and the narrowest, "
                f"for surveys that differ: {each}. "
                "--survey NUMBER imports one alone, with its own"
            )
        if not swath:
            site.notes.append(f"assumed: the sensor sees a swath of {_SWATH:g} m; give --swath")
        trigger = min((area.trigger for area in areas if area.trigger), default=None)
        if swath and trigger and altitude:
            fov = [round(math.degrees(2 * math.atan(side / 2 / altitude)), 3) for side in (swath, trigger)]
            if all(1 <= angle <= 170 for angle in fov):
                site.notes.append(
                    f"assumed: a camera whose lanes are {swath:g} m apart, and its photographs {trigger:g} m"
                )
                return {"camera": {"fov": fov}}
        if trigger:
            site.notes.append(f"left out: a photograph every {trigger:g} m; give the mission a `camera`")
        return {"swath": swath or _SWATH}

    def data(self, fence: list[dict[str, float]], altitude: float | None) -> dict[str, object]:
        site, sensor = self._site, self._sensor(altitude)
        if markers := sum(len(file.markers) for file in site.files):
            stated = [
                one.height.metres
                for file in site.files
                for one in (*file.markers, *file.passed)
                if one.height
            ]
            heights = f" and heights of {span(stated)}" if stated else ""
            site.notes.append(
                f"left out: {counted(markers, 'point')}{heights}, "
                "as this is a search; use --kind route to visit them"
            )
        if not (self._areas or fence):
            raise InputError("--kind", "a search needs an area, and the files hold none")
        if not self._areas:
            site.notes.append("assumed: the area to search is all that the geofence holds")
        shapes = self._shapes() or {"areas": [{"polygon": fence, "probability": 1}]}
        if "areas" in shapes and not site.wishes.stay_inside:
            site.notes.append(
                "assumed: lanes may cross ground outside the areas; --stay-inside keeps them in"
            )
        return (
            sensor
            | {"map": shapes}
            | ({"stay_inside": True} if site.wishes.stay_inside and "areas" in shapes else {})
        )
