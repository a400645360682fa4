"""Reads a mission from YAML or JSON."""

import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from uav_planner.airspace.surface import ground_limits
from uav_planner.flight.items import with_time_to_act
from uav_planner.formats.mission.heights import SEPARATION, UNSET, job_places, with_heights
from uav_planner.formats.mission.places import Places, read_origin
from uav_planner.formats.mission.terrain import TerrainReader
from uav_planner.formats.mission.wind import read_wind
from uav_planner.formats.syntax.document import read_document, require_document
from uav_planner.formats.syntax.field import Field
from uav_planner.kind import KINDS, format_named
from uav_planner.model.errors import InputError
from uav_planner.model.geometry import Point
from uav_planner.model.mission import Mission, Vehicle
from uav_planner.model.units import MAX_LEG_TIME, MILLI, MILLION, UNLIMITED
from uav_planner.model.wind import CALM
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
    "terrain",
    "clearance",
    "ceiling",
    "wind",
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
    "top_speed",
    "climb_surcharge",
)
MAX_VEHICLES = 1000
_IMPORTED = (".kml", ".kmz", ".gpx", ".geojson", ".csv", ".plan", ".waypoints", ".poly", ".tsp", ".vrp")

_RESERVE = 200_000
# PX4's own default rates for a multicopter in a mission.
_CLIMB, _TAKE_OFF, _DESCENT = 3_000, 1_500, 1_500
_STEPPED_SPEED = 10_000
# For real aircraft, as measured on PX4's default multicopter.
_ACCELERATION, _SETTLING = 2_500, 2_000
_REAL_MARGIN, _REAL_SLACK, _LOWEST_REAL = 5_000, 4_000, 5_000
_LOWEST_REAL_TARGET = 3_000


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
        altitude=field["altitude"].scaled(UNSET, most=20_000),
        endurance=field["endurance"].scaled(UNLIMITED, least=0.001),
        reserve=field["reserve"].scaled(_RESERVE, most=0.99, unit=MILLION),
        payload=field["payload"].scaled(UNLIMITED),
        allowance=field["allowance"].scaled((speed * MILLI // _ACCELERATION + _SETTLING) * real, most=600),
        top_speed=field["top_speed"].scaled(0, least=0.01, most=1000),
        climb_surcharge=field["climb_surcharge"].scaled(0, most=10),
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


def _read_vehicles(root: Field, places: Places, real: bool) -> tuple[Vehicle, ...]:
    by_id: dict[str, Vehicle] = {}
    for item in root["vehicles"]:
        vehicle = _read_vehicle(item, root, places, real)
        if by_id.setdefault(vehicle.id, vehicle) is not vehicle:
            item["id"].fail(f"another vehicle is also named {vehicle.id!r}")
    if not 0 < len(by_id) <= MAX_VEHICLES:
        root["vehicles"].fail(f"a mission needs from 1 to {MAX_VEHICLES} vehicles")
    return tuple(by_id[name] for name in sorted(by_id))


def _check_pads(root: Field, mission: Mission, places: Places) -> None:
    barriers, (zones, edges) = Barriers(mission), ground_limits(mission)
    of_the_ground = Barriers(replace(mission, no_fly=zones, geofence=edges[0] if edges else ()))
    pads = [item[key] for item in root["vehicles"] for key in ("start", "end")] + list(root["landing_sites"])
    for pad in pads:
        if pad.is_list or pad.is_mapping:
            point: Point = places.point(pad)
            if barriers.breach(point, point):
                pad.fail("lies in a no-fly zone, in the margin or outside the geofence")
            if mission.terrain and of_the_ground.breach(point, point):
                pad.fail(
                    "lies at the terrain's edge, or where it is too steep for the clearance and the ceiling"
                )
    for item in root["vehicles"]:
        vehicle = mission.fleet[item["id"].text()]
        if mission.wind.speed >= vehicle.speed:
            root["wind"]["speed"].fail(
                f"{vehicle.id} flies no faster than this, and could not hold its place"
            )
        if 4 * places.extent * MILLI > MAX_LEG_TIME * min(vehicle.speed, vehicle.top_speed or UNLIMITED):
            item["speed"].fail("is too slow for a mission this wide: one leg could take weeks")


def mission_from(root: Field, real: bool = False) -> Mission:
    """For `real` aircraft, the keys that allow for physics default to more than nothing."""
    require_document(root, "a mission")
    root.check_version()
    if not root["kind"]:
        root.only(*KEYS, *(key for name in KINDS for key in format_named(name).keys))
    job_format = format_named(root["kind"].choice(*KINDS))
    root.only(*KEYS, *job_format.keys)
    origin = read_origin(root["origin"])
    if real and not origin:
        root["origin"].fail("real aircraft need to know where on Earth the mission is")
    terrain = TerrainReader(root["terrain"], origin) if root["terrain"] else None
    datum = terrain.datum(root["origin"], origin) if terrain else 0
    origin = origin._replace(altitude=datum) if origin and terrain else origin
    places = Places(origin)
    separation = root["separation"].scaled(SEPARATION, most=10_000)
    mission = Mission(
        vehicles=_read_vehicles(root, places, real),
        job=job_format.read(root, places),
        origin=origin,
        separation=separation,
        deadline=root["deadline"].scaled(UNLIMITED),
        no_fly=tuple(sorted({places.zone(item) for item in root["no_fly"]})),
        geofence=places.polygon(root["geofence"]) if root["geofence"] else (),
        margin=root["margin"].scaled(_REAL_MARGIN * real, most=10_000),
        slack=root["slack"].scaled(_REAL_SLACK * real, most=600),
        relaunch=root["relaunch"].choice("operator", "auto") if root["relaunch"] else "",
        radio_range=root["radio"].only("range")["range"].scaled(least=1) if root["radio"] else 0,
        ceiling=root["ceiling"].scaled(UNLIMITED, least=1, most=20_000),
        wind=read_wind(root["wind"]) if root["wind"] else CALM,
    )
    if terrain:
        mission = replace(mission, terrain=terrain.terrain(places, origin, datum, job_places(mission)))
    mission = job_format.settle(root, with_heights(root, mission))
    for item in root["targets"] if real else ():
        if item["height"].scaled(UNLIMITED) < _LOWEST_REAL_TARGET:
            item["height"].fail(f"a real aircraft hovers at least {_LOWEST_REAL_TARGET // MILLI} m up")
    if real and any(target.actions for target in mission.job.targets):
        job: Any = mission.job
        mission = replace(mission, job=replace(job, targets=tuple(map(with_time_to_act, job.targets))))
    _check_pads(root, mission, places)
    job_format.check_team(root, mission)
    return mission


def read_mission(path: Path, real: bool = False) -> Mission:
    try:
        return mission_from(read_document(path), real)
    except InputError:
        if path.suffix.lower() in _IMPORTED and path.is_file():
            raise InputError(path, "is not a mission; `uav-planner import` makes one of it") from None
        raise


def readings_of(path: Path) -> list[Mission]:
    """As simulated aircraft read it, and as real ones do if they can. A team has one of them."""
    readings = [read_mission(path)]
    with suppress(InputError):
        readings.append(read_mission(path, real=True))
    return readings
