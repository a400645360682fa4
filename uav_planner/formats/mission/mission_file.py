"""Reads a mission from YAML or JSON."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from uav_planner.formats.mission.places import Places, read_origin
from uav_planner.formats.syntax.document import read_document, require_document
from uav_planner.formats.syntax.field import Field
from uav_planner.kind import KINDS, kind_named
from uav_planner.model.errors import InputError
from uav_planner.model.geometry import Point
from uav_planner.model.mission import Mission, Vehicle, layer_spacing
from uav_planner.model.units import MAX_LEG_TIME, MILLI, MILLION, UNLIMITED
from uav_planner.planning.check.zones import Barriers

KEYS = (
    "version",
    "kind",
    "origin",
    "separation",
    "deadline",
    "vehicles",
    "no_fly",
    "geofence",
    "margin",
    "slack",
    "relaunch",
    "radio",
)
VEHICLE_KEYS = (
    "id",
    "start",
    "end",
    "speed",
    "climb",
    "descent",
    "endurance",
    "reserve",
    "altitude",
    "payload",
    "allowance",
)
MAX_VEHICLES = 1000
_IMPORTED = (".kml", ".kmz", ".gpx", ".geojson", ".csv", ".plan", ".waypoints", ".poly", ".tsp", ".vrp")

_SEPARATION = 5_000
_RESERVE = 200_000
# PX4's own default rates for a multicopter in a mission.
_CLIMB, _TAKE_OFF, _DESCENT = 3_000, 1_500, 1_500
_LOWEST_LAYER = 30_000
_STEPPED_SPEED = 10_000
# For real aircraft, as measured on PX4's default multicopter.
_ACCELERATION, _SETTLING = 2_500, 2_000
_REAL_MARGIN, _REAL_SLACK, _LOWEST_REAL = 5_000, 4_000, 5_000
_UNSET = -1


def _read_vehicle(field: Field, root: Field, places: Places, real: bool) -> Vehicle:
    field.only(*VEHICLE_KEYS)
    if not re.fullmatch(r"[^\x00-\x1f]{1,64}", field["id"].text()):
        field["id"].fail("a vehicle's id has at most 64 characters, on one line")
    start = places.point(field["start"])
    speed = field["speed"].scaled(_STEPPED_SPEED if root["steps"] else None, least=0.01, most=1000)
    vehicle = Vehicle(
        id=field["id"].text(),
        start=start,
        end="site" if root["landing_sites"].node.value else start,
        speed=speed,
        climb=field["climb"].scaled(min(speed, _TAKE_OFF if real else _CLIMB), least=0.01, most=1000),
        descent=field["descent"].scaled(min(speed, _DESCENT), least=0.01, most=1000),
        altitude=field["altitude"].scaled(_UNSET, most=20_000),
        endurance=field["endurance"].scaled(UNLIMITED, least=0.001),
        reserve=field["reserve"].scaled(_RESERVE, most=0.99, unit=MILLION),
        payload=field["payload"].scaled(UNLIMITED),
        allowance=field["allowance"].scaled((speed * MILLI // _ACCELERATION + _SETTLING) * real, most=600),
    )
    if real and not field["endurance"]:
        field["endurance"].fail("a real aircraft needs its endurance")
    if real and 0 <= vehicle.altitude < _LOWEST_REAL:
        field["altitude"].fail(f"a real aircraft flies at least {_LOWEST_REAL // MILLI} m up")
    end = field["end"]
    if end.is_list or end.is_mapping:
        return replace(vehicle, end=places.point(end))
    if end and end.choice("any"):
        return replace(vehicle, end="any")
    return vehicle


def _free_layers(vehicles: Sequence[Vehicle], separation: int) -> Iterator[int]:
    spacing = layer_spacing(separation or _SEPARATION)
    altitude = _LOWEST_LAYER
    while True:
        if all(
            vehicle.altitude == _UNSET or abs(vehicle.altitude - altitude) >= spacing for vehicle in vehicles
        ):
            yield altitude
        altitude += spacing


def _read_vehicles(root: Field, places: Places, separation: int, real: bool) -> tuple[Vehicle, ...]:
    by_id: dict[str, Vehicle] = {}
    for item in root["vehicles"]:
        vehicle = _read_vehicle(item, root, places, real)
        if by_id.setdefault(vehicle.id, vehicle) is not vehicle:
            item["id"].fail(f"another vehicle is also named {vehicle.id!r}")
    if not 0 < len(by_id) <= MAX_VEHICLES:
        root["vehicles"].fail(f"a mission needs from 1 to {MAX_VEHICLES} vehicles")
    vehicles = [by_id[name] for name in sorted(by_id)]
    layers = _free_layers(vehicles, separation)
    return tuple(replace(one, altitude=next(layers)) if one.altitude == _UNSET else one for one in vehicles)


def _check_pads(root: Field, mission: Mission, places: Places) -> None:
    barriers = Barriers(mission)
    pads = [item[key] for item in root["vehicles"] for key in ("start", "end")] + list(root["landing_sites"])
    for pad in pads:
        if pad.is_list or pad.is_mapping:
            point: Point = places.point(pad)
            if barriers.breach(point, point):
                pad.fail("lies in a no-fly zone, in the margin or outside the geofence")
    for item in root["vehicles"]:
        if 4 * places.extent * MILLI > MAX_LEG_TIME * mission.fleet[item["id"].text()].speed:
            item["speed"].fail("is too slow for a mission this wide: one leg could take weeks")


def mission_from(root: Field, real: bool = False) -> Mission:
    """For `real` aircraft, the keys that allow for physics default to more than nothing."""
    require_document(root, "a mission")
    root.check_version()
    if not root["kind"]:
        root.only(*KEYS, *(key for name in KINDS for key in kind_named(name).keys))
    kind = kind_named(root["kind"].choice(*KINDS))
    root.only(*KEYS, *kind.keys)
    origin = read_origin(root["origin"])
    if real and not origin:
        root["origin"].fail("real aircraft need to know where on Earth the mission is")
    places = Places(origin)
    separation = root["separation"].scaled(_SEPARATION, most=10_000)
    mission = Mission(
        vehicles=_read_vehicles(root, places, separation, real),
        job=kind.read_job(root, places),
        origin=origin,
        separation=separation,
        deadline=root["deadline"].scaled(UNLIMITED),
        no_fly=tuple(sorted({places.zone(item) for item in root["no_fly"]})),
        geofence=places.polygon(root["geofence"]) if root["geofence"] else (),
        margin=root["margin"].scaled(_REAL_MARGIN * real, most=10_000),
        slack=root["slack"].scaled(_REAL_SLACK * real, most=600),
        relaunch=root["relaunch"].choice("operator", "auto") if root["relaunch"] else "",
        radio_range=root["radio"].only("range")["range"].scaled(least=1) if root["radio"] else 0,
    )
    _check_pads(root, mission, places)
    kind.check_team(root, mission)
    return mission


def read_mission(path: Path, real: bool = False) -> Mission:
    try:
        return mission_from(read_document(path), real)
    except InputError:
        if path.suffix.lower() in _IMPORTED and path.is_file():
            raise InputError(path, "is not a mission; `uav-planner import` makes one of it") from None
        raise
