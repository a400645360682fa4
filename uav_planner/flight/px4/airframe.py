"""A PX4 multicopter as an airframe. A step counts as flown only when telemetry shows it."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from time import monotonic

from uav_planner.airspace.flight_model import FlightModel
from uav_planner.airspace.frame import Frame
from uav_planner.airspace.own_air import own_airs
from uav_planner.flight.airframe import NOT_READY, UNFIT, Progress, Step
from uav_planner.flight.px4.commander import Commander
from uav_planner.flight.px4.fencing import Fencing
from uav_planner.flight.px4.link import Link, Reading
from uav_planner.flight.px4.preflight import Setup, cautions, obstacles
from uav_planner.flight.px4.sortie import Sortie, sortie_of
from uav_planner.model.geometry import Point, Zone
from uav_planner.model.messages import Flown
from uav_planner.model.mission import Mission, Vehicle
from uav_planner.model.plan import Waypoint
from uav_planner.model.units import MILLI, from_milli
from uav_planner.model.wind import Wind

# In seconds. PX4's health flickers when it first comes good, and arming just then can fail.
_LINK_TIMEOUT, _HEALTHY_FOR = 2.0, 2.0
# In seconds. PX4 reports its battery only every 2 s, so a new link has no charge at first.
_CHARGE_TIMEOUT = 5.0
# In mm.
_AT_A_STOP, _AT_A_TURN, _IN_ITS_COLUMN, _OFF_ITS_PAD = 2_000, 3_000, 5_000, 15_000
# In ms.
_ARM_AHEAD, _SAMPLE_EVERY = 1_000, 500
# A battery has been changed if its charge is this high, or has risen by this much since the landing.
_FULL, _RISE = 0.9, 0.1
_NO_CHARGE = "PX4 reports no battery: energy goes by the clock alone, and no battery will count as changed"
_BRAKING_PERCENT = 70  # of the allowance
_WIND_ERROR = 2_500  # mm/s
_STEPS_IN_HAND = 30  # of a route that is given in parts


class Px4Airframe:
    def __init__(
        self, link: Link, mission: Mission, vehicle: Vehicle, time_scale: float, follows_clock: bool = False
    ) -> None:
        self._link, self._mission, self._vehicle = link, mission, vehicle
        self._said: deque[str] = deque()
        self._commander = Commander(link, time_scale, self._said.append, follows_clock)
        self.braking = vehicle.allowance * _BRAKING_PERCENT // 100
        self.tolerance = mission.slack + vehicle.allowance
        # A battery reports in steps of 1%, so its rate shows only over a good part of a flight.
        self.gauge_window = max(vehicle.endurance // 5, 30_000)
        self._model = FlightModel(mission, vehicle)
        self._home = mission.ground(vehicle.start)  # the z that PX4's heights count from
        self._layers = vehicle.altitude, own_airs(mission)[vehicle.id].layer
        self._steps: list[Step] = []
        self._sortie: Sortie | None = None
        self._done = 0  # steps of the sortie
        self._position = self._left = Waypoint(*vehicle.start, self._home, 0, 0)  # and the last step left
        self._reported = self._position  # what the pilot last saw, and so plans from
        self._airborne = self._has_flown = self._has_seen_its_start = False
        self._had_fault = False
        self._arrived_at: int | None = None
        self._used = self._sampled_at = 0
        self._charge, self._charge_to_beat = 1.0, math.inf  # the last seen; and what shows a new battery
        self._unhealthy_at, self._charge_due = -math.inf, monotonic() + _CHARGE_TIMEOUT
        self._fencing, self._crossed = Fencing(mission), tuple[Zone, ...]()
        self._setup: Setup | None = None
        self._unfit, self._cautions = "", tuple[str, ...]()
        self._pad, self._refusals, self._told_until = vehicle.start, 0, 0.0

    def follow(self, steps: Sequence[Step]) -> None:
        if not (steps and self._steps and steps[0] == self._steps[0]):
            self._arrived_at, self._left = None, self._reported
        self._steps, self._sortie = list(steps), None

    def shift_clock(self, gap: int) -> None:
        self._position = self._position._replace(depart=self._position.depart + gap)
        self._arrived_at = None if self._arrived_at is None else self._arrived_at + gap

    def keep_out(self, zones: Sequence[Zone]) -> None:
        self._fencing.keep_out(zones)

    @property
    def clock(self) -> int:
        """PX4's own, in ms."""
        return self._link.clock

    def expect(self, wind: Wind) -> None:
        self._model = self._model.in_wind(wind)

    def recharge(self) -> None:
        self._charge_to_beat = min(self._charge + _RISE, _FULL)

    def stand_at(self, place: Point) -> None:
        self._pad, self._home = place, self._model.ground(place)
        self._left = self._left._replace(x=place.x, y=place.y, z=self._home)

    def _energy(self, reading: Reading | None) -> int:
        """The lesser of the clock and the charge. Only a charge that is seen to be new resets the clock."""
        if reading and not math.isnan(reading.charge):
            self._charge = reading.charge
            if self._airborne or reading.charge >= self._charge_to_beat:
                self._used *= self._airborne
                self._charge_to_beat = math.inf
        return min(self._vehicle.endurance - self._used, round(self._charge * self._vehicle.endurance))

    def close(self) -> None:
        self._commander.close()
        self._link.close()

    def _fault(self, reading: Reading | None) -> str:
        if self._commander.fault:
            return self._commander.fault
        if reading is None or reading.age > _LINK_TIMEOUT:
            # Changing the battery between flights restarts the autopilot, and is no fault.
            is_turning_round = self._has_flown and not self._airborne
            return (
                ""
                if is_turning_round and not self._is_overdue()
                else self._with_reasons("no position from the autopilot")
            )
        if self._airborne or reading.is_armed:
            return ""
        if self._unfit:
            return UNFIT + self._unfit
        if not reading.is_healthy:
            self._unhealthy_at = monotonic()
        if self._has_flown and not self._is_overdue():
            return ""
        if monotonic() - self._unhealthy_at < _HEALTHY_FOR or not self._setup:
            return self._with_reasons(NOT_READY)
        if not self._commander.has_fence and (self._commander.trouble or not self._steps):
            return f"PX4 has not taken the fence{self._commander.trouble and ': '}{self._commander.trouble}"
        off = math.dist(reading.place, self._left.place)
        return (
            f"it stands {from_milli(round(off)):.0f} m from its place in the mission"
            if off > _OFF_ITS_PAD
            else ""
        )

    def _with_reasons(self, fault: str) -> str:
        return ": ".join(filter(None, (fault, "; ".join(self._link.events.reasons))))

    def _is_overdue(self) -> bool:
        """A take-off that a fault has stopped stays overdue until the fault is gone."""
        is_due = bool(self._steps) and self._position.depart + _ARM_AHEAD >= self._steps[0].waypoint.depart
        return is_due or self._had_fault

    def advance(self, time: int) -> Progress:
        reading = self._link.read()
        self._used += max(time - self._position.depart, 0) * self._airborne
        self._review_setup()
        fault, flown, count = self._fault(reading), list[Flown](), len(self._steps)
        if reading and reading.age <= _LINK_TIMEOUT:
            if not (self._airborne or reading.is_airborne):
                self._pad, self._home = self._left.place, self._model.ground(self._left.place)
            ground = self._model.ground(reading.place)
            z = max(self._home + reading.height, ground) if reading.is_airborne else ground
            self._position = Waypoint(*reading.place, z, time, time)
            if not fault:
                self._plan_sortie()
                flown = self._pass_steps(reading, time)
            if (
                self._airborne
                and not flown
                and time - self._sampled_at >= _SAMPLE_EVERY
                and self._arrived_at is None
            ):
                flown.append(Flown(self._position, is_sample=True))
            self._sampled_at = time if flown else self._sampled_at
            fault = self._note_surprises(reading) or fault
        self._position, self._had_fault = self._position._replace(arrive=time, depart=time), bool(fault)
        if reading and not fault:
            self._plan_sortie()
            self._command(reading, time)
        else:
            self._commander.wish = replace(self._commander.wish, takes_off=False)
            if not (self._airborne or self._unfit):
                self._commander.wish = replace(self._commander.wish, fence=self._fencing.shapes)
        # On the ground it counts as standing on its pad, whatever the noise of its position.
        self._reported = (
            self._without_noise()
            if self._airborne
            else self._left._replace(
                z=self._model.ground(self._left.place), arrive=time, depart=time, task=""
            )
        )
        crossed, self._crossed = self._crossed, ()
        has_charge = bool(reading and not math.isnan(reading.charge))
        if has_charge or reading is None or reading.age > _LINK_TIMEOUT:
            self._charge_due = monotonic() + _CHARGE_TIMEOUT
        blind = [_NO_CHARGE] * bool(self._setup and not fault and monotonic() > self._charge_due)
        return Progress(
            self._reported,
            self._airborne,
            self._energy(reading),
            count - len(self._steps),
            tuple(flown),
            self._arrived_at is not None,
            self._lag(time),
            fault,
            self._wind(reading),
            is_charge_seen=bool(reading and has_charge and reading.age <= _LINK_TIMEOUT),
            velocity=reading.velocity if reading else None,
            heading=reading.heading if reading else None,
            texts=self._texts(),
            cautions=(*self._cautions, *blind, *self._fencing.own.notes),
            fences=crossed,
            is_refused=self._commander.is_refused,
        )

    def _note_surprises(self, reading: Reading) -> str:
        """Take in a landing or a take-off that no step called for. Returns the fault that this is, if any."""
        if self._airborne and not reading.is_airborne:
            self._commander.fault = self._commander.fault or "it has landed before the end of its route"
        # A take-off may be called off too late. The pilot sees that it is in the air, and brings it down.
        self._airborne = reading.is_airborne
        return self._commander.fault

    def _without_noise(self) -> Waypoint:
        """Its position, without the small errors that would each be planned as a climb to its layer."""
        position = self._position
        levels = (self._model.level(position.place, layer, position.z) for layer in self._layers)
        layer = min(levels, key=lambda z: abs(position.z - z))
        is_in_layer = abs(position.z - layer) < _AT_A_STOP
        if self._steps and (self._steps[0].lands or not is_in_layer):
            ahead = self._steps[0].waypoint
            if math.dist(position.place, ahead.place) < _IN_ITS_COLUMN:
                position = position._replace(x=ahead.x, y=ahead.y)
        return position._replace(z=layer) if is_in_layer else position

    def _plan_sortie(self) -> None:
        """A new fence comes with a new sortie, as PX4 would hold it against what has been flown too."""
        fencing, refusals, here = self._fencing, self._commander.refusals, self._reported.place
        is_running_out = self._sortie and len(self._sortie.numbers) - self._done < min(
            len(self._steps), _STEPS_IN_HAND
        )
        if self._sortie and not (fencing.is_stale or is_running_out or refusals > self._refusals):
            return
        self._refusals, route = refusals, [here, *(step.waypoint.place for step in self._steps)]
        if not (self._commander.setup and (self._steps or fencing.is_stale)):
            return
        if crossed := fencing.crossed(route) if self._steps else ():
            self._crossed, self._sortie = self._crossed + crossed, None
        if self._crossed:
            return  # the pilot turns aside first
        fencing.fit(route, self._pad, is_bare=refusals > 1)
        if len(self._steps) > (not self._airborne):
            grace = self.tolerance + self._vehicle.allowance
            self._sortie = sortie_of(
                self._steps, self._model, self._home, self._reported, self._airborne, grace, fencing.bars
            )
            self._done, self._has_seen_its_start = 0, False

    def _review_setup(self) -> None:
        if (setup := self._commander.setup) and setup is not self._setup:
            self._setup, fencing = setup, self._fencing
            fencing.read(setup.fence)
            if fencing.is_stale and not self._steps:  # its own zones may be there from an earlier launch
                fencing.fit([self._pad], self._pad)
                fencing.read(setup.fence)
            self._unfit = "; ".join(obstacles(self._mission, self._vehicle, setup, fencing.foreign))
            self._cautions = tuple(cautions(self._mission, self._vehicle, setup, fencing.foreign))

    def _texts(self) -> tuple[str, ...]:
        texts = [(at, text) for at, text in list(self._link.events.texts) if at > self._told_until]
        self._told_until = max((at for at, _ in texts), default=self._told_until)
        said = [self._said.popleft() for _ in range(len(self._said))]
        return tuple(f"PX4: {text}" for text in (*(text for _, text in texts), *said))

    def _wind(self, reading: Reading | None) -> complex | None:
        """PX4's estimate can be far off, so only a large difference counts."""
        expected = self._model.mission.wind.velocity
        if not (reading and self._airborne) or reading.wind is None:
            return None
        return reading.wind if abs(reading.wind - expected) > _WIND_ERROR else expected

    def _pass_steps(self, reading: Reading, time: int) -> list[Flown]:
        flown = []
        if (
            self._sortie
            and self._commander.flying is self._sortie
            and reading.item <= max(self._sortie.numbers[0], 2)
        ):
            self._has_seen_its_start = True
        while (
            self._steps
            and self._sortie
            and self._done < len(self._sortie.numbers)
            and self._has_passed(self._steps[0], reading, time)
        ):
            step = self._steps.pop(0)
            arrive = time if self._arrived_at is None else self._arrived_at
            actual = self._position._replace(arrive=arrive, task=step.waypoint.task)
            actual = actual if self._airborne else actual._replace(z=self._home)
            flown.append(Flown(actual, not self._airborne, step.revealed))
            self._airborne, self._has_flown = not step.lands, True
            self._left, self._arrived_at, self._done = step.waypoint, None, self._done + 1
            if step.lands:
                self._sortie = None
        return flown

    def _is_beyond(self, reading: Reading) -> bool:
        """Whether PX4 has moved on from the next step. Just after an upload it tells of the old mission."""
        return bool(
            self._sortie and self._has_seen_its_start and reading.item > self._sortie.ends[self._done]
        )

    def _has_passed(self, step: Step, reading: Reading, time: int) -> bool:
        waypoint = step.waypoint
        if not self._airborne:
            return reading.is_airborne
        if not reading.is_airborne:
            # Only on its own pad is a landing the planned one.
            is_home = math.dist(reading.place, waypoint.place) < _OFF_ITS_PAD
            return is_home and (step.lands or not step.is_stop)
        if step.lands:
            return False
        here, there, origin = self._position[:3], waypoint[:3], self._left[:3]
        if not step.is_stop:
            beyond = sum((a - b) * (b - c) for a, b, c in zip(here, there, origin, strict=True)) >= 0
            return math.dist(here, there) < _AT_A_TURN or beyond or self._is_beyond(reading)
        if self._arrived_at is None and math.dist(here, there) < _AT_A_STOP:
            self._arrived_at = time
        service = waypoint.depart - waypoint.arrive if waypoint.task else 0
        has_acted = not step.actions or bool(
            self._sortie and self._has_seen_its_start and reading.item >= self._sortie.ends[self._done]
        )
        return (
            has_acted
            and self._arrived_at is not None
            and time >= max(waypoint.depart, self._arrived_at + service)
        )

    def _command(self, reading: Reading, time: int) -> None:
        sortie, item, speed = self._sortie, None, 0
        if sortie and self._airborne and self._has_seen_its_start:
            number, step = sortie.numbers[self._done], self._steps[0]
            is_held_back = 0 <= reading.item < number and sortie.items[reading.item].holds
            item = number if is_held_back or (step.is_stop and self._is_beyond(reading)) else None
            speed = self._speed_for(step.waypoint, time)
        is_due = (
            bool(sortie)
            and not self._airborne
            and time >= self._steps[0].waypoint.depart - _ARM_AHEAD
            and time >= -_ARM_AHEAD
        )
        self._commander.wish = replace(
            self._commander.wish,
            sortie=sortie,
            takes_off=is_due,
            item=item,
            speed=speed,
            fence=self._fencing.shapes if sortie or not self._airborne else self._commander.wish.fence,
        )

    def _speed_for(self, waypoint: Waypoint, time: int) -> int:
        """The planned speed, or less where that would bring it in early."""
        length = math.dist(self._position.place, waypoint.place)
        left, most = (
            waypoint.arrive - time - self._vehicle.allowance,
            self._model.ground_speed(self._position.place, waypoint.place),
        )
        return most if left <= 0 else min(max(round(length * MILLI / left), self._vehicle.speed // 3), most)

    def _lag(self, time: int) -> int:
        if not self._steps:
            return 0
        waypoint = self._steps[0].waypoint
        if not self._airborne:
            return max(time - waypoint.depart, 0)
        if self._arrived_at is not None:
            return max(self._arrived_at - waypoint.arrive, 0) * bool(waypoint.task)
        arrival = time + self._model.straight_time(self._position, waypoint)
        return max(arrival - (waypoint.arrive if waypoint.task else waypoint.depart), 0)


def connect(
    url: str, mission: Mission, vehicle: Vehicle, time_scale: float, follows_clock: bool = False
) -> Px4Airframe:
    assert mission.origin
    return Px4Airframe(Link(url, Frame(mission.origin)), mission, vehicle, time_scale, follows_clock)
