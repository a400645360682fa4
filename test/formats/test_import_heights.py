"""An import flies at the heights that the operator meant, with the camera work, and says what it took."""

import json

import numpy as np
import pytest
import rasterio
import yaml
from shapely import geometry

from support import operators
from support.missions import route, vehicle
from support.operators import (
    HOME,
    dji,
    dji_point,
    lat_lon,
    lon_lat,
    metres,
    qgc,
    row,
    survey,
    waypoints,
    zipped,
)
from uav_planner.api import plan
from uav_planner.cli.main import main


def flown(mission):
    """The z of each target, from west to east."""
    stops = [
        one for route in plan(mission, effort=0.02)["routes"] for one in route["waypoints"] if one["task"]
    ]
    return [round(one["z"]) for one in sorted(stops, key=lambda one: (one["x"], one["z"]))]


def slope(tmp_path):
    """It rises 1 m in 10 to the east."""
    step, path = 0.0003, tmp_path / "dem.tif"
    longitudes = HOME["lon"] - 100 * step + step * (np.arange(200) + 0.5)
    heights = HOME["alt"] + operators.PLANE(longitudes, np.full(200, HOME["lat"]))[0] / 10
    transform = rasterio.transform.from_origin(HOME["lon"] - 100 * step, HOME["lat"] + 100 * step, step, step)
    with rasterio.open(path, "w", "GTiff", 200, 200, 1, "EPSG:4326", transform, "float32") as file:
        file.write(np.tile(heights, (1, 200, 1)))
    return path


@pytest.mark.parametrize("vehicles", [1, 2])
@pytest.mark.parametrize(
    ("rows", "heights", "told"),
    [
        ([row(22, None, 8), row(16, (100, 0), 70), row(16, (-200, 0), 70)], [70, 70], "70 m above home"),
        ([row(16, (100, 0), 735, 0), row(16, (200, 0), 890, 0)], [35, 190], "735, 890 m above the sea"),
        ([row(16, (100, 0), 20), row(16, (100, 0), 45)], [20, 45], "20, 45 m above home"),
        ([row(16, (100, 0), 65, 0)], [65], "would be below home, at 700 m, and so is taken as above home"),
    ],
)
def test_each_waypoint_keeps_its_height(imported, rows, heights, told, vehicles):
    for name, text in (("a.waypoints", waypoints(*rows)), ("a.plan", qgc(*rows))):
        mission, said = imported({name: text}, "--vehicles", vehicles)
        assert flown(mission) == heights and told in said


def test_a_height_below_home_is_named_with_what_was_taken(imported):
    mission, said = imported({"a.waypoints": waypoints(row(16, (100, 0), 40), row(16, (200, 0), 650, 0))})
    assert flown(mission) == [40, 40] and "line 4 (650 m above the sea)" in said


@pytest.mark.parametrize(
    ("text", "flag"),
    [
        (waypoints(row(16, (100, 0), 40, 10)), "--terrain"),
        (waypoints(row(16, (100, 0), 740, 0), ground=0), "--ground"),
        (qgc(survey(200, 50, DistanceMode=4)), "--terrain"),
        (
            dji(
                "<w:executeHeightMode>WGS84</w:executeHeightMode>"
                + dji_point(0, "<w:executeHeight>800</w:executeHeight>")
            ),
            "--altitude",
        ),
    ],
)
def test_a_dangerous_guess_is_refused_with_the_flag_that_settles_it(imported, text, flag):
    mission, said = imported({"file": text})
    assert mission is None and flag in said
    assert imported(
        {"file": text}, *{"--terrain": ["--flat"], "--ground": [flag, 700]}.get(flag, [flag, 50])
    )[0]


def test_over_terrain_each_frame_gives_the_same_point_in_the_air(imported, tmp_path):
    rows = row(16, (100, 0), 60, 3), row(16, (200, 0), 760, 0), row(16, (300, 0), 30, 10)
    mission, said = imported({"a.waypoints": waypoints(*rows)}, "--terrain", slope(tmp_path))
    assert [round(target["height"]) for target in mission["targets"]] == [50, 40, 30]
    assert flown(tmp_path / "out.yaml") == [60, 60, 60] and "above the ground below" in said


@pytest.mark.parametrize(
    "item",
    [survey(200, 55), survey(200, 755, DistanceMode=2), survey(200, 755, DistanceToSurfaceRelative=False)],
)
def test_a_survey_is_flown_at_its_own_height(imported, item):
    mission, _ = imported({"a.plan": qgc(row(22, (0, 0), 8), item)})
    assert mission["vehicles"][0]["altitude"] == 55 and mission["swath"] == 20


def test_surveys_that_differ_are_both_named_and_each_can_be_had_alone(imported):
    files = {"a.plan": qgc(survey(200, 90, 50), survey(500, 25, 12))}
    assert "1 at 90 m with a swath of 50 m; 2 at 25 m with a swath of 12 m" in imported(files)[1]
    second, _ = imported(files, "--survey", 2, "--stay-inside")
    assert (second["vehicles"][0]["altitude"], second["swath"], len(second["map"]["areas"])) == (
        25,
        12,
        1,
    ) and second["stay_inside"]


def test_a_surveys_photographs_keep_their_spacing(imported):
    mission, _ = imported({"a.plan": qgc(survey(200, 60, 30, AdjustedFootprintFrontal=12))})
    assert [120 * np.tan(np.radians(angle / 2)) for angle in mission["camera"]["fov"]] == pytest.approx(
        [30, 12], abs=0.01
    )


def test_a_corridor_is_covered_at_its_width(imported):
    mission, _ = imported({"a.plan": qgc(operators.CORRIDOR)})
    track = geometry.LineString(
        [(one["x"], one["y"]) for one in plan(mission, effort=0.1)["routes"][0]["waypoints"]]
    )
    wanted = geometry.LineString([(50, 0), (400, 0), (400, 300)]).buffer(30, cap_style=2)
    assert track.buffer(10).intersection(wanted).area > 0.98 * wanted.area


def test_a_structure_scan_keeps_its_layers_and_its_stand_off(imported):
    mission, _ = imported({"a.plan": qgc(operators.STRUCTURE)})
    tower = geometry.box(190, -10, 210, 10)
    assert {target["height"] for target in mission["targets"]} == {25, 35, 45}
    assert min(
        tower.distance(geometry.Point(metres(one["at"]))) for one in mission["targets"]
    ) == pytest.approx(35, abs=0.1)
    west = min(mission["targets"], key=lambda one: abs(complex(*metres(one["at"])) - 155))
    assert west["actions"] == [{"heading": pytest.approx(90, abs=0.1)}, {"photo": 1}]


def test_camera_commands_become_actions_and_the_rest_is_named(imported):
    mission, said = imported({"a.waypoints": operators.CAMERA})
    assert [one["actions"] for one in mission["targets"]] == [
        [{"gimbal": -30}, {"heading": 120}, {"photo": 3}],
        [{"gimbal": -90}, {"video": "start"}],
    ]
    assert mission["targets"][0]["service"] == 5 and "a region of interest" in said


@pytest.mark.parametrize(("place", "end"), [((600, 50), (600, 50)), (None, (300, 0)), ((1, 1), (0, 0))])
def test_the_landing_place_is_the_end(imported, place, end):
    mission, _ = imported({"a.waypoints": waypoints(row(16, (300, 0), 40), row(21, place))})
    last = plan(mission, effort=0.02)["routes"][0]["waypoints"][-1]
    assert (last["x"], last["y"]) == pytest.approx(end, abs=0.2)


def test_litchi_keeps_each_height_and_its_camera_work(imported):
    rows = [
        [*lat_lon(100 * number, 0), height, kind, -1 + 46 * (kind == 4)]
        for number, (height, kind) in enumerate([(12, 1), (64, 4), (33, -1)])
    ]
    text = "latitude,longitude,altitude(m),actiontype1,actionparam1\n" + "".join(
        ",".join(map(str, one)) + "\n" for one in rows
    )
    mission, _ = imported({"a.csv": text})
    assert flown(mission) == [12, 64, 33]
    assert [one.get("actions") for one in mission["targets"]] == [[{"photo": 1}], [{"heading": 45}], None]


@pytest.mark.parametrize("name", ["dji.kml", "dji.kmz"])
def test_dji_gives_heights_speed_and_actions(imported, name):
    mission, said = imported({name: operators.FILES[name]})
    assert flown(mission) == [75, 35] and mission["vehicles"][0]["speed"] == 6 and "the action zoom" in said
    assert (mission["targets"][1]["actions"], mission["targets"][1]["service"]) == (
        [{"gimbal": -60}, {"photo": 1}],
        4,
    )


def test_djis_waylines_stand_in_for_an_empty_template(imported):
    home = f"<w:takeOffRefPoint>{HOME['lat']},{HOME['lon']},724</w:takeOffRefPoint>"
    lines = dji(
        "<w:executeHeightMode>WGS84</w:executeHeightMode>"
        + dji_point(90, "<w:executeHeight>770</w:executeHeight>"),
        home,
    )
    assert flown(
        imported({"a.kmz": zipped({"wpmz/template.kml": dji(""), "wpmz/waylines.wpml": lines})})[0]
    ) == [46]


def test_a_tables_heights_are_named_until_their_datum_is_given(imported):
    files = {
        "a.csv": "wp_name,X [m],Y [m],xcoord,ycoord,height\nsilo,741000,6301000,{},{},745\n".format(
            *lon_lat(0, 0)
        )
    }
    mission, said = imported(files)
    assert (
        mission["targets"] == [{"id": "silo", "at": {"lat": HOME["lat"], "lon": HOME["lon"]}}]
        and "--heights" in said
    )
    assert flown(imported(files, "--heights", "sea", "--ground", 700)[0]) == [45]


def test_a_line_with_trailing_commas_does_not_spoil_the_points(imported):
    line = (
        "<Placemark><LineString><coordinates>\n149,-33, 5,\n149.1,-33, "
        "5,\n</coordinates></LineString></Placemark>"
    )
    mission, said = imported({"a.kml": f"<kml>{dji_point(0, '')}{line}</kml>"})
    assert len(mission["targets"]) == 1 and "left out of a.kml: line" in said


@pytest.mark.parametrize("form", ["qgc", "wpl", "kml", "geojson"])
def test_an_exported_plan_comes_back_with_the_same_places_heights_and_actions(imported, tmp_path, form):
    tasks = [
        {
            "id": "a",
            "at": [300, 0],
            "height": 12,
            "service": 20,
            "actions": [{"heading": 0}, {"gimbal": -45}, {"photo": 2}],
        },
        {
            "id": "b",
            "at": [310, 200],
            "height": 70,
            "service": 9,
            "actions": [{"photo": 1}, {"heading": 200}, {"video": "start"}],
        },
        {"id": "c", "at": [-100, 100]},
    ]
    zone = {"ellipse": {"center": [150, 0], "radii": [40, 40]}}
    (tmp_path / "m.json").write_text(
        json.dumps(route([vehicle(altitude=40)], tasks, origin=HOME, no_fly=[zone]))
    )
    files = [str(tmp_path / name) for name in ("m.json", "p.json")]
    assert (
        main(["plan", files[0], "-o", files[1]])
        == main(["export", *files, "--format", form, "--out", str(tmp_path / "out")])
        == 0
    )
    back, _ = imported({path.name: path.read_bytes() for path in sorted((tmp_path / "out").iterdir())})
    found = sorted(back["targets"], key=lambda one: metres(one["at"])[0])
    for task, target in zip([tasks[2], *tasks[:2]], found, strict=True):
        assert metres(target["at"]) == pytest.approx(task["at"], abs=0.1) and target["height"] == task.get(
            "height", 40
        )
        assert (target.get("actions"), target.get("service")) == (task.get("actions"), task.get("service"))
    assert back["no_fly"][0]["ellipse"]["radii"] == [40, 40]
    if form == "kml":
        text = (tmp_path / "out/team.kml").read_text()
        assert "relativeToGround" not in text and ",712 " in text


def test_an_export_names_what_an_autopilot_cannot_hold(tmp_path, capsys):
    zones = [{"ellipse": {"center": [60 * number, -300], "radii": [20, 9]}} for number in range(80)]
    area = {"polygon": [[0, 0], [1500, 0], [1500, 1500], [0, 1500]], "probability": 1}
    mission = {
        "kind": "search",
        "origin": HOME,
        "vehicles": [vehicle(endurance=80_000)],
        "swath": 5,
        "map": {"areas": [area]},
        "no_fly": zones,
    }
    (tmp_path / "m.yaml").write_text(yaml.dump(mission))
    files = [str(tmp_path / name) for name in ("m.yaml", "p.json")]
    assert (
        main(["plan", files[0], "-o", files[1], "--effort", "0.01"])
        == main(["export", *files, "--format", "qgc", "--out", str(tmp_path)])
        == 0
    )
    fence, said = json.loads((tmp_path / "uav1.plan").read_text())["geoFence"], capsys.readouterr().out
    assert 0 < len(fence["circles"]) + sum(len(one["polygon"]) for one in fence["polygons"]) <= 64
    assert "holds only 64 points" in said and "items, and autopilots hold 500" in said


def test_a_mission_in_a_legacy_code_page_says_so(tmp_path, caplog):
    (tmp_path / "m.yaml").write_bytes(
        json.dumps(route([vehicle()], [{"id": "Mäst", "at": [9, 9]}]), ensure_ascii=False).encode("cp1252")
    )
    assert (
        main(["plan", str(tmp_path / "m.yaml")]) == 0
        and "m.yaml is read in the Western code page" in caplog.text
    )


def test_a_height_above_the_sea_that_is_only_a_little_below_home_is_not_taken_as_above_home(imported):
    mission, said = imported({"a.waypoints": waypoints(row(16, (200, 0), 110, 0), ground=130)})
    assert flown(mission) == [30] and "left out: the heights of" in said


def test_a_second_files_heights_count_from_its_own_home(imported):
    low, high = (json.loads(qgc(row(16, (x, 0), 40))) for x in (200, 400))
    high["mission"]["plannedHomePosition"] = [*lat_lon(350, 0), HOME["alt"] + 25]
    mission, _ = imported({"a.plan": json.dumps(low), "b.plan": json.dumps(high)}, "--vehicles", 1)
    assert flown(mission) == [40, 65]


def test_heights_that_are_not_used_are_named(imported):
    route = dji(
        dji_point(90, "<w:executeHeight>70</w:executeHeight>"), "<w:globalRTHHeight>95</w:globalRTHHeight>"
    )
    assert "the height of a return home, 95 m" in imported({"a.kml": route})[1]
    assert "heights of 77 m" in imported({"a.plan": qgc(row(16, (90, 0), 77), survey(300, 50))})[1]
