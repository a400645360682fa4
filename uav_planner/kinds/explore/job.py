"""What an explore mission asks for."""

from dataclasses import dataclass, field

from uav_planner.model.codec import STORED_AS
from uav_planner.model.mission import Job, Target


@dataclass(frozen=True)
class ExploreJob(Job):
    """Decide at each point, once its payoff and cost are known, whether to search it."""

    kind = "explore"
    target_keys = ("id", "at")
    has_timetable = False

    targets: tuple[Target, ...] = field()
    flights: int = field(default=1, metadata={STORED_AS: "rounds"})  # for each vehicle
    turnaround: int = 0
    patience: int = 5_000  # how long a vehicle waits at a point for its values
