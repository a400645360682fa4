"""The one adapter to MAVSDK. Places are in the mission frame on this side of it, and degrees on the other."""

import json
import math
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import mavsdk
from mavsdk.plugins.action.action import Action
from mavsdk.plugins.ftp.ftp import Ftp, FtpResult
from mavsdk.plugins.geofence import geofence
from mavsdk.plugins.info.info import Info
from mavsdk.plugins.mavlink_direct.mavlink_direct import MavlinkDirect, MavlinkMessage
from mavsdk.plugins.mission_raw.mission_raw import MissionItem, MissionRaw
from mavsdk.plugins.param.param import Param, ParamError, ParamResult
from mavsdk.plugins.telemetry.telemetry import FlightMode, LandedState, Telemetry

from uav_planner.airspace.frame import Frame
from uav_planner.flight.fence import Shape
from uav_planner.flight.items import Item
from uav_planner.flight.px4.events import WORDING_FILE, Events
from uav_planner.flight.px4.preflight import FLOATS, WHOLES, Setup
from uav_planner.model.errors import InputError
from uav_planner.model.geometry import Point
from uav_planner.model.units import from_milli, to_milli
from uav_planner.model.version import NEWEST_PX4, OLDEST_PX4

# Heights are above the take-off point, which mission items honour whatever the origin's altitude.
_RELATIVE_ALTITUDE, _NO_POSITION = 6, 2
_RATE = 10.0  # Hz
_AUTOPILOT = 1  # its component id
_NO_HEADING = 65_535
# In seconds: a battery or a wind that has not been reported for this long no longer counts.
_FORGOTTEN = 10.0
_OFF_THE_GROUND, _STALE = 2_000, 1.0  # mm; seconds
_RUN_CHECKS, _ASK_EVERY = 401, 3.0  # a command; seconds
LinkError = mavsdk.MavsdkError


class Reading(NamedTuple):
    age: float  # seconds since the last position
    place: Point
    height: int  # above the take-off point
    is_healthy: bool
    is_armed: bool
    is_airborne: bool
    mode: str  # as MAVSDK names it
    item: int  # the mission item that PX4 is flying
    charge: float  # of its emptiest battery, from 0 to 1; NaN if unknown
    landed_age: float  # seconds since it last said whether it is on the ground
    velocity: tuple[int, int, int]  # east, north and up in mm/s
    heading: int | None
    wind: complex | None


def degrees_e7(frame: Frame, place: Point) -> tuple[int, int]:
    latitude, longitude = frame.to_degrees(*place)
    return round(latitude * 1e7), round(longitude * 1e7)


class Link:
    """Every command blocks until PX4 answers, and raises LinkError if it refuses or does not."""

    def __init__(self, url: str, frame: Frame) -> None:
        self._frame = frame
        self._mavsdk = mavsdk.Mavsdk(
            mavsdk.Configuration.create_with_component_type(mavsdk.ComponentType.COMPANION_COMPUTER)
        )
        try:
            result = self._mavsdk.add_any_connection(url)
        except LinkError as error:
            result = error
        if result != mavsdk.ConnectionResult.SUCCESS:
            raise InputError("autopilot", f"cannot open {url!r}: {getattr(result, 'name', result)}")
        # By message, with when it came.
        self._latest: dict[tuple[str, object], tuple[float, dict[str, Any]]] = {}
        self.events, self._folder, self._asked_at = Events(), TemporaryDirectory(), -math.inf
        self.clock = 0  # PX4's own, in ms, which in a simulation is the simulator's
        self._high_at = -math.inf
        self.boots = 0  # that have been seen since the first

    def attach(self, seconds: float) -> bool:
        """Wait for an autopilot to speak."""
        if (system := self._mavsdk.first_autopilot(seconds)) is None:
            return False
        self._system, self._action, self._missions = system, Action(system), MissionRaw(system)
        self._fences, self._telemetry = geofence.Geofence(system), Telemetry(system)
        self._direct, self._info, self._parameters = MavlinkDirect(system), Info(system), Param(system)
        for name in (
            "GLOBAL_POSITION_INT",
            "EXTENDED_SYS_STATE",
            "BATTERY_STATUS",
            "WIND_COV",
            "STATUSTEXT",
            "EVENT",
        ):
            self._direct.subscribe_message(name, self._on_message)
        self._files = Ftp(system)
        self._files.download_async(WORDING_FILE, self._folder.name, True, self._on_download)
        return True

    def _on_download(self, result: Any, *_: object) -> None:
        if result == FtpResult.SUCCESS:
            self.events.learn(Path(self._folder.name, Path(WORDING_FILE).name).read_bytes())
        if result != FtpResult.NEXT:
            self._folder.cleanup()

    def ask_for_reasons(self) -> None:
        """PX4 reports its checks only when they change, and loses most of the first report on each link."""
        is_due = self.events.has_wording and time.monotonic() > self._asked_at + _ASK_EVERY
        if is_due and not (self._telemetry.health().is_armable or self._telemetry.armed()):
            self._asked_at = time.monotonic()
            self._send("COMMAND_LONG", command=_RUN_CHECKS)

    def _send(self, name: str, **fields: int) -> None:
        system = self._system.get_system_id()
        text = json.dumps({"target_system": system, "target_component": _AUTOPILOT} | fields)
        self._direct.send_message(MavlinkMessage(name, 0, 0, system, _AUTOPILOT, text))

    def _on_message(self, message: Any, _: object) -> None:
        name, fields, now = message.message_name, json.loads(message.fields_json), time.monotonic()
        if name != "BATTERY_STATUS" and message.component_id != _AUTOPILOT:
            return
        if name == "GLOBAL_POSITION_INT":
            self.boots += fields["time_boot_ms"] < self.clock - 1_000
            self.clock = fields["time_boot_ms"]
        if name in ("EVENT", "STATUSTEXT"):
            (self.events.take_event if name == "EVENT" else self.events.take_text)(fields)
        else:
            self._latest[name, fields.get("id")] = now, fields

    def _recent(self, name: str) -> list[dict[str, Any]]:
        since = time.monotonic() - _FORGOTTEN
        return [fields for key, (at, fields) in list(self._latest.items()) if key[0] == name and at > since]

    def read(self) -> Reading | None:
        """The latest telemetry, without waiting. None until there is a position."""
        if not (latest := self._latest.get(("GLOBAL_POSITION_INT", None))):
            return None
        (heard_at, position), telemetry, now = latest, self._telemetry, time.monotonic()
        landed_at, state = self._latest.get(("EXTENDED_SYS_STATE", None), (-math.inf, {}))
        health, is_armed = telemetry.health(), telemetry.armed()
        charges = (battery["battery_remaining"] / 100 for battery in self._recent("BATTERY_STATUS"))
        winds = [(one["wind_y"], one["wind_x"]) for one in self._recent("WIND_COV")]
        # Its last word may be from before the take-off. Its height then shows that, until it says
        # more or disarms.
        if is_armed and abs(position["relative_alt"]) > _OFF_THE_GROUND:
            self._high_at = heard_at
        self._high_at = self._high_at if is_armed else -math.inf
        is_said_to_fly = state.get("landed_state", 0) not in (LandedState.ON_GROUND, LandedState.UNKNOWN)
        return Reading(
            age=now - heard_at,
            place=self._frame.to_point(position["lat"] / 1e7, position["lon"] / 1e7),
            height=position["relative_alt"],
            is_healthy=health.is_global_position_ok
            and health.is_home_position_ok
            and (health.is_armable or is_armed),
            is_armed=is_armed,
            is_airborne=is_armed and (is_said_to_fly or self._high_at > landed_at + _STALE),
            mode=FlightMode(telemetry.flight_mode()).name,
            item=self._missions.mission_progress().current,
            charge=min((charge for charge in charges if 0 <= charge <= 1), default=math.nan),
            landed_age=now - landed_at,
            velocity=(10 * position["vy"], 10 * position["vx"], -10 * position["vz"]),
            heading=None if position["hdg"] == _NO_HEADING else 10 * position["hdg"],
            wind=next((complex(*map(to_milli, one)) for one in winds if None not in one), None),
        )

    def _parameter(self, name: str) -> float | None:
        """None if this version has no such one."""
        try:
            return float(
                (self._parameters.get_param_float if name in FLOATS else self._parameters.get_param_int)(name)
            )
        except ParamError as error:
            # PX4 answers nothing at all to a name that it does not know.
            if (
                error.result in (ParamResult.TIMEOUT, ParamResult.CONNECTION_ERROR)
                and name != "COM_DLL_EXCEPT"
            ):
                raise
            return None

    def read_setup(self) -> Setup:
        """It also asks for the telemetry that is needed, which PX4 forgets when it restarts."""
        self._telemetry.set_rate_position(_RATE)
        with suppress(LinkError):
            self._telemetry.set_rate_landed_state(_RATE)
        version = self._info.get_version()
        numbers = version.flight_sw_major, version.flight_sw_minor
        if not OLDEST_PX4 <= numbers <= NEWEST_PX4:
            return Setup(numbers, {}, ())
        values = {
            name: self._parameter(name)
            for name in (*FLOATS, *WHOLES)
            if name != "COM_DLL_EXCEPT" or numbers > (1, 16)
        }
        fence, inclusion = self._fences.download_geofence(), geofence.FenceType.INCLUSION

        def place(point: geofence.Point) -> Point:
            return self._frame.to_point(point.latitude_deg, point.longitude_deg)

        shapes = [
            Shape(one.fence_type == inclusion, tuple(map(place, one.points)))
            for one in fence.polygons
            if len(one.points) > 2
        ]
        shapes += [
            Shape(one.fence_type == inclusion, (place(one.point),), to_milli(one.radius))
            for one in fence.circles
        ]
        return Setup(
            numbers, {name: value for name, value in values.items() if value is not None}, tuple(shapes)
        )

    def upload(self, items: Sequence[Item], first: int) -> None:
        def raw(number: int, item: Item) -> MissionItem:
            x, y = degrees_e7(self._frame, item.place) if item.place else (0, 0)
            frame = _RELATIVE_ALTITUDE if item.place else _NO_POSITION
            return MissionItem(
                number,
                frame,
                item.command,
                int(number == first),
                1,
                *item.parameters,
                x,
                y,
                from_milli(item.height),
                0,
            )

        self._missions.upload_mission([raw(number, item) for number, item in enumerate(items)])

    def upload_fence(self, shapes: Sequence[Shape]) -> None:
        """In place of PX4's whole fence."""
        if not shapes:
            self._fences.clear_geofence()
            return
        fence = geofence.GeofenceData([], [])
        for is_inclusion, places, radius in shapes:
            points = [geofence.Point(*self._frame.to_degrees(*place)) for place in places]
            kind = geofence.FenceType.INCLUSION if is_inclusion else geofence.FenceType.EXCLUSION
            if radius:
                fence.circles.append(geofence.Circle(points[0], from_milli(radius), kind))
            else:
                fence.polygons.append(geofence.Polygon(points, kind))
        self._fences.upload_geofence(fence)

    def go_to_item(self, number: int) -> None:
        """This one does not wait: MAVSDK's own call never returns if PX4 passes the item at once."""
        self._send("MISSION_SET_CURRENT", seq=number)

    def start_mission(self) -> None:
        self._missions.start_mission()

    def set_speed(self, speed: int) -> None:
        self._action.set_current_speed(from_milli(speed))

    def arm(self) -> None:
        self._action.arm()

    def disarm(self) -> None:
        self._action.disarm()

    def land(self) -> None:
        self._action.land()

    def close(self) -> None:
        self._latest.clear()
        self._mavsdk.destroy()
