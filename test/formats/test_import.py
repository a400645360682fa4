import json

import pytest

from support import samples
from support.missions import public_data, tasks_in
from uav_planner.api import InputError, plan
from uav_planner.cli.main import main
from uav_planner.formats.importing import read_any


def places(mission):
    return [(target["at"]["lat"], target["at"]["lon"]) for target in mission["targets"]]


@pytest.mark.parametrize("name", samples.POINT_FILES)
def test_points_become_targets(imported, name):
    mission, said = imported({name: samples.POINT_FILES[name]}, "--vehicles", 3)
    assert places(mission) == [samples.MAST, samples.WELL] and len(mission["vehicles"]) == 3
    assert "took from" in said and "assumed" in said and len(tasks_in(plan(mission)["routes"])) == 2


def test_a_plan_brings_its_home_speed_holds_fences_and_rally_points(imported):
    mission, _ = imported({"a.plan": samples.POINT_FILES["a.plan"]}, "--vehicles", 2)
    assert (
        mission["origin"] == {"lat": 47.399, "lon": 8.499, "alt": 480}
        and mission["targets"][0]["service"] == 6
    )
    assert [(one["speed"], one["altitude"], "end" in one) for one in mission["vehicles"]] == [
        (7, 40, False),
        (7, 48, True),
    ]
    assert (
        len(mission["geofence"]) == 4
        and mission["no_fly"][0]["ellipse"]["radii"] == [50, 50]
        and len(mission["landing_sites"]) == 1
    )


def test_litchi_gives_its_hover_and_its_height_in_feet(imported):
    mission, _ = imported({"l.csv": samples.POINT_FILES["litchi.csv"]})
    assert mission["targets"][0]["service"] == 6 and mission["vehicles"][0]["altitude"] == 30.48


def test_an_area_becomes_a_search_or_by_its_name_a_zone(imported):
    search, said = imported({"area.kml": samples.AREA_KML, "a.csv": samples.CSV})
    assert (
        search["kind"] == "search"
        and "left out: 2 points" in said
        and plan(search, effort=0.05)["probability"] > 0.9
    )
    route, _ = imported(
        {"a.csv": samples.CSV, "area.kml": samples.AREA_KML.replace("FOLDER", "No-fly zones")}
    )
    assert (
        route["kind"] == "route"
        and [(one["lat"], one["lon"]) for one in route["no_fly"][0]["polygon"]] == samples.AREA
    )


@pytest.mark.parametrize(
    "content",
    [
        samples.CSV.encode("utf-8-sig"),
        samples.CSV.replace("\n", "\r\n").replace(",", "\t").encode("utf-16"),
        samples.CSV.encode("cp1252"),
        "Survey of 3 May\n\nNAME;Latitude (deg);LONGITUDE;\nMäst;47,4025;8,505;\n;;;\nwell;47,395;8,49;\n",
        'sep=,\nLon,Lat,Name\n"8,505","47,4025", Mäst \n"8,49","47,395",well',
        'name,lat,lon\nMäst,"47°24\'09""N",8°30′18″E\nwell,N 47 23.7,8:29:24\n',
    ],
)
def test_a_table_is_the_same_however_it_was_saved(imported, content):
    assert imported({"b.csv": content})[0] == imported({"a.csv": samples.CSV})[0]


def test_another_code_page_can_be_named(imported):
    content = samples.CSV.replace("Mäst", "Мачта").encode("cp1251")
    assert "--encoding" in imported({"a.csv": content})[1]
    assert imported({"a.csv": content}, "--encoding", "cp1251")[0]["targets"][0]["id"] == "Мачта"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("47.4,8.5\n47.5,8.6\n", "no header"),
        (
            "lat,lon\n151.2,-33.9\n",
            "line 2: a latitude of 151.2 is impossible; latitude and longitude seem to be swapped",
        ),
        (
            "lat,lon\n47.4,8.5\n47.41,8.5\n8.51,47.4\n",
            "line 4: 8.51, 47.4 is more than 250 km from most other places; "
            "latitude and longitude seem to be swapped",
        ),
        ("lat,lon\n47.4,8.55\n47.401,-8.551\n47.402,8.552\n", "line 3: 47.401, -8.551 is more than"),
        ("lat,lon,service (days)\n47.4,8.5,2\n", "column 'service (days)': a time's unit"),
        ("kind: route\nvehicles:\n", "is a mission already"),
        ("lat,lon\n8.5E,47.4N\n", "swapped"),
        ("lat,lon\n47,4,8,5\n", "decimal comma"),
        ("lat,lon\n47.4,east\n", "line 2: expected a longitude"),
        ("lat;lon;service\n47.4;8.5;1,500\n", "thousands"),
        (
            "lat;lon;service\n47,4;8,5;1.500\n",
            "line 2: '1.500' for service could",
        ),
        ("x,y\n462000,5250000\n", "not a latitude and longitude"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><kml>&b;</kml>', "entities"),
        ("<kml><Placemark></kml>", "line 1: is not valid XML"),
        (samples.TSP.replace("4 0 4e1\n", ""), "DIMENSION is 4, but 3"),
        ("DIMENSION: 2\nEDGE_WEIGHT_TYPE: EXPLICIT\n", "no coordinates"),
        ("", "is empty"),
    ],
)
def test_an_ambiguous_or_broken_file_is_refused_with_the_cause(imported, content, message):
    mission, said = imported({"file.txt": content})
    assert mission is None and "file.txt" in said and message in said


@pytest.mark.parametrize(
    "rows", ["-16.8,179.999\n-16.8,-179.999", "89.999,0\n89.999,180"], ids=["the antimeridian", "the pole"]
)
def test_short_hops_stay_short_anywhere_on_earth(imported, rows):
    mission, _ = imported({"a.csv": f"lat,lon\n{rows}\n"}, "--altitude", 0)
    assert 420 < plan(mission)["objective"] < 450


def test_benchmarks_keep_their_own_conventions(imported):
    assert plan(imported({"a.tsp": samples.TSP})[0])["objective"] == 140
    assert [one["start"] for one in imported({"a.tsp": samples.TSP}, "--vehicles", 2)[0]["vehicles"]] == [
        [0, 0],
        [30, 0],
    ]
    assert plan(imported({"a.vrp": samples.CVRP})[0])["objective"] == 200
    assert plan(imported({"a.txt": samples.SOLOMON})[0])["objective"] == 2


def test_a_mission_can_be_written_as_json(tmp_path):
    (tmp_path / "a.vrp").write_text(samples.CVRP)
    assert main(["import", str(tmp_path / "a.vrp"), "-o", str(tmp_path / "m.json")]) == 0
    assert json.loads((tmp_path / "m.json").read_text())["vehicles"][0]["payload"] == 5


def test_every_public_sample_imports_and_plans(imported):
    for path in sorted(public_data("gcs").iterdir()):
        mission, said = imported({path.name: path.read_bytes()}, "--vehicles", 3)
        assert mission, said
        result = plan(mission, effort=0.02)
        assert result["routes"] and not result["unserved"], path.name


@pytest.mark.parametrize(
    ("name", "vehicles", "metres"), [("solomon/C101.txt", 10, 828.94), ("cvrplib/A-n32-k5.vrp", 5, 787.08)]
)
def test_public_benchmarks_reach_their_known_optima(imported, name, vehicles, metres):
    result = plan(imported({"instance": public_data(name).read_bytes()})[0], effort=0.3)
    legs = [
        abs(complex(b["x"] - a["x"], b["y"] - a["y"]))
        for route in result["routes"]
        for a, b in zip(route["waypoints"], route["waypoints"][1:], strict=False)
    ]
    assert (len(result["routes"]), sum(legs)) == (vehicles, pytest.approx(metres, abs=0.01))


def test_one_stray_byte_is_named_rather_than_garbling_every_name(tmp_path):
    (tmp_path / "a.csv").write_bytes(samples.CSV.encode().replace(b"well", b"w\xebll"))
    with pytest.raises(InputError, match=r"line 3.*not UTF-8"):
        read_any(tmp_path / "a.csv")
