"""Brings PX4 to the state that is wished of it, on a thread of its own.

PX4 accepts commands that it then does not carry out, so each is judged by telemetry and repeated.
"""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

from uav_planner.airspace.outline import Outline
from uav_planner.flight.px4.link import Link, LinkError, Reading
from uav_planner.flight.px4.sortie import Sortie

MISSION, HOLD = "MISSION", "HOLD"
_POLL = 0.02
# In seconds of flight. PX4 disarms by itself after 10 s on the ground, which must not come first.
_RETRY, _STUCK, _GIVE_UP = 0.5, 7.0, 45.0
# A fence that is refused in the air must leave time for guiding the flight.
_FENCE_RETRY = 10.0


@dataclass(frozen=True)
class Wish:
    sortie: Sortie | None = None
    takes_off: bool = False
    item: int | None = None  # that PX4 must be flying, where that needs saying
    speed: int = 0
    fence: tuple[Outline, tuple[Outline, ...]] = ((), ())  # to stay inside, and to stay out of


class Commander:
    def __init__(self, link: Link, time_scale: float, say: Callable[[str], None]) -> None:
        self._link, self._time_scale, self._say = link, time_scale, say
        self.wish = Wish()
        self.flying: Sortie | None = None  # what PX4 has been given
        self.fault = ""  # once set, no command is ever sent again
        self._fence, self._speed = Wish().fence, (0, -1)
        self._fence_due = 0.0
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
        return self._fence == self.wish.fence

    def _now(self) -> float:
        return time.monotonic() * self._time_scale

    def _run(self) -> None:
        attached, last_error = False, ""
        while not self._stop.wait(_POLL) and not self.fault:
            try:
                attached = attached or self._link.attach(1.0)
                if (reading := self._link.read()) and reading.age < 1.0:
                    self._step(self.wish, reading)
                elif not self._has_control:
                    self._last = None  # after a change of battery, PX4 starts in the mode of the switch
            except LinkError as error:
                if str(error) != last_error:
                    self._say(f"PX4: {error}; trying again")
                last_error = str(error)
                self._stop.wait(_RETRY / self._time_scale)
            if self._trying_since is not None and self._now() - self._trying_since > _GIVE_UP:
                self.fault = f"PX4 would not take its route or take off{last_error and ': '}{last_error}"

    def _step(self, wish: Wish, reading: Reading) -> None:
        if takeover := self._takeover(wish, reading):
            self.fault = takeover
        elif self._armed_at is not None and reading.is_armed and not (reading.is_airborne or wish.takes_off):
            self._disarm()  # the take-off has been called off, which nothing may hold up
        elif (
            wish.sortie and wish.sortie is not self.flying and (reading.is_airborne or wish.sortie.first == 0)
        ):
            self._trying_since = self._trying_since or self._now()
            self._link.upload(wish.sortie.items, wish.sortie.first)
            # PX4 ignores a mission that it already has, and keeps its place in the old one.
            self._link.go_to_item(wish.sortie.first)
            self.flying, self._speed, self._trying_since = wish.sortie, (0, -1), None
        elif not self.has_fence and (not reading.is_airborne or self._now() > self._fence_due):
            self._fence_due = self._now() + _FENCE_RETRY
            self._link.upload_fence(*wish.fence)
            self._fence, self._fence_due = wish.fence, 0.0
        elif reading.is_airborne:
            self._trying_since = self._armed_at = None
            self._guide(wish, reading)
        elif wish.takes_off and wish.sortie:
            self._take_off(reading)
        else:
            self._trying_since = None
            self._has_control = self._has_control and (reading.is_armed or self._armed_at is not None)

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
            is_own_mode = reading.mode == MISSION
        elif self._armed_at is not None and before.is_armed:
            is_own_mode = reading.mode in (MISSION, before.mode)
        else:
            # MAVSDK changes to Hold in order to arm, and PX4 may after a landing.
            is_own_mode = reading.mode in (MISSION, HOLD, before.mode) or not self._is_on_duty
        return "" if is_own_mode else f"a pilot or a failsafe has taken over, in mode {reading.mode}"

    def _disarm(self) -> None:
        self._link.disarm()
        self._armed_at = None

    def _take_off(self, reading: Reading) -> None:
        self._trying_since = self._trying_since or self._now()
        if reading.mode != MISSION:
            self._link.start_mission()
        elif not reading.is_armed:
            self._has_control, self._armed_at = True, self._now()
            self._link.arm()
        elif self._armed_at is not None and self._now() - self._armed_at > _STUCK:
            self._say("PX4 is armed but stays on the ground; trying again")
            self._disarm()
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
