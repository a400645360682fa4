"""Makes one mission of what several files hold."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from uav_planner.airspace.frame import MAX_RANGE, Frame
from uav_planner.airspace.outline import twice_area
from uav_planner.formats.gcs.findings import Area, Circle, Findings, Spot
from uav_planner.formats.gcs.outliers import refuse_outliers
from uav_planner.formats.mission.places import Places
from uav_planner.formats.syntax.document import to_node
from uav_planner.formats.syntax.field import Field
from uav_planner.model.errors import InputError
from uav_planner.model.geometry import Point, Zone
from uav_planner.model.mission import Job, Mission
from uav_planner.planning.check.heights import USUAL_CEILING
from uav_planner.planning.check.zones import Barriers

_PAD_SPACING = 15_000  # mm
_SPEED, _SEARCH_ENDURANCE, _SWATH = 10.0, 1500.0, 50.0
_LAYER_SPACING = 8
_CIRCLE_SIDES = 36


@dataclass(frozen=True)
class Wishes:
    """What the user has said on the command line."""

    vehicles: int | None = None
    kind: str | None = None
    starts: str | None = None
    objective: str | None = None
    speed: float | None = None
    endurance: float | None = None
    altitude: float | None = None
    terrain: Sequence[Path] = ()


def _degrees(spot: Spot | tuple[float, float]) -> dict[str, float]:
    return {"lat": round(spot[0], 8), "lon": round(spot[1], 8)}


def _count(number: int, what: str) -> str:
    return f"{number} {what}{'s' * (number != 1)}"


def _weights(areas: Sequence[Area], sizes: Sequence[int]) -> list[float]:
    """Areas with no probability of their own share what is left by size. The rest may be per cents."""
    given = sum(area.probability or 0 for area in areas)
    whole = 1 if given <= 1 else max(given, 100)
    left = max(whole - given, whole / 100)
    open_size = sum(size for area, size in zip(areas, sizes, strict=True) if area.probability is None)
    return [
        round(left * size / (open_size or 1), 6) if area.probability is None else area.probability
        for area, size in zip(areas, sizes, strict=True)
    ]


class Assembler:
    def __init__(self, files: Sequence[Findings], wishes: Wishes) -> None:
        self._files, self._wishes = files, wishes
        self.notes: list[str] = []
        for file in files:
            self._account_for(file)
        if not any(file.markers or file.areas or file.fences for file in files):
            left = "; ".join(note for note in self.notes if note.startswith("left out"))
            raise InputError(
                ", ".join(str(file.source) for file in files),
                f"holds no points to visit and no areas to search{left and f' ({left})'}",
            )
        refuse_outliers(files)
        self._settings = {key: value for file in reversed(files) for key, value in file.settings.items()}
        self._given_home = next((file.home for file in files if file.home), None)
        self._home = self._given_home or next(spot for file in files for spot in file.spots())
        self._places = Places(self._home.origin)
        self._frame = Frame(self._home.origin)

    def _account_for(self, file: Findings) -> None:
        counts: dict[str, Sequence[object]] = {
            "point": file.markers,
            "area": file.areas,
            "no-fly zone": file.no_fly,
            "geofence": file.fences,
            "rally point": file.rally_points,
        }
        taken = [_count(len(items), what) for what, items in counts.items() if items]
        if file.home:
            taken.append("the home position")
        name = getattr(file.source, "name", file.source)
        self.notes.append(f"took from {name}: {', '.join(taken) or 'nothing'}")
        if file.home_name:
            self.notes.append(f"assumed: the point named {file.home_name!r} is where the vehicles start")
        self.notes += [f"assumed: {text}" for text in dict.fromkeys(file.assumed)]
        self.notes += [
            f"left out of {name}: {what}" + f" (x{number})" * (number > 1)
            for what, number in file.left_out.items()
            if number
        ]

    def _outline(self, spots: Sequence[Spot], source: object) -> list[dict[str, float]]:
        vertices = [
            _degrees(spot) for spot in spots[: -1 if spots[1:] and spots[0][:2] == spots[-1][:2] else None]
        ]
        self._places.polygon(
            Field(to_node(vertices, source), source, spots[0].place if spots else "a polygon")
        )
        return vertices

    def _checked(self, circle: Circle, source: object) -> Circle:
        if not 0.01 <= circle.radius <= MAX_RANGE / 2:
            raise InputError(source, f"a circle's radius cannot be {circle.radius:g} m", circle.centre.place)
        return circle

    def _zone(self, shape: Area | Circle, source: object) -> dict[str, object]:
        if isinstance(shape, Circle):
            return {
                "ellipse": {
                    "center": _degrees(shape.centre),
                    "radii": [round(self._checked(shape, source).radius, 3)] * 2,
                }
            }
        if shape.holes:
            self.notes.append("assumed: the holes in a no-fly zone are barred too")
        return {"polygon": self._outline(shape.outline, source)}

    def _fence_outline(self, shape: Area | Circle, source: object) -> list[dict[str, float]]:
        if isinstance(shape, Area):
            return self._outline(shape.outline, source)
        (x, y), radius = self._frame.to_point(*shape.centre[:2]), self._checked(shape, source).radius * 1000
        angles = [2 * math.pi * side / _CIRCLE_SIDES for side in range(_CIRCLE_SIDES)]
        return [
            _degrees(self._frame.to_degrees(x + radius * math.cos(angle), y + radius * math.sin(angle)))
            for angle in angles
        ]

    def _airspace(self) -> dict[str, Any]:
        zones = [self._zone(shape, file.source) for file in self._files for shape in file.no_fly]
        fences = [(shape, file.source) for file in self._files for shape in file.fences]
        if len(fences) > 1:
            self.notes.append(
                f"left out: {_count(len(fences) - 1, 'further geofence')}, as a mission has one"
            )
        for shape, source in fences[:1]:
            zones += [{"polygon": self._outline(hole, source)} for hole in getattr(shape, "holes", ())]
        return ({"no_fly": zones} if zones else {}) | (
            {"geofence": self._fence_outline(*fences[0])} if fences else {}
        )

    def _barriers(self, airspace: dict[str, Any]) -> Barriers:
        root = Field(to_node(airspace, "import"), "import")
        zones: tuple[Zone, ...] = tuple(self._places.zone(item) for item in root["no_fly"])
        fence = self._places.polygon(root["geofence"]) if root["geofence"] else ()
        return Barriers(Mission((), Job(), no_fly=zones, geofence=fence, margin=_PAD_SPACING // 3))

    def _pads(self, barriers: Barriers) -> Iterator[Point]:
        """Free places on a grid round the home position, nearest first."""
        for ring in range(60):
            steps = [
                (x, y)
                for x in range(-ring, ring + 1)
                for y in range(-ring, ring + 1)
                if max(abs(x), abs(y)) == ring
            ]
            for x, y in sorted(steps, key=lambda step: (abs(step[1]), abs(step[0]), -step[0], -step[1])):
                if not barriers.breach(pad := Point(x * _PAD_SPACING, y * _PAD_SPACING), pad):
                    yield pad

    def _vehicles(self, barriers: Barriers, kind: str) -> list[dict[str, object]]:
        wishes, count = self._wishes, self._wishes.vehicles or 1
        pads = list(islice(self._pads(barriers), count))
        if len(pads) < count:
            raise InputError(
                self._files[0].source,
                "there is no open ground near the home position; are the files of the same place?",
                self._home.place,
            )
        speed = wishes.speed or self._settings.get("speed", _SPEED)
        endurance = wishes.endurance or (None if kind == "route" else _SEARCH_ENDURANCE)
        altitude = self._settings.get("altitude") if wishes.altitude is None else wishes.altitude
        # Those that would be above the usual ceiling share the layers below it, if they have a timetable.
        layers = (
            count if kind == "explore" else max(int(USUAL_CEILING - (altitude or 0)) // _LAYER_SPACING + 1, 1)
        )
        where = "the home position" if self._given_home else "the first place listed"
        self.notes.append(
            f"assumed: {_count(count, 'vehicle')} at {speed:g} m/s, "
            f"starting {'at' if pads == [(0, 0)] else 'on pads 15 m apart near'} {where}"
        )
        if (nearest := math.hypot(*pads[0])) > 2 * _PAD_SPACING:
            self.notes.append(
                f"assumed: as {where} is in barred air, the pads are {nearest / 1000:.0f} m from it"
            )
        if not wishes.endurance:
            self.notes.append(
                f"assumed: an endurance of {endurance:g} s"
                if endurance
                else "assumed: unlimited endurance; give each vehicle its own before it flies"
            )
        return [
            {"id": f"uav{index + 1}", "start": [pad.x / 1000, pad.y / 1000], "speed": speed}
            | ({"endurance": endurance} if endurance else {})
            | (
                {}
                if altitude is None
                else {"altitude": round(altitude + index % layers * _LAYER_SPACING * bool(altitude), 2)}
            )
            for index, pad in enumerate(pads)
        ]

    def _targets(self, with_extras: bool) -> list[dict[str, object]]:
        targets: dict[str, dict[str, object]] = {}
        for number, marker in enumerate((marker for file in self._files for marker in file.markers), 1):
            name = marker.name[:200] or f"t{number}"
            while name in targets:
                name = f"{name}-{number}"
            targets[name] = {
                "id": name,
                "at": _degrees(marker.spot),
                **(marker.extras if with_extras else {}),
            }
        return list(targets.values())

    def _areas(self, airspace: dict[str, Any]) -> list[dict[str, object]]:
        areas = [(area, file.source) for file in self._files for area in file.areas]
        if not areas and "geofence" in airspace:
            self.notes.append("assumed: the area to search is all that the geofence holds")
            return [{"polygon": airspace["geofence"], "probability": 1}]
        sizes = [
            abs(twice_area([self._frame.to_point(*spot[:2]) for spot in area.outline or [self._home]]))
            for area, _ in areas
        ]
        if unknown := sum(area.probability is None for area, _ in areas):
            self.notes.append(
                "assumed: the target is equally likely anywhere in the areas"
                if unknown == len(areas)
                else (
                    "assumed: the probability that is left is spread over "
                    f"the {_count(unknown, 'area')} with none"
                )
            )
        weights = _weights([area for area, _ in areas], sizes)
        return [
            ({"name": area.name} if area.name.strip() else {})
            | {"probability": weight, "polygon": self._outline(area.outline, source)}
            | ({"holes": [self._outline(hole, source) for hole in area.holes]} if area.holes else {})
            for (area, source), weight in zip(areas, weights, strict=True)
        ]

    def _search(self, airspace: dict[str, Any]) -> dict[str, object]:
        swath = self._settings.get("swath", _SWATH)
        if "swath" not in self._settings:
            self.notes.append(f"assumed: the sensor sees a swath of {swath:g} m")
        if markers := sum(len(file.markers) for file in self._files):
            self.notes.append(
                f"left out: {_count(markers, 'point')}, as this is a search; use --kind route to visit them"
            )
        if not (areas := self._areas(airspace)):
            raise InputError("--kind", "a search needs an area, and the files hold none")
        return {"swath": swath, "map": {"areas": areas}}

    def _landing_sites(
        self, barriers: Barriers, vehicles: list[dict[str, object]], kind: str
    ) -> dict[str, object]:
        spots = {self._frame.to_point(*spot[:2]): spot for file in self._files for spot in file.rally_points}
        sites = [
            _degrees(spot)
            for point, spot in spots.items()
            if kind == "route" and not barriers.breach(point, point)
        ]
        if len(sites) < len(spots):
            self.notes.append(
                f"left out: {_count(len(spots) - len(sites), 'rally point')}; "
                "they serve only routes, and only in open air"
            )
        if not sites:
            return {}
        self.notes.append(
            "assumed: the rally points are landing sites, one vehicle each; "
            "vehicles beyond them return to their start"
        )
        for vehicle in vehicles[len(sites) :]:
            vehicle["end"] = vehicle["start"]
        return {"landing_sites": sites}

    def _ceiling(self, vehicles: list[dict[str, Any]]) -> float:
        highest: float = max(vehicle.get("altitude", 0) for vehicle in vehicles)
        if highest > USUAL_CEILING:
            self.notes.append(
                f"assumed: a ceiling of {highest:g} m, as the flights are that high; "
                f"many countries allow {USUAL_CEILING} m"
            )
        return max(highest, USUAL_CEILING)

    def mission_data(self) -> dict[str, Any]:
        has_areas = any(file.areas for file in self._files)
        has_markers = any(file.markers for file in self._files)
        kind = self._wishes.kind or ("route" if has_markers and not has_areas else "search")
        airspace = self._airspace()
        barriers = self._barriers(airspace)
        vehicles = self._vehicles(barriers, kind)
        job = (
            self._search(airspace)
            if kind == "search"
            else {"targets": self._targets(with_extras=kind == "route")}
        )
        if kind != "search" and not has_markers:
            raise InputError("--kind", f"a {kind} mission needs points, and the files hold none")
        if kind != "search" and has_areas:
            self.notes.append(
                "left out: the areas, as this is no search; "
                "name one `no-fly` or `geofence` to have it taken as that"
            )
        if "ground" not in self._settings and not self._wishes.terrain:
            self.notes.append("assumed: the ground is at sea level; set the origin's `alt`")
        objective = (
            {"objective": self._wishes.objective or ("makespan" if len(vehicles) > 1 else "distance")}
            if kind == "route"
            else {}
        )
        origin = _degrees(self._home) | {"alt": round(self._settings.get("ground", 0), 2)}
        return {
            "version": 1,
            "kind": kind,
            "origin": origin,
            **objective,
            "ceiling": self._ceiling(vehicles),
            "vehicles": vehicles,
            **airspace,
            **self._landing_sites(barriers, vehicles, kind),
            **job,
        }
