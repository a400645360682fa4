"""What a pilot needs of an aircraft. Each back end provides this."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from uav_planner.model.geometry import Point, Zone
from uav_planner.model.messages import Flown
from uav_planner.model.mission import CameraAction
from uav_planner.model.plan import Waypoint
from uav_planner.model.wind import Wind

# A fault that begins so needs a person.
UNFIT = "will not take off: "
# One that begins so may pass by itself.
NOT_READY = "PX4 is not ready to arm"


class Step(NamedTuple):
    """A waypoint to fly. On the ground, the next step's `depart` is the take-off."""

    waypoint: Waypoint
    lands: bool = False
    revealed: str = ""  # to be marked in the track
    actions: tuple[CameraAction, ...] = ()  # on arrival
    trigger: int = 0  # mm between photographs on the way to it; 0 for none

    @property
    def is_stop(self) -> bool:
        waypoint = self.waypoint
        return bool(waypoint.task or self.revealed or waypoint.depart > waypoint.arrive)


def steps_of(waypoints: Sequence[Waypoint]) -> list[Step]:
    return [Step(waypoint, index == len(waypoints) - 1) for index, waypoint in enumerate(waypoints)]


class Progress(NamedTuple):
    position: Waypoint
    airborne: bool
    energy: int  # ms of endurance left, reserve included
    passed: int = 0  # steps finished since the last call
    flown: tuple[Flown, ...] = ()  # the track since the last call
    arrived: bool = False  # whether it is at its next step, and holding there
    lag: int = 0  # ms behind the schedule
    fault: str = ""  # why it cannot be commanded
    wind: complex | None = None  # its estimate of the air's velocity, as east + i north in mm/s
    is_charge_seen: bool = True  # false where its energy goes by the clock alone
    velocity: tuple[int, int, int] | None = None  # as measured: east, north and up in mm/s
    heading: int | None = None  # as measured: millidegrees clockwise from north
    texts: tuple[str, ...] = ()  # what the autopilot has said since the last call
    cautions: tuple[str, ...] = ()  # what it holds that could spoil the mission
    fences: tuple[Zone, ...] = ()  # of its own, that its latest steps have been found to cross
    is_refused: bool = False  # it keeps refusing its route


class Airframe(Protocol):
    """All times are mission times."""

    # How far behind its schedule it may be, in ms, before the route is timed anew.
    tolerance: int
    # The airborne time, in ms, over which its battery shows how fast it drains.
    gauge_window: int
    # It can come to a stand as far along its route as it would fly in this many ms.
    braking: int

    def follow(self, steps: Sequence[Step]) -> None:
        """Fly these in place of all that is left."""

    def advance(self, time: int) -> Progress: ...

    def shift_clock(self, gap: int) -> None:
        """Mission time has been set forward by this much, with no time having passed."""

    def keep_out(self, zones: Sequence[Zone]) -> None:
        """These have been sensed since the mission began, and not withdrawn."""

    def expect(self, wind: Wind) -> None:
        """Its steps are timed for this wind."""

    def recharge(self) -> None:
        """Its battery is due to be changed. A real one counts as changed once the autopilot shows that."""

    def stand_at(self, place: Point) -> None:
        """It is on the ground there, as its software has started again between two flights."""

    def close(self) -> None: ...
