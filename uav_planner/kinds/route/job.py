"""What a route mission asks for."""

from dataclasses import dataclass, field
from typing import Literal

from uav_planner.model.geometry import Point
from uav_planner.model.mission import Job, Risk, Target
from uav_planner.model.units import UNLIMITED

Objective = Literal["distance", "makespan", "fleet"]


@dataclass(frozen=True)
class RouteJob(Job):
    """Visit every target once."""

    kind = "route"
    target_keys = ("id", "at", "service", "window", "demand", "priority", "height", "value", "actions")
    visits_all = True

    targets: tuple[Target, ...] = field()
    objective: Objective = "distance"
    landing_sites: tuple[Point, ...] = ()
    min_load: int = 0  # targets for each vehicle
    max_load: int = UNLIMITED
    risk_threshold: int = 0
    risks: tuple[Risk, ...] = ()
    flights: int = 1
    turnaround: int = 0
    attempts: int = 3
    confirm: bool = False
