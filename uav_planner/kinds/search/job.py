"""What a search mission asks for."""

from dataclasses import dataclass, field
from typing import NamedTuple

from uav_planner.model.geometry import Point
from uav_planner.model.mission import Job, ProbabilityMap
from uav_planner.model.units import MILLION


class Camera(NamedTuple):
    """It looks straight down. Each pair is across the track, and along it."""

    fov: tuple[int, int]  # millidegrees
    overlap: tuple[int, int]  # millionths
    spacing: tuple[int, int]  # of lanes and of photographs, in millionths of the height


class Corridor(NamedTuple):
    line: tuple[Point, ...]
    width: int


class Area(NamedTuple):
    outline: tuple[Point, ...]
    holes: tuple[tuple[Point, ...], ...]


@dataclass(frozen=True)
class SearchJob(Job):
    """Collect the most probability of finding a target."""

    kind = "search"
    ends_on_find = is_maximised = True

    map: ProbabilityMap = field()
    swath: int = field()  # with a camera, that of the lowest vehicle
    alpha: int = MILLION  # millionths
    detection: int = MILLION  # millionths, for one pass
    steps: int = 0  # 0 for a real mission
    revisit: bool = True
    flights: int = 1
    turnaround: int = 0
    camera: Camera | None = None
    swaths: tuple[tuple[str, int], ...] = ()
    corridors: tuple[Corridor, ...] = ()
    bounds: tuple[Area, ...] = ()  # that lanes stay inside
