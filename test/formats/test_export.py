import json
from xml.etree import ElementTree

import mavsdk
import pytest
import yaml
from mavsdk.plugins.mission_raw.mission_raw import MissionRaw
from pymavlink import mavwp
from pyproj import Geod

from support.missions import ORIGIN, route, team
from support.px4_peer import Px4Peer
from uav_planner.cli.main import main

NAME = '</name><b>&amp; "it\'s" ]]>'


@pytest.fixture(
    params=[(47.4, 8.5), (-16.8, 179.9985), (78.2, 15.6)], ids=["Europe", "the antimeridian", "far north"]
)
def export(tmp_path, request):
    latitude, longitude = request.param
    places = [Geod(ellps="WGS84").fwd(longitude, latitude, bearing, 400)[:2] for bearing in (80, 100, 270)]
    tasks = [
        {"id": name, "at": {"lat": lat, "lon": lon}, "service": 7}
        for name, (lon, lat) in zip((NAME, "b", "c"), places, strict=True)
    ]
    vehicles = team(2)
    vehicles[1]["id"] = "../second one"
    fence = [[-900, -900], [900, -900], [900, 900], [-900, 900]]
    zone = {"ellipse": {"center": [0, 600], "radii": [50, 20]}}
    (tmp_path / "m.json").write_text(
        json.dumps(
            route(
                vehicles,
                tasks,
                origin={"lat": latitude, "lon": longitude, "alt": 100},
                objective="makespan",
                geofence=fence,
                no_fly=[zone],
            )
        )
    )
    assert main(["plan", str(tmp_path / "m.json"), "-o", str(tmp_path / "p.json")]) == 0

    def run(kind):
        assert (
            main(
                [
                    "export",
                    str(tmp_path / "m.json"),
                    str(tmp_path / "p.json"),
                    "--format",
                    kind,
                    "--out",
                    str(tmp_path / kind),
                ]
            )
            == 0
        )
        return sorted((tmp_path / kind).iterdir()), places

    return run


def are_all_near(wanted, found):
    return all(any(Geod(ellps="WGS84").inv(*place, *other)[2] < 0.1 for other in found) for place in wanted)


@pytest.mark.parametrize("kind", ["qgc", "wpl", "kml", "geojson"])
def test_a_round_trip_keeps_positions_within_ten_centimetres(export, tmp_path, kind):
    files, places = export(kind)
    assert main(["import", *map(str, files), "-o", str(tmp_path / "back.yaml")]) == 0
    back = yaml.safe_load((tmp_path / "back.yaml").read_text())
    assert are_all_near(places, [(one["at"]["lon"], one["at"]["lat"]) for one in back["targets"]])
    assert len(back["geofence"]) == 4 and back["no_fly"]


def test_mavsdks_own_importer_accepts_the_plan(export):
    files, places = export("qgc")
    assert [file.name for file in files] == ["second_one.plan", "uav1.plan"]
    configuration = mavsdk.Configuration.create_with_component_type(mavsdk.ComponentType.GROUND_STATION)
    with Px4Peer(ORIGIN, (0, 0), 2) as peer, mavsdk.Mavsdk(configuration) as link:
        link.add_any_connection(f"udpin://127.0.0.1:{peer.port}")
        missions = MissionRaw(link.first_autopilot(20))
        plans = [missions.import_qgroundcontrol_mission(str(file)) for file in files]
    items = [item for one in plans for item in one.mission_items]
    assert are_all_near(places, [(item.y / 1e7, item.x / 1e7) for item in items if item.param1 == 7])
    assert {item.param2 for item in items if item.command == 178} == {10}
    assert all(
        (one.mission_items[0].command, one.mission_items[-1].command, len(one.geofence_items)) == (22, 21, 36)
        for one in plans
    )


def test_pymavlink_reads_the_waypoints(export):
    files, places = export("wpl")
    holds = []
    for file in files:
        (loader := mavwp.MAVWPLoader()).load(str(file))
        holds += [(item.y, item.x) for item in loader.wpoints if item.param1 == 7]
    assert len(holds) == 3 and are_all_near(places, holds)


def test_names_stay_text_in_kml(export):
    (file,), _ = export("kml")
    assert NAME in [element.text for element in ElementTree.parse(file).iterfind(".//{*}Placemark/{*}name")]


def test_geojson_lines_never_span_the_globe(export):
    (file,), _ = export("geojson")
    geometries = [
        feature["geometry"]
        for feature in json.loads(file.read_text())["features"]
        if feature["properties"]["role"] == "route"
    ]
    lines = [
        line
        for one in geometries
        for line in (one["coordinates"] if one["type"] == "MultiLineString" else [one["coordinates"]])
    ]
    assert len(geometries) == 2 and all(
        max(x for x, *_ in line) - min(x for x, *_ in line) < 1 for line in lines
    )
