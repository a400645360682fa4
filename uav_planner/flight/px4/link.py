"""The one adapter to MAVSDK. Places are in the mission frame on this side of it, and degrees on the other."""

import json
import math
import time
from collections.abc import Sequence
from typing import NamedTuple

import mavsdk
from mavsdk.plugins.action.action import Action
from mavsdk.plugins.geofence import geofence
from mavsdk.plugins.mavlink_direct.mavlink_direct import MavlinkDirect, MavlinkMessage
from mavsdk.plugins.mission_raw.mission_raw import MissionItem, MissionRaw
from mavsdk.plugins.telemetry.telemetry import FlightMode, LandedState, Telemetry

from uav_planner.airspace.frame import Frame
from uav_planner.flight.items import Item
from uav_planner.model.errors import InputError
from uav_planner.model.geometry import Point
from uav_planner.model.units import from_milli, to_milli

# Heights are above the take-off point, which mission items honour whatever the origin's altitude.
_RELATIVE_ALTITUDE, _NO_POSITION = 6, 2
_POSITION_RATE = 10.0
_AUTOPILOT = 1  # its component id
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
    charge: float  # of the battery, from 0 to 1; NaN if unknown


def degrees_e7(frame: Frame, place: Point) -> tuple[int, int]:
    latitude, longitude = frame.to_degrees(*place)
    return round(latitude * 1e7), round(longitude * 1e7)


def _is_same(one: geofence.Polygon, other: geofence.Polygon) -> bool:
    """To the precision of a mission item."""
    return (one.fence_type, len(one.points)) == (other.fence_type, len(other.points)) and all(
        abs(a.latitude_deg - b.latitude_deg) + abs(a.longitude_deg - b.longitude_deg) < 3e-7
        for a, b in zip(one.points, other.points, strict=True)
    )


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
        self._heard_at: float | None = None
        self._uploaded: list[geofence.Polygon] = []  # its own zones, which it may take out again

    def attach(self, seconds: float) -> bool:
        """Wait for an autopilot to speak."""
        if (system := self._mavsdk.first_autopilot(seconds)) is None:
            return False
        self._system, self._action, self._missions = system, Action(system), MissionRaw(system)
        self._fences, self._telemetry = geofence.Geofence(system), Telemetry(system)
        self._direct = MavlinkDirect(system)
        self._telemetry.set_rate_position(_POSITION_RATE)
        self._telemetry.subscribe_position(self._on_position)
        return True

    def _on_position(self, *_: object) -> None:
        self._heard_at = time.monotonic()

    def read(self) -> Reading | None:
        """The latest telemetry, without waiting. None until there is a position."""
        if self._heard_at is None:
            return None
        telemetry, position = self._telemetry, self._telemetry.position()
        if not math.isfinite(position.latitude_deg + position.longitude_deg + position.relative_altitude_m):
            return None
        health, percent = telemetry.health(), telemetry.battery().remaining_percent
        is_armed = telemetry.armed()
        return Reading(
            age=time.monotonic() - self._heard_at,
            place=self._frame.to_point(position.latitude_deg, position.longitude_deg),
            height=to_milli(position.relative_altitude_m),
            is_healthy=health.is_global_position_ok
            and health.is_home_position_ok
            and (health.is_armable or is_armed),
            is_armed=is_armed,
            is_airborne=is_armed
            and LandedState(telemetry.landed_state()) not in (LandedState.ON_GROUND, LandedState.UNKNOWN),
            mode=FlightMode(telemetry.flight_mode()).name,
            item=self._missions.mission_progress().current,
            charge=percent / 100 if 0 <= percent <= 100 else math.nan,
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

    def upload_fence(self, inside: Sequence[Point], outside: Sequence[Sequence[Point]]) -> None:
        """An upload replaces PX4's whole fence. Only a mission with a geofence of its own may drop that."""

        def polygon(outline: Sequence[Point], kind: geofence.FenceType) -> geofence.Polygon:
            return geofence.Polygon(
                [geofence.Point(*self._frame.to_degrees(*vertex)) for vertex in outline], kind
            )

        polygons = [polygon(outline, geofence.FenceType.EXCLUSION) for outline in outside]
        if inside:
            fence = geofence.GeofenceData([*polygons, polygon(inside, geofence.FenceType.INCLUSION)], [])
        else:
            fence = self._fences.download_geofence()
            theirs = [
                old
                for old in fence.polygons
                if not any(_is_same(old, own) for own in self._uploaded + polygons)
            ]
            fence.polygons = theirs + polygons
        self._uploaded += [new for new in polygons if not any(_is_same(new, own) for own in self._uploaded)]
        self._fences.upload_geofence(fence)

    def go_to_item(self, number: int) -> None:
        """This one does not wait: MAVSDK's own call never returns if PX4 passes the item at once."""
        system = self._system.get_system_id()
        fields = json.dumps({"target_system": system, "target_component": _AUTOPILOT, "seq": number})
        self._direct.send_message(MavlinkMessage("MISSION_SET_CURRENT", 0, 0, system, _AUTOPILOT, fields))

    def start_mission(self) -> None:
        self._missions.start_mission()

    def set_speed(self, speed: int) -> None:
        self._action.set_current_speed(from_milli(speed))

    def arm(self) -> None:
        self._action.arm()

    def disarm(self) -> None:
        self._action.disarm()

    def close(self) -> None:
        self._heard_at = None
        self._mavsdk.destroy()
