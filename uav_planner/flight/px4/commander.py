"""Brings PX4 to the state that is wished of it, on a thread of its own.

PX4 accepts commands that it then does not carry out, so each is judged by telemetry and repeated. It also
checks its whole mission again at each upload of a mission or a fence, and holds if it does not like it. Such
a hold is told from a pilot's by PX4's own events just before, and only such a one is undone.
"""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from uav_planner.flight.fence import Shape, is_same
from uav_planner.flight.px4.events import BREACHES, REFUSALS
from uav_planner.flight.px4.link import Link, LinkError, Reading
from uav_planner.flight.px4.preflight import Setup
from uav_planner.flight.px4.sortie import Sortie

MISSION, HOLD = "MISSION", "HOLD"
_FALLBACKS = (HOLD, "RETURN_TO_LAUNCH")  # of PX4, with no valid mission
_POLL = 0.02
# In seconds of flight. PX4 disarms by itself after 10 s on the ground, which must not come first.
_RETRY, _STUCK, _GIVE_UP = 0.5, 7.0, 45.0
# A fence that is refused in the air must leave time for guiding the flight.
_FENCE_RETRY = 10.0
_SETUP_EVERY = 10.0  # on the ground, so that what the operator mends is seen
# In seconds of real time: how old a reading may be; and how far apart a refusal and its hold, and the upload.
_FRESH, _SAME_TIME, _AFTER_UPLOAD = 0.5, 3.0, 8.0
# After this many refusals in a row it goes home, and after this many it lands where it is.
_TURN_BACK, _LAND = 3, 6
_NEAR_THE_GROUND = 1_000  # mm


@dataclass(frozen=True)
class Wish:
    sortie: Sortie | None = None
    takes_off: bool = False
    item: int | None = None  # that PX4 must be flying, where that needs saying
    speed: int = 0
    fence: tuple[Shape, ...] | None = None  # None leaves PX4's as it is


class Commander:
    def __init__(
        self, link: Link, time_scale: float, say: Callable[[str], None], follows_clock: bool = False
    ) -> None:
        """It `follows_clock` of a simulated PX4, which may not keep up with the time scale."""
        self._link, self._time_scale, self._say = link, time_scale, say
        self._follows_clock = follows_clock
        self.wish = Wish()
        self.flying: Sortie | None = None  # what PX4 has been given
        self.fault = ""  # once set, no command is ever sent again
        self.setup: Setup | None = None
        self.refusals = 0  # in a row, in this flight
        self.trouble = ""  # PX4's last error, until something works
        self._fence, self._speed = Wish().fence, (0, -1)
        self._fence_due = self._setup_due = self._uploaded_at = 0.0
        self._boots = 0
        self._checked_for: Sortie | None = None
        self._held_at: float | None = None  # in the air, by the real time
        self._is_recovering, self._retry_at = False, 0.0
        self._has_control = False  # it has armed the aircraft itself
        self._is_on_duty = False  # it has had a route
        self._last: Reading | None = None
        self._trying_since: float | None = None
        self._armed_at: float | None = None
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    @property
    def has_fence(self) -> bool:
        return self.wish.fence in (None, self._fence)

    @property
    def is_refused(self) -> bool:
        return self.refusals >= _TURN_BACK

    def _now(self) -> float:
        return self._link.clock / 1000 if self._follows_clock else time.monotonic() * self._time_scale

    def _run(self) -> None:
        attached = False
        while not self._stop.wait(_POLL) and not self.fault:
            try:
                attached = attached or self._link.attach(1.0)
                self._link.ask_for_reasons()
                if (reading := self._link.read()) and reading.age < 1.0:
                    self._step(self.wish, reading)
                elif not self._has_control:
                    self._last = None  # after a change of battery, PX4 starts in the mode of the switch
            except LinkError as error:
                if str(error) != self.trouble:
                    self._say(f"{error}; trying again")
                self.trouble = str(error)
                self._stop.wait(_RETRY / self._time_scale)
            if self._trying_since is not None and self._now() - self._trying_since > _GIVE_UP:
                self.fault = f"PX4 would not take its route or take off{self.trouble and ': '}{self.trouble}"

    def _step(self, wish: Wish, reading: Reading) -> None:
        self.refusals *= reading.is_airborne
        if takeover := self._takeover(wish, reading):
            self.fault = takeover
        elif self._held_at is not None and not self._is_recovering:
            return  # whose hold it is will be known in a moment
        elif not reading.is_armed and self._is_setup_due(wish):
            self._read_setup()
        elif self._armed_at is not None and reading.is_armed and not (reading.is_airborne or wish.takes_off):
            self._disarm(reading)  # the take-off has been called off, which nothing may hold up
        elif (
            wish.sortie and wish.sortie is not self.flying and (reading.is_airborne or wish.sortie.first == 0)
        ):
            self._trying_since = self._trying_since or self._now()
            self._uploaded_at = time.monotonic()
            self._link.upload(wish.sortie.items, wish.sortie.first)
            # PX4 ignores a mission that it already has, and keeps its place in the old one.
            self._link.go_to_item(wish.sortie.first)
            self.flying, self._speed, self._trying_since = wish.sortie, (0, -1), None
        elif wish.fence not in (None, self._fence) and (
            not reading.is_airborne or self._now() > self._fence_due
        ):
            self._fence_due, self._uploaded_at = self._now() + _FENCE_RETRY, time.monotonic()
            self._link.upload_fence(wish.fence or ())
            self._fence, self._fence_due, self.trouble = wish.fence, 0.0, ""
        elif self._is_recovering:
            self._recover()
        elif reading.is_airborne:
            self._trying_since = self._armed_at = None
            self._guide(wish, reading)
        elif wish.takes_off and wish.sortie:
            self._take_off(reading)
        else:
            self._trying_since = None
            self._has_control = self._has_control and (reading.is_armed or self._armed_at is not None)

    def _is_setup_due(self, wish: Wish) -> bool:
        is_new = self.setup is None or self._boots != self._link.boots
        is_unchecked = wish.sortie not in (None, self.flying, self._checked_for)
        self._checked_for = wish.sortie
        return is_new or is_unchecked or (self._now() > self._setup_due and not wish.sortie)

    def _read_setup(self) -> None:
        self.setup, self._setup_due = self._link.read_setup(), self._now() + _SETUP_EVERY * self._time_scale
        if self._boots != self._link.boots:
            self._boots, self.flying, self._fence = self._link.boots, None, None
        if self._fence and not all(
            any(is_same(own, held) for held in self.setup.fence) for own in self._fence
        ):
            self._fence = None  # someone has cleared it

    def _is_own_hold(self, reading: Reading) -> bool:
        """For an aircraft that is in the air, and not in its mission."""
        now, held_at = time.monotonic(), self._held_at or time.monotonic()
        if reading.mode not in _FALLBACKS:
            return False
        self._held_at = held_at
        events, since = self._link.events, held_at - _SAME_TIME
        is_refusal = held_at - self._uploaded_at < _AFTER_UPLOAD and events.came(REFUSALS, since)
        # PX4 checks only a mission's waypoints against its fence, and holds when a leg reaches that.
        is_breach = reading.mode == HOLD and events.came(BREACHES, since)
        if not self._is_recovering and (is_refusal or is_breach):
            self._say("it has refused the route, and is given it again")
            self._is_recovering, self._retry_at, self._uploaded_at = True, 0.0, now
            self._read_setup()  # there may be a fence that it did not know of
        return self._is_recovering or now - held_at < _FRESH

    def _recover(self) -> None:
        """Each refusal has the airframe make a new sortie from where it is, and fit the fence to that."""
        if self._now() < self._retry_at:
            with suppress(LinkError):  # it is refused until PX4 has checked what is new
                self._link.start_mission()
            self._stop.wait(_RETRY / self._time_scale)
        elif self.refusals < _LAND:
            self.refusals, self._retry_at = self.refusals + 1, self._now() + _STUCK
            self._stop.wait(_RETRY)
        else:
            self._link.land()
            self.fault = "PX4 refuses even the way home, so it is landing where it is"

    def _takeover(self, wish: Wish, reading: Reading) -> str:
        """What someone else has done to the aircraft since the last reading, if anything."""
        before, self._last = self._last or reading, reading
        self._is_on_duty = self._is_on_duty or wish.sortie is not None
        if reading.is_armed and not self._has_control:
            return (
                "the aircraft was already in the air" if reading.is_airborne else "someone else has armed it"
            )
        if self._armed_at is not None and before.is_armed and not reading.is_armed:
            return "a pilot or a failsafe has disarmed it before the take-off"
        if reading.is_airborne:
            is_own_mode = reading.mode == MISSION or self._is_own_hold(reading)
            if reading.mode == MISSION:
                self._held_at, self._is_recovering = None, False
                self.refusals *= time.monotonic() - self._uploaded_at < _AFTER_UPLOAD
        elif self._armed_at is not None and before.is_armed:
            is_own_mode = reading.mode in (MISSION, before.mode)
        else:
            # MAVSDK changes to Hold in order to arm, and PX4 may after a landing.
            is_own_mode = reading.mode in (MISSION, HOLD, before.mode) or not self._is_on_duty
        return "" if is_own_mode else f"a pilot or a failsafe has taken over, in mode {reading.mode}"

    def _disarm(self, reading: Reading) -> bool:
        """Never on an old reading, or one that puts it off the ground: it may have taken off since."""
        is_down = abs(reading.height) < _NEAR_THE_GROUND and abs(reading.velocity[2]) < _NEAR_THE_GROUND // 2
        if is_sure := is_down and max(reading.age, reading.landed_age) * self._time_scale < 2 * _FRESH:
            self._link.disarm()
            self._armed_at = None
        return is_sure

    def _take_off(self, reading: Reading) -> None:
        self._trying_since = self._trying_since or self._now()
        if reading.mode != MISSION:
            self._link.start_mission()
        elif not reading.is_armed:
            self._has_control, self._armed_at = True, self._now()
            self._link.arm()
        elif self._armed_at is not None and self._now() - self._armed_at > _STUCK:
            if self._disarm(reading):
                self._say("it was armed but stayed on the ground; trying again")
                self.flying = None
        else:
            return
        self._stop.wait(_RETRY / self._time_scale)

    def _guide(self, wish: Wish, reading: Reading) -> None:
        speed, set_on_item = self._speed
        if wish.item is not None and reading.item != wish.item:
            self._link.go_to_item(wish.item)
            self._stop.wait(_RETRY / self._time_scale)
        elif wish.speed and (abs(wish.speed - speed) * 20 > wish.speed or reading.item != set_on_item):
            self._link.set_speed(wish.speed)
            self._speed = wish.speed, reading.item

    def close(self) -> None:
        self._stop.set()
        self._thread.join(5.0)
