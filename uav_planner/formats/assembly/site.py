"""What all parts of an import share: the wishes, the place on Earth, its ground, and the notes."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from uav_planner.airspace.frame import MAX_RANGE, Frame
from uav_planner.formats.gcs.findings import Circle, Findings, Spot
from uav_planner.formats.mission.places import Places
from uav_planner.formats.mission.terrain import TerrainReader
from uav_planner.formats.raster.height_models import height_models
from uav_planner.formats.syntax.document import to_node
from uav_planner.formats.syntax.field import Field
from uav_planner.model.errors import InputError
from uav_planner.model.geometry import Point
from uav_planner.model.terrain import Terrain
from uav_planner.model.units import from_milli

_MOST_NAMED = 8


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
    no_fly: Sequence[Path] = ()
    allow: Sequence[str] = ()
    buffer: float | None = None
    ceiling: float | None = None
    crs: str | None = None
    flat: bool = False
    ground: float | None = None
    heights: str | None = None
    stay_inside: bool = False
    survey: int | None = None
    swath: float | None = None


def degrees(spot: Spot | tuple[float, float]) -> dict[str, float]:
    return {"lat": round(spot[0], 8), "lon": round(spot[1], 8)}


def counted(number: int, what: str) -> str:
    return f"{number} {what}{'s' * (number != 1)}"


def listed(names: Sequence[str]) -> str:
    names = [*dict.fromkeys(names)]
    return ", ".join(names[:_MOST_NAMED]) + f" and {len(names) - _MOST_NAMED} more" * (
        len(names) > _MOST_NAMED
    )


class Site:
    def __init__(self, files: Sequence[Findings], wishes: Wishes, notes: list[str]) -> None:
        self.files, self.wishes, self.notes = files, wishes, notes
        homed = next((file for file in files if file.home), None)
        self.has_home = homed is not None
        self.home = (homed and homed.home) or next(spot for file in files for spot in file.spots())
        self.frame = Frame(self.home.origin)
        self.job = [self.point(spot) for file in files for spot in file.spots()]
        for circle in (fence for file in files for fence in file.fences if isinstance(fence, Circle)):
            (x, y), reach = self.point(circle.centre), round(1000 * min(MAX_RANGE / 2, abs(circle.radius)))
            self.job += [
                Point(x + east, y + north)
                for east, north in ((reach, 0), (-reach, 0), (0, reach), (0, -reach))
            ]
        # Of the home position, above the sea.
        self.ground = self.setting("ground") if wishes.ground is None else wishes.ground
        self.terrain = self._read_terrain() if wishes.terrain else None
        if self.ground is None:
            notes.append("assumed: the ground is at sea level; give --ground or --terrain")
        self.frame = Frame(self.home.origin._replace(altitude=round(1000 * (self.ground or 0))))

    def setting(self, key: str) -> float | None:
        return next((file.settings[key] for file in self.files if key in file.settings), None)

    def _read_terrain(self) -> Terrain:
        for path in self.wishes.terrain:
            if not height_models(path):
                raise InputError(
                    path, "has no place on Earth; --terrain takes SRTM tiles (.hgt, .zip) and GeoTIFF"
                )
        origin, files = self.home.origin, [str(path.resolve()) for path in self.wishes.terrain]
        root = Field(to_node({"terrain": {"file": files}}, "--terrain"), "--terrain")
        reader = TerrainReader(root["terrain"], origin)
        datum = reader.datum(root["origin"], origin)
        self.ground, origin = from_milli(datum), origin._replace(altitude=datum)
        return reader.terrain(Places(origin), origin, datum, self.job)

    def point(self, spot: Spot) -> Point:
        return self.frame.to_point(*spot[:2])

    def place(self, point: Sequence[float]) -> dict[str, float]:
        return degrees(self.frame.to_degrees(point[0], point[1]))

    def rise(self, spot: Spot) -> float:
        """Of the ground there, above that of the home position."""
        return from_milli(self.terrain.height_at(self.point(spot))) if self.terrain else 0.0

    @property
    def relief(self) -> tuple[float, float]:
        """The least and the greatest rise of any ground that may be flown over."""
        grid = self.terrain.grid if self.terrain else None
        return (0.0, 0.0) if grid is None else (from_milli(int(grid.min())), from_milli(int(grid.max())))

    def outline(self, spots: Sequence[Spot], source: object) -> list[dict[str, float]]:
        """Refused at its place in its file, if it is no polygon."""
        vertices = [*map(degrees, spots[: -1 if spots[1:] and spots[0][:2] == spots[-1][:2] else None])]
        Places(self.home.origin).polygon(
            Field(to_node(vertices, source), source, spots[0].place if spots else "a polygon")
        )
        return vertices
