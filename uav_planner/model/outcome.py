"""What came of a flight."""

from dataclasses import dataclass, field
from typing import NamedTuple

from uav_planner.model.facts import NO_FACTS, Facts
from uav_planner.model.geometry import Zone
from uav_planner.model.messages import Adoption, Decision, Flown
from uav_planner.model.plan import Plan, Unserved, Waypoint


@dataclass
class Flight:
    """One take-off, and what followed it."""

    vehicle: str
    track: list[Flown] = field(default_factory=list)
    lost: bool = False
    diverted: str = ""  # why it landed somewhere other than at its end

    @property
    def waypoints(self) -> list[Waypoint]:
        return [flown.waypoint for flown in self.track]

    @property
    def airborne(self) -> int:
        return self.track[-1].waypoint.depart - self.track[0].waypoint.depart


class Happening(NamedTuple):
    time: int
    topic: str
    vehicle: str
    text: str


@dataclass
class Outcome:
    transport: str
    flights: list[Flight] = field(default_factory=list)
    adoptions: list[tuple[str, Adoption]] = field(default_factory=list)  # by vehicle
    plans: dict[str, Plan] = field(default_factory=dict)  # by digest
    decisions: list[tuple[str, int, Decision]] = field(default_factory=list)  # vehicle and time
    energy: dict[str, list[tuple[int, int]]] = field(default_factory=dict)  # time and what is left
    happenings: list[Happening] = field(default_factory=list)
    facts: Facts = NO_FACTS
    sensed_at: dict[Zone, int] = field(default_factory=dict)  # of each of its obstacles
    dropped: dict[str, dict[str, int]] = field(default_factory=dict)  # reports, by vehicle and cause
    unserved: list[Unserved] = field(default_factory=list)
    failure: str = ""  # why the mission did not come to its end
