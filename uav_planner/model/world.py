"""What the simulation knows and the vehicles do not."""

from dataclasses import dataclass
from typing import Literal

from uav_planner.model.facts import NO_FACTS, Facts, Revealed
from uav_planner.model.geometry import Point
from uav_planner.model.units import UNLIMITED
from uav_planner.model.wind import CALM, Wind

Action = Literal[
    "lose",
    "restart",
    "partition",
    "cut",
    "heal",
    "obstacle",
    "report",
    "command",
    "join",
    "drain",
    "jump",
    "drift",
    "planner",
    "lag",
    "autopilot",
    "companion",
    "wind",
    "power",
]


@dataclass(frozen=True)
class Link:
    loss: int = 0  # millionths of the messages
    repeat: int = 0  # millionths
    delay: int = 0
    jitter: int = 0  # a further delay of up to this, which reorders messages
    range: int = UNLIMITED
    fade: int = 0  # beyond the range, loss rises to all messages over this distance
    burst_every: int = 0  # the mean time between one vehicle's bursts of total loss; 0 for none
    burst_length: int = 0  # the longest
    hills: bool = False  # whether the terrain blocks it


@dataclass(frozen=True)
class Event:
    at: int
    action: Action
    vehicle: str = ""
    groups: tuple[tuple[str, ...], ...] = ()  # the sides of a partition, or (from, to) of each cut
    facts: Facts = NO_FACTS
    amount: int = 0  # a distance, a time or a rate, by the action
    word: str = ""
    wind: Wind = CALM


@dataclass(frozen=True)
class World:
    seed: int = 1
    link: Link = Link()
    events: tuple[Event, ...] = ()  # in order of time
    points: tuple[Revealed, ...] = ()
    target: Point | None = None  # where the object of a search really is
    wind: Wind | None = None  # the true one, with gusts that blow; None for the mission's, with none
    wind_noise: int = 500  # mm/s: the standard deviation of each autopilot's estimate, to the east and north
    has_wind_estimate: bool = True
    failures: tuple[tuple[str, int], ...] = ()  # by target: how many of the first attempts at it fail

    @property
    def has_own_wind(self) -> bool:
        return self.wind is not None or any(event.action == "wind" for event in self.events)

    @property
    def has_faulty_radio(self) -> bool:
        return self.link != Link() or any(event.action in ("partition", "cut") for event in self.events)
