"""What a search mission asks for."""

from dataclasses import dataclass, field

from uav_planner.model.mission import Job, ProbabilityMap
from uav_planner.model.units import MILLION


@dataclass(frozen=True)
class SearchJob(Job):
    """Collect the most probability of finding a target."""

    kind = "search"
    ends_on_find = is_maximised = True

    map: ProbabilityMap = field()
    swath: int = field()
    alpha: int = MILLION  # millionths
    detection: int = MILLION  # millionths, for one pass
    steps: int = 0  # 0 for a real mission
    revisit: bool = True
