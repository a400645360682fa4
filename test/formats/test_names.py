"""What the names and properties on an operator's map make of its shapes."""

import json

import pytest

from uav_planner.formats.assembly.site import Wishes
from uav_planner.formats.importing import imported_mission


def point(name, east=0):
    place = f"<Point><coordinates>{8.5 + east},47.399</coordinates></Point>"
    return f"<Placemark><name>{name}</name>{place}</Placemark>"


def ring(east, width=0.002):
    corners = (0, 0), (width, 0), (width, 0.002), (0, 0.002), (0, 0)
    return [[8.5 + east + x, 47.4 + y] for x, y in corners]


def polygon(name, east=0, more=""):
    text = " ".join(f"{x},{y}" for x, y in ring(east))
    outline = f"<outerBoundaryIs><LinearRing><coordinates>{text}</coordinates></LinearRing></outerBoundaryIs>"
    return f"<Placemark><name>{name}</name>{more}<Polygon>{outline}</Polygon></Placemark>"


def folder(name, *items):
    return f"<Folder><name>{name}</name>{''.join(items)}</Folder>"


@pytest.fixture
def imported(tmp_path):
    def run(*items):
        text = "".join(items)
        (tmp_path / "file").write_text(f"<kml>{text}</kml>" if text.startswith("<") else text)
        mission, notes = imported_mission([tmp_path / "file"], Wishes())
        return mission, "\n".join(notes)

    return run


@pytest.mark.parametrize(
    ("name", "within", "role", "note"),
    [
        ("Deer fence field", "Layers", "area", ""),
        ("Fence 2", "Layers", "geofence", "'Fence 2' is a geofence"),
        ("NFZ school", "Search areas", "no_fly", "'NFZ school' is a no-fly zone"),
        ("school", "Airport no-fly zones", "no_fly", "'school' is a no-fly zone"),
        (
            "B",
            "Segments near the restricted area",
            "area",
            "'B' in 'Segments near the restricted area' is to be",
        ),
    ],
)
def test_a_polygon_takes_its_role_from_its_name_and_says_so(imported, name, within, role, note):
    mission, notes = imported(point("home"), polygon("A", 0.01), folder(within, polygon(name)))
    roles = [key for key in ("geofence", "no_fly") if key in mission] + ["area"] * (
        len(mission["map"]["areas"]) - 1
    )
    assert roles == [role] and note in notes
    assert ("is in barred air, the pads are" in notes) == (role == "geofence")


def test_a_hazard_with_no_extent_is_no_target_and_is_named(imported):
    line = (
        "<Placemark><name>wire</name><LineString><coordinates>8.5,47.4 "
        "8.6,47.4</coordinates></LineString></Placemark>"
    )
    mission, notes = imported(point("Obstacle 1"), folder("No-fly", point("mast", 0.001), line))
    assert [target["id"] for target in mission["targets"]] == ["Obstacle 1"]
    assert "no-fly point 'mast', which is NOT avoided" in notes and "no-fly line 'wire'" in notes


@pytest.mark.parametrize("turn", [1, -1])
def test_home_comes_before_the_initial_planning_point(imported, turn):
    mission, notes = imported(*[point("IPP", 0.02), point("Home")][::turn])
    assert mission["origin"]["lon"] == 8.5 and [target["id"] for target in mission["targets"]] == ["IPP"]
    assert "named 'Home'" in notes and "named 'IPP'" not in notes


def test_kml_gives_probabilities_in_both_its_forms(imported):
    first = '<ExtendedData><Data name="POA"><value>60%</value></Data></ExtendedData>'
    second = '<ExtendedData><SchemaData><SimpleData name="poa">0.3</SimpleData></SchemaData></ExtendedData>'
    mission, _ = imported(polygon("A", 0, first), polygon("B", 0.01, second))
    assert [area["probability"] for area in mission["map"]["areas"]] == [0.6, 0.3]


@pytest.mark.parametrize("whole", [1, 100])
def test_areas_with_no_probability_share_what_is_left_by_size(imported, whole):
    features = [
        {"properties": {"poa": poa}, "geometry": {"type": "Polygon", "coordinates": [outline]}}
        for poa, outline in ((0.6 * whole, ring(0)), (None, ring(0.01, 0.001)), (None, ring(0.02, 0.003)))
    ]
    mission, _ = imported(json.dumps({"features": features}))
    assert [area["probability"] / whole for area in mission["map"]["areas"]] == pytest.approx(
        [0.6, 0.1, 0.3], abs=1e-3
    )


def test_a_table_takes_the_units_of_its_times_and_names_the_columns_left_out(imported):
    mission, notes = imported(
        "lat,lon,Service (min),opens_s,closes [h],speed(mph),owner\n47.4,8.5,2,30,0.5,9,x\n"
    )
    assert (mission["targets"][0]["service"], mission["targets"][0]["window"]) == (120, [30, 1800])
    assert "the columns speed(mph), owner" in notes
