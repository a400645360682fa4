"""A mission as a Gazebo world: its place on Earth, its ground, its aircraft, and its targets and zones."""

import io
import math
from itertools import pairwise
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from uav_planner.airspace.outline import outline_of
from uav_planner.formats.mission.names import safe_names
from uav_planner.model.geometry import Point
from uav_planner.model.mission import Mission, pads_of
from uav_planner.model.terrain import Terrain
from uav_planner.model.units import BILLION, UNLIMITED, from_milli
from uav_planner.planning.check.heights import Ground

WORLD = "mission"
_SYSTEMS = {
    "physics": "Physics",
    "user-commands": "UserCommands",
    "scene-broadcaster": "SceneBroadcaster",
    "imu": "Imu",
    "air-pressure": "AirPressure",
    "magnetometer": "Magnetometer",
    "navsat": "NavSat",
}
_STEP = 0.004  # seconds, which PX4's models are made for
_MOST_SIDE, _MOST_SHOWN = 513, 2000
# In mm. A pad is a level slab, which stands this high above the ground under it.
_PAD, _PAD_TOP, _WALL_HEIGHT = 5_000, 100, 60_000
_GEAR = 0.24  # m from an x500's feet to its middle


def _add(parent: Element, path: str, *values: object, **attributes: str) -> Element:
    """`path` names nested elements, of which the last gets the values and the attributes."""
    *outer, tag = path.split("/")
    for name in outer:
        parent = SubElement(parent, name)
    element = SubElement(parent, tag, attributes)
    element.text = " ".join(f"{one:.12g}" if isinstance(one, float) else str(one) for one in values) or None
    return element


def _pose(parent: Element, place: Point, z: int, yaw: float = 0.0) -> None:
    _add(parent, "pose", *map(from_milli, (*place, z)), 0, 0, yaw)


def _fixture(world: Element, name: str) -> Element:
    model = _add(world, "model", name=f"{name}-fixture")  # no vehicle's name has a hyphen
    _add(model, "static", "true")
    return _add(model, "link", name="link")


def _part(link: Element, kind: str, place: Point, z: int, colour: str = "", yaw: float = 0.0) -> Element:
    """Returns its geometry."""
    part = _add(link, kind, name=f"{kind}{len(link)}")
    _pose(part, place, z, yaw)
    if colour:
        material = _add(part, "material")
        _add(material, "ambient", colour)
        _add(material, "diffuse", colour)
    return _add(part, "geometry")


def _heightmap(link: Element, terrain: Terrain, path: Path) -> bytes:
    """Gazebo needs a square picture with a side of 2**n + 1, whose brightest pixel is its greatest height."""
    from PIL import Image

    first = [edge + terrain.cell // 2 for edge in terrain.corner]
    width = (max(terrain.rows, terrain.columns, 2) - 1) * terrain.cell
    side = min((1 << (2 * width // terrain.cell).bit_length()) + 1, _MOST_SIDE)
    xs, ys = (np.linspace(start, start + width, side) for start in first)
    heights = Ground(terrain).under(*(axis.ravel() for axis in np.meshgrid(xs, ys[::-1]))).reshape(side, side)
    lowest, relief = int(heights.min()), max(float(np.ptp(heights)), 1.0)
    Image.fromarray(((heights - lowest) / relief * 65_535).clip(0, 65_535).astype(np.uint16)).save(
        picture := io.BytesIO(), "PNG"
    )
    middle = Point(*(start + width // 2 for start in first))
    for kind in ("collision", "visual"):
        # The physics takes its place from the pose, and the window from `pos`.
        place, z = (middle, lowest) if kind == "collision" else (Point(0, 0), 0)
        heightmap = _add(_part(link, kind, place, z), "heightmap")
        _add(heightmap, "uri", path.as_uri())
        _add(heightmap, "size", from_milli(width), from_milli(width), relief / 1000)
        if kind == "visual":
            _add(heightmap, "pos", *map(from_milli, (*middle, lowest)))
    return picture.getvalue()


def _pad_height(mission: Mission, pad: Point) -> int:
    corners = (
        Point(pad.x + east * _PAD // 2, pad.y + north * _PAD // 2) for east in (-1, 1) for north in (-1, 1)
    )
    return max(map(mission.ground, corners)) + _PAD_TOP if mission.terrain else 0


def _add_ground(world: Element, mission: Mission, folder: Path) -> dict[str, bytes]:
    link = _fixture(world, "ground")
    if not mission.terrain:
        for kind, colour in (("collision", ""), ("visual", "0.5 0.6 0.45 1")):
            _add(_part(link, kind, Point(0, 0), 0, colour), "plane/size", 20_000, 20_000)
        return {}
    slabs = _fixture(world, "pads")
    for pad in sorted(
        {*mission.job.landing_sites, *(pad for one in mission.vehicles for pad in pads_of(one))}
    ):
        for kind, colour in (("collision", ""), ("visual", "0.8 0.8 0.8 1")):
            _add(
                _part(slabs, kind, pad, _pad_height(mission, pad) - _PAD // 2, colour),
                "box/size",
                *[from_milli(_PAD)] * 3,
            )
    return {"terrain.png": _heightmap(link, mission.terrain, folder / "terrain.png")}


def _add_marks(world: Element, mission: Mission) -> None:
    """To be seen, and not to be hit."""
    link = _fixture(world, "marks")
    for target in mission.job.targets[:_MOST_SHOWN]:
        _add(
            _part(link, "visual", target.at, mission.ground(target.at) + target.height, "1 0.6 0 1"),
            "sphere/radius",
            1.5,
        )
    outlines = [(outline_of(zone), zone.top, "0.9 0.1 0.1 0.4") for zone in mission.no_fly]
    outlines += [(mission.geofence, 5_000, "0.9 0.8 0.1 0.4")] * bool(mission.geofence)
    walls = [
        (side, top, colour) for outline, top, colour in outlines for side in pairwise((*outline, outline[0]))
    ]
    for (a, b), top, colour in walls[:_MOST_SHOWN]:
        middle, height = Point((a.x + b.x) // 2, (a.y + b.y) // 2), top if top < UNLIMITED else _WALL_HEIGHT
        wall = _part(
            link,
            "visual",
            middle,
            mission.ground(middle) + height // 2,
            colour,
            math.atan2(b.y - a.y, b.x - a.x),
        )
        _add(wall, "box/size", math.dist(a, b) / 1000, 0.2, from_milli(height))


def world_files(mission: Mission, speedup: float, folder: Path) -> dict[str, bytes]:
    """By their names in the folder."""
    assert mission.origin
    root = Element("sdf", version="1.9")
    world = _add(root, "world", name=WORLD)
    physics = _add(world, "physics", type="ode")
    _add(physics, "max_step_size", _STEP)
    _add(physics, "real_time_factor", float(speedup))
    for file, name in _SYSTEMS.items():
        plugin = _add(world, "plugin", filename=f"gz-sim-{file}-system", name=f"gz::sim::systems::{name}")
        if name == "SceneBroadcaster":
            _add(plugin, "dynamic_pose_hertz", 10)
    _add(world, "gravity", 0, 0, -9.8)
    _add(world, "atmosphere", type="adiabatic")
    _add(_add(world, "light", name="sun", type="directional"), "direction", 0.5, -0.5, -0.7)
    place, (latitude, longitude, altitude) = _add(world, "spherical_coordinates"), mission.origin
    for tag, value in {
        "surface_model": "EARTH_WGS84",
        "world_frame_orientation": "ENU",
        "latitude_deg": latitude / BILLION,
        "longitude_deg": longitude / BILLION,
        "elevation": from_milli(altitude),
    }.items():
        _add(place, tag, value)
    files = _add_ground(world, mission, folder)
    _add_marks(world, mission)
    for vehicle, name in zip(mission.vehicles, safe_names(mission).values(), strict=True):
        aircraft = _add(world, "include")
        _add(aircraft, "uri", "model://x500")
        _add(aircraft, "name", name)
        _pose(aircraft, vehicle.start, _pad_height(mission, vehicle.start) + round(1000 * _GEAR))
    indent(root)
    return files | {f"{WORLD}.sdf": tostring(root)}
