"""An aircraft with no physics: it keeps the schedule exactly, as far as its speeds and the wind allow."""

import random
from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from uav_planner.airspace.flight_model import FlightModel
from uav_planner.flight.airframe import Progress, Step
from uav_planner.model.geometry import Point, Zone
from uav_planner.model.messages import Flown, Weather
from uav_planner.model.mission import Mission, Vehicle
from uav_planner.model.plan import Waypoint, between
from uav_planner.model.units import MILLI, UNLIMITED
from uav_planner.model.wind import Wind

FLAT = "its battery is flat, and it has fallen"
# A route with no reserve may overrun the battery by its rounding, in ms.
_ROUNDING = 50
_TURNED = 500


class KinematicAirframe:
    tolerance = gauge_window = 1_000
    braking = 0

    def __init__(self, mission: Mission, vehicle: Vehicle, fault: str = "") -> None:
        """With a `fault`, it stands in for an aircraft that must not be commanded."""
        self.fault = fault
        self._vehicle = replace(vehicle, allowance=0)
        # How it is expected to fly, how it does, and how it will from the next leg on.
        self._expected = self._true = self._coming = FlightModel(mission, self._vehicle)
        self._weather, self._noise = Weather(mission.wind, 0, 0), random.Random(0)
        self._steps: deque[Step] = deque()
        self._origin = Waypoint(*vehicle.start, mission.ground(vehicle.start), 0, 0)  # the last point left
        self._airborne = False
        self._time: int | None = None
        self._flown: list[Flown] = []
        self._used = 0  # thousandths of a ms
        self.drain = MILLI  # thousandths of the planned rate

    def _timed(self, waypoint: Waypoint) -> Waypoint:
        """When it will really be at its next waypoint."""
        origin, vehicle = self._origin, self._vehicle
        if not self._airborne:
            take_off = max(waypoint.depart, self._time or 0)
            return origin._replace(arrive=take_off, depart=take_off, task="")
        least = self._true.straight_time(origin, waypoint)
        # A leg that was cut in two has its new end rounded to the millimetre, and so its direction a little.
        rounding = 1 + 2 * MILLI // min(self._true.least_speed, vehicle.climb, vehicle.descent)
        rounding += least // _TURNED if self._weather.wind.speed else 0
        on_time = origin.depart + max(least - rounding, 0) <= waypoint.arrive
        arrive = waypoint.arrive if on_time else origin.depart + least
        service = waypoint.depart - waypoint.arrive if waypoint.task else 0
        return waypoint._replace(arrive=arrive, depart=max(waypoint.depart, arrive + service))

    def _position(self, time: int) -> Waypoint:
        if not (self._airborne and self._steps):
            return self._origin._replace(arrive=time, depart=time, task="")
        ahead = self._timed(self._steps[0].waypoint)
        return (
            ahead._replace(depart=time, task="")
            if ahead.arrive <= time
            else between(self._origin, ahead, time)
        )

    def _start_leg_here(self) -> None:
        if self._airborne and self._time is not None:
            here = self._position(self._time)
            if here.depart > self._origin.depart:
                self._flown.append(Flown(here))
                self._origin = here

    def follow(self, steps: Sequence[Step]) -> None:
        if not (steps and self._steps and steps[0] == self._steps[0]):
            self._start_leg_here()
        self._steps = deque(steps)

    def _pass_time(self, time: int) -> None:
        if self._airborne and self._time is not None:
            self._used += max(time - self._time, 0) * self.drain
        self._time = time if self._time is None else max(time, self._time)

    def _flat_at(self) -> int:
        if not self._airborne or self._time is None or self._vehicle.endurance == UNLIMITED:
            return UNLIMITED
        return self._time + ((self._vehicle.endurance + _ROUNDING) * MILLI - self._used) // self.drain

    def _fall(self, time: int) -> None:
        self._pass_time(time)
        self._start_leg_here()
        self._origin = self._origin._replace(
            z=self._true.ground(self._origin.place), arrive=time, depart=time, task=""
        )
        self._flown.append(Flown(self._origin))
        self._steps.clear()
        self._airborne, self.fault = False, FLAT

    def _lag(self, planned: Waypoint, actual: Waypoint, time: int) -> int:
        """As an autopilot would reckon it, which expects to make its full speed from here on."""
        if not self._airborne:
            return max(time - planned.depart, 0)
        if actual.depart == planned.depart:
            return 0
        here = self._position(time)
        slowness = max(
            self._true.straight_time(here, planned) - self._expected.straight_time(here, planned), 0
        )
        return max(actual.depart - planned.depart - slowness, 0)

    def advance(self, time: int) -> Progress:
        count, lag, arrived, before = len(self._steps), 0, False, self._position(self._time or 0)
        while self._steps:
            step = self._steps[0]
            actual = self._timed(step.waypoint)
            if actual.depart > min(time, self._flat_at()) or (self.fault and not self._airborne):
                lag, arrived = (
                    self._lag(step.waypoint, actual, time),
                    self._airborne and actual.arrive <= time,
                )
                break
            self._pass_time(actual.depart)
            self._flown.append(Flown(actual, not self._airborne, step.revealed))
            self._origin, self._airborne = actual, not self._steps.popleft().lands
            self._true = self._coming
        if self._flat_at() <= time:
            self._fall(self._flat_at())
            lag, arrived = 0, False
        self._pass_time(time)
        position = self._position(time)
        track = before, *(one.waypoint for one in self._flown), position
        climbed = sum(max(b.z - a.z, 0) for a, b in pairwise(track)) if self._vehicle.climb_surcharge else 0
        # Not rounded to the ms, which would add up over the many ticks of a long slope.
        self._used += climbed * self._vehicle.climb_surcharge * self.drain // self._vehicle.climb
        # The leg to a stop that it has reached stays as flown.
        if self._coming is not self._true and not arrived:
            self._start_leg_here()
            self._true = self._coming
        endurance = self._vehicle.endurance
        energy = endurance if endurance == UNLIMITED else max(endurance - self._used // MILLI, 0)
        flown, self._flown = tuple(self._flown), []
        passed = count - len(self._steps)
        return Progress(
            position, self._airborne, energy, passed, flown, arrived, lag, self.fault, self._estimate()
        )

    def _estimate(self) -> complex | None:
        wind, noise = self._weather.wind, self._weather.noise
        if noise is None or not self._airborne:
            return None
        return wind.velocity + complex(self._noise.gauss(0, noise), self._noise.gauss(0, noise))

    def blow(self, weather: Weather) -> None:
        if weather.seed != self._weather.seed:
            self._noise.seed(f"{weather.seed}/{self._vehicle.id}")
        if weather.wind[:2] != self._weather.wind[:2]:
            self._coming = self._coming.in_wind(weather.wind)
        self._weather = weather

    def expect(self, wind: Wind) -> None:
        self._expected = self._expected.in_wind(wind)

    def shift_clock(self, gap: int) -> None:
        self._origin = self._origin._replace(
            arrive=self._origin.arrive + gap, depart=self._origin.depart + gap
        )
        if self._time is not None:
            self._time += gap

    def keep_out(self, zones: Sequence[Zone]) -> None:
        """It has no fence of its own: its routes are all that keeps it out."""

    def recharge(self) -> None:
        self._used = 0

    def stand_at(self, place: Point) -> None:
        self._origin = self._origin._replace(x=place.x, y=place.y, z=self._true.ground(place))

    def close(self) -> None:
        """It holds nothing open."""
