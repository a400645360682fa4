"""Lanes at any bearing, along corridors and inside areas, and the camera on them."""

import cmath
import json
import math
from itertools import pairwise

import numpy as np
import pytest
from shapely import geometry

from support.hills import ridge
from support.missions import ORIGIN, airborne, run, team, vehicle
from uav_planner.api import load_mission, plan, simulate
from uav_planner.model.errors import InputError


def field(degrees, length=900, width=180, at=100 + 50j):
    corners = (
        (one + at) * cmath.rect(1, math.radians(degrees))
        for one in (0, length, length + width * 1j, width * 1j)
    )
    return [[round(one.real, 2), round(one.imag, 2)] for one in corners]


def over(*polygons, vehicles=None, **keys):
    areas = [{"polygon": polygon, "probability": 1} for polygon in polygons]
    mission = {"kind": "search", "vehicles": vehicles or [vehicle(altitude=0)], "map": {"areas": areas}}
    return mission | ({} if "camera" in keys else {"swath": 30}) | keys


def track(flight):
    return geometry.LineString([(one["x"], one["y"]) for one in flight["waypoints"]])


def share_seen(shape, flights, swath=30):
    unseen = shape
    for flight in flights:
        unseen = unseen.difference(track(flight).buffer(swath / 2))
    return 1 - unseen.area / shape.area


def long_legs(flight, least):
    legs = (complex(*b) - complex(*a) for a, b in pairwise(track(flight).simplify(0.1).coords))
    return [math.degrees(cmath.phase(leg)) % 180 for leg in legs if abs(leg) > least]


@pytest.mark.parametrize("degrees", [10, 35, 71, 128])
def test_a_turned_field_takes_no_longer_than_one_along_the_grid(degrees):
    (flight,), (level,) = (plan(over(field(one)), effort=0.1)["routes"] for one in (degrees, 0))
    assert airborne(flight) < 1.05 * airborne(level) and len(flight["waypoints"]) < 16
    assert share_seen(geometry.Polygon(field(degrees)), [flight]) > 0.985


def test_each_part_of_a_map_gets_its_own_bearing():
    (flight,) = plan(over(field(20), field(110, at=300 + 50j)), effort=0.1)["routes"]
    bearings = np.array(long_legs(flight, 800))
    assert min((abs(bearings - one) < 2).sum() for one in (20, 110)) >= 6


def test_a_team_shares_a_turned_field_evenly():
    flights = plan(over(field(35), vehicles=team(3)), effort=0.1)["routes"]
    times = [airborne(one) for one in flights]
    assert len(times) == 3 and max(times) < 1.1 * min(times)
    assert share_seen(geometry.Polygon(field(35)), flights) > 0.98


def test_lanes_lie_across_a_strong_wind_and_along_a_steep_slope():
    square = field(0, 360, 360, 130 + 0j)
    windy = over(square, wind={"from": 270, "speed": 7})
    steep = over(square, vehicles=[vehicle(climb=1, descent=1)], terrain=ridge())
    for mission in (windy, steep):
        (flight,) = plan(mission, effort=0.1)["routes"]
        assert sum(abs(one - 90) < 3 for one in long_legs(flight, 250)) >= 10


def test_a_corridor_is_followed():
    line = [[50, 0], [600, 130], [900, 700], [1500, 650]]
    corridors = [{"line": line, "width": 60, "probability": 1}]
    (flight,) = plan(over(map={"corridors": corridors}), effort=0.1)["routes"]
    river = geometry.LineString(line)
    assert share_seen(river.buffer(30, cap_style=2), [flight]) > 0.97
    assert len(flight["waypoints"]) <= 10 and track(flight).length < 2.15 * river.length


def test_lanes_can_be_kept_inside_their_area():
    outline = [[0, 0], [600, 0], [600, 500], [420, 500], [420, 150], [180, 150], [180, 500], [0, 500]]
    (flight,) = plan(over(outline, stay_inside=True), effort=0.1)["routes"]
    lanes = geometry.LineString(track(flight).coords[1:-1])
    assert geometry.Polygon(outline).buffer(0.01).covers(lanes)
    assert share_seen(geometry.Polygon(outline), [flight]) > 0.97


def test_it_flies_straight_where_there_is_nothing_to_see():
    values = np.zeros((40, 40))
    values[:4, :4] = values[23:27, 36:] = np.arange(16).reshape(4, 4) + 1
    mission = over(map={"values": values.tolist(), "cell": 30, "first_row": "south"}, detection=0.6)
    (flight,) = plan(mission | {"vehicles": [vehicle(endurance=700)]}, effort=0.1)["routes"]
    assert not [one for one in flight["waypoints"] if 250 < one["x"] < 950]


CAMERA = {"fov": [90, 60], "overlap": [0.25, 0.7]}


@pytest.mark.parametrize("altitude", [20, 40])
def test_a_camera_spaces_lanes_and_photographs_by_the_height_and_is_off_on_the_way(tmp_path, altitude):
    mission = over(
        field(35, at=500 + 50j), vehicles=[vehicle(altitude=altitude)], camera=CAMERA, origin=ORIGIN
    )
    assert load_mission(mission).job.swath == 1500 * altitude
    paths = tmp_path / "mission.json", tmp_path / "plan.json"
    for path, data in zip(paths, (mission, result := plan(mission, effort=0.1)), strict=True):
        path.write_text(json.dumps(data))
    assert run("export", *paths, "--format", "qgc", "--out", tmp_path).returncode == 0
    items = json.loads((tmp_path / "uav1.plan").read_text())["mission"]["items"]
    flown = [
        item["params"][0] if item["command"] == 206 else "to"
        for item in items
        if item["command"] in (16, 206)
    ]
    spacing = pytest.approx(0.3 * 2 * altitude * math.tan(math.radians(30)), abs=0.01)
    assert (
        flown == ["to", spacing, *["to"] * (2 * 120 // altitude - 1), 0, "to"]
        and result["probability"] > 0.98
    )


def test_staying_inside_the_areas_does_not_leave_out_a_corridor():
    mission = over(field(0, 300, 90), stay_inside=True)
    mission["map"]["corridors"] = [{"line": [[0, 300], [400, 340]], "width": 30, "probability": 1}]
    assert plan(mission, effort=0.1)["probability"] > 0.9


def test_with_a_camera_the_survivor_photographs_what_a_lost_vehicle_did_not():
    mission = over(field(35), vehicles=team(2), camera=CAMERA)
    assert simulate(mission, lose=["uav2@90"], effort=0.1)["probability"] > 0.96


@pytest.mark.parametrize(
    "keys, cause",
    [
        ({"camera": {"fov": 200}}, "camera.fov"),
        ({"camera": {"fov": 60, "overlap": 70}}, "camera.overlap"),
        ({"camera": {"overlap": 0.5}}, "camera.fov"),
        ({"camera": CAMERA, "swath": 30}, "only one"),
        ({"camera": CAMERA}, "less than 0.1 m"),
        (
            {"map": {"corridors": [{"line": [[0, 0], [0, 0]], "width": 5, "probability": 1}]}},
            r"corridors\[0\].line",
        ),
    ],
)
def test_a_bad_camera_or_corridor_is_refused_with_its_place(keys, cause):
    with pytest.raises(InputError, match=cause):
        load_mission(over(field(0), **keys))
