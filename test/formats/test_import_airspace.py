"""Published airspace is kept out of, whatever file it comes in."""

import math
import random

import numpy as np
import pytest
from PIL import Image
from pyogrio import raw
from pyproj import Transformer
from shapely import geometry, ops

from support import operators
from support.operators import (
    SITE,
    collection,
    feature,
    lat_lon,
    lon_lat,
    metres,
    placemark,
    qgc,
    row,
    square,
    zipped,
)
from uav_planner.api import plan


def areas(mission):
    return [geometry.Polygon(map(metres, zone["polygon"])) for zone in mission["no_fly"] if "polygon" in zone]


def track(mission):
    return geometry.LineString(
        [(one["x"], one["y"]) for one in plan(mission, effort=0.02)["routes"][0]["waypoints"]]
    )


def test_ed269_has_circles_floors_tops_and_conditions(imported):
    mission, said = imported(SITE | {"z.json": operators.ED269}, "--ground", 700)
    assert [zone["top"] for zone in mission["no_fly"]] == [62, 274.32] and mission["no_fly"][0]["ellipse"][
        "radii"
    ] == [100, 100]
    assert (
        "wholly above the ceiling of 120 m: 'approach'" in said and "says that it has no restriction" in said
    )
    assert (
        "open on conditions and limited in time (--allow lifts one): 'fair'" in said
        and "barred from the ground up" in said
    )
    assert (
        len(imported(SITE | {"z.json": operators.ED269}, "--ground", 700, "--allow", "FAIR")[0]["no_fly"])
        == 1
    )


def test_a_floor_above_the_sea_is_not_trusted_while_the_ground_is_unknown(imported):
    mission, said = imported(SITE | {"z.json": operators.ED269})
    assert mission is None and "it is in 'approach'" in said and "--ground" in said


def test_ed318_zones_are_neither_targets_nor_areas(imported):
    mission, said = imported(SITE | {"z.json": operators.ED318})
    assert [one["id"] for one in mission["targets"]] == ["mast"] and "open with an authorisation" in said
    assert track(mission).distance(geometry.Point(450, 0)) >= 119.9 and mission["no_fly"][1]["top"] == 45


def test_openair_has_circles_arcs_feet_and_flight_levels(imported):
    mission, said = imported(SITE | {"air.txt": operators.OPENAIR}, "--ground", 700)
    circle, (quarter,) = mission["no_fly"][0], areas(mission)
    assert (circle["ellipse"]["radii"], circle["top"]) == ([185.2, 185.2], 60.96) and mission["no_fly"][1][
        "top"
    ] > 6500 * 0.3048 - 700
    x, y = operators.PLANE(149.6, -33 - 23.5 / 60)
    truth = geometry.Point(x, y).buffer(926, 256).intersection(geometry.box(x, y, x + 999, y + 999))
    assert quarter.buffer(0.1).covers(truth) and quarter.area < 1.01 * truth.area and "of class R" in said


@pytest.mark.parametrize(
    ("name", "text", "is_barred"),
    [
        ("NoFly-2026.geojson", collection(feature("Polygon", [square(450, 0, 60)], name="Strip")), True),
        (
            "a.kml",
            "<kml><Document><name>Prohibited "
            f"areas</name>{placemark('Strip', square(450, 0, 60))}</Document></kml>",
            True,
        ),
        ("no_fly.kml", f"<kml>{placemark('Sector B', square(450, 0, 60))}</kml>", True),
        ("restricted.kml", f"<kml>{placemark('Research centre', square(450, 0, 60))}</kml>", True),
        ("restricted.kml", f"<kml>{placemark('Search area', square(450, 0, 60))}</kml>", False),
        ("a.kml", f"<kml>{placemark('Unrestricted field', square(450, 0, 60))}</kml>", False),
        ("a.kml", f"<kml>{placemark('non-restricted', square(450, 0, 60))}</kml>", False),
    ],
)
def test_a_files_or_a_documents_name_counts(imported, name, text, is_barred):
    assert imported(SITE | {name: text})[0]["kind"] == ("route" if is_barred else "search")


def test_every_shape_of_a_no_fly_file_is_a_zone_and_a_line_needs_a_width(imported):
    shapes = (
        feature("Polygon", [square(300, 0, 40)], name="Search here"),
        feature("Point", lon_lat(300, 0)),
        feature("Point", lon_lat(0, 400), radius=30),
    )
    aside = {"z.json": collection(*shapes)}
    assert len(imported(SITE, "--no-fly", "z.json", aside=aside)[0]["no_fly"]) == 2
    aside = {"z.json": collection(*shapes, feature("LineString", [lon_lat(600, -200), lon_lat(600, 200)]))}
    assert "--buffer" in imported(SITE, "--no-fly", "z.json", aside=aside)[1]
    mission, _ = imported(SITE, "--no-fly", "z.json", "--buffer", 25, aside=aside)
    assert track(mission).distance(geometry.LineString([(600, -200), (600, 200)])) >= 24.9


def test_far_zones_are_counted_and_the_flights_are_kept_from_them(imported):
    far = [
        feature("Polygon", [ring])
        for ring in (square(300_000, 0, 500), square(8_000, 0, 500), [[-30, 33], [-31, 33], [-31, 34]])
    ]
    long = feature("Polygon", [[[149.59, -33.39], [149.61, -33.39], [149.61, -20], [149.59, -20]]])
    mission, said = imported(SITE, "--no-fly", "z.json", aside={"z.json": collection(*far, long)})
    fence = geometry.Polygon(map(metres, mission["geofence"]))
    assert "3 no-fly zones more than 5 km from the job" in said and fence.bounds[2] < 7_500
    assert areas(mission)[0].covers(geometry.box(-900, 1_200, 900, fence.bounds[3]))


@pytest.mark.parametrize("seed", range(3))
def test_a_detailed_outline_is_simplified_outwards_only(imported, seed):
    draw, radius, ring = random.Random(seed), 1500, []
    for step in range(6000):
        radius = min(max(radius + draw.gauss(0, 8), 900), 2000)
        ring.append(
            (radius * math.cos(step * math.tau / 6000), 2500 + radius * math.sin(step * math.tau / 6000))
        )
    mission, said = imported(
        SITE,
        "--no-fly",
        "z.json",
        aside={"z.json": collection(feature("Polygon", [[lon_lat(*one) for one in ring]]))},
    )
    truth, (zone,) = geometry.Polygon(ring), areas(mission)
    assert (
        zone.covers(truth)
        and zone.area < 1.1 * truth.area
        and len(zone.exterior.coords) < 2000
        and "outwards" in said
    )


def test_a_job_in_the_hole_of_a_zone_can_fly_and_a_crossed_outline_bars_all_that_it_encloses(imported):
    bow = [lon_lat(*one) for one in ((300, -50), (500, 50), (500, -50), (300, 50))]
    text = collection(
        feature("Polygon", [square(400, 0, 3000), square(400, 0, 800)]), feature("Polygon", [bow])
    )
    mission, _ = imported(SITE, "--no-fly", "z.json", aside={"z.json": text})
    barred = ops.unary_union(areas(mission))
    assert barred.buffer(0.5).covers(
        geometry.box(-2600, -3000, 3400, 3000) - geometry.box(-400, -800, 1200, 800)
    )
    assert track(mission).distance(geometry.MultiPoint([(320, 0), (480, 0)])) > 20


def test_all_inclusion_fences_hold(imported):
    fence = {
        "polygons": [{"inclusion": True, "polygon": square(400, 0, 500, lat_lon)[:-1]}],
        "circles": [{"inclusion": True, "circle": {"center": lat_lon(0, 0), "radius": 250}}],
    }
    mission, said = imported({"a.plan": qgc(row(16, (100, 0), 40), row(16, (500, 0), 40), geoFence=fence)})
    both, ours = (
        geometry.box(-100, -500, 900, 500) & geometry.Point(0, 0).buffer(250, 256),
        geometry.Polygon(map(metres, mission["geofence"])),
    )
    assert (
        both.buffer(0.1).covers(ours) and ours.area > 0.99 * both.area and "outside the geofence: t2" in said
    )


def write_layer(path, crs="EPSG:28355"):
    project = Transformer.from_crs("EPSG:4326", "EPSG:28355", always_xy=True).transform
    shape = geometry.Polygon([project(*corner) for corner in square(450, 0, 60)])
    raw.write(
        path,
        np.array([shape.wkb], object),
        [np.array(["Paddock"], object)],
        ["name"],
        geometry_type="Polygon",
        crs=crs,
    )


@pytest.mark.parametrize("name", ["z.shp", "z.gpkg", "z.zip"])
def test_a_gis_layer_is_read_in_its_coordinate_system(imported, tmp_path, name):
    write_layer(tmp_path / name.replace("zip", "shp"))
    if name == "z.zip":
        (tmp_path / name).write_bytes(
            zipped({f"in/{path.name}": path.read_bytes() for path in tmp_path.glob("z.*")})
        )
    mission, said = imported(SITE, "--no-fly", tmp_path / name)
    assert areas(mission)[0].bounds == pytest.approx((390, -60, 510, 60), abs=0.1) and "EPSG:28355" in said


@pytest.mark.filterwarnings("ignore:'crs' was not")
def test_a_shapefile_with_no_prj_needs_its_system_named(imported, tmp_path):
    write_layer(tmp_path / "z.shp", None)
    assert "--crs" in imported(SITE, "--no-fly", tmp_path / "z.shp")[1]
    assert areas(imported(SITE, "--no-fly", tmp_path / "z.shp", "--crs", "EPSG:28355")[0])[0].contains(
        geometry.Point(450, 0)
    )


@pytest.mark.parametrize(
    ("name", "content", "told"),
    [
        ("a.dbf", b"\3\0\0", "give the .shp"),
        ("a.shp", b"\0\0\x27\x0a\0\0", "shapefile"),
        ("a.tif", b"II*\0\0", "--terrain"),
        ("a.xml", "<AIXMBasicMessage/>", "AIXM"),
        ("a.json", '{"type": "Topology", "arcs": []}', "TopoJSON"),
        ("a.json", '{"features": [' + "0," * 1_600_000, "limit of 500,000 vertices"),
        ("a.txt", operators.OPENAIR.replace("DC 0.1", "DC wide"), "line 7: expected 1 number"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_what_is_not_read_is_named(imported, name, content, told):
    mission, said = imported({name: content})
    assert mission is None and told in said


def test_the_preview_shows_a_zone_in_red(imported, tmp_path):
    reds = []
    for files in (SITE, SITE | {"z.json": operators.ED318}):
        imported(files, "--preview", tmp_path / "p.png")
        red, green, *_ = np.asarray(Image.open(tmp_path / "p.png"), int).T
        reds.append((red - green > 20).sum())
    assert reds[1] > 5 * reds[0]


@pytest.mark.parametrize(
    ("heading", "cell", "radius"),
    [
        ("radius", "80", 80),
        ("Radius (km)", "0.08", 80),
        ("radius_ft", "250", 76.2),
        ("radius", "0.05 NM", 92.6),
        ("radius", "wide", None),
        ("radius [yd]", "80", None),
    ],
)
def test_a_radius_is_read_in_its_unit_or_refused(imported, heading, cell, radius):
    latitude, longitude = lat_lon(450, 0)
    mission, said = imported(
        SITE | {"z.csv": f"name,lat,lon,{heading}\nrestricted mast,{latitude},{longitude},{cell}\n"}
    )
    assert (
        mission["no_fly"][0]["ellipse"]["radii"] == [radius] * 2
        if radius
        else "line 2" in said and not mission
    )


def test_a_point_with_a_radius_takes_its_role_from_its_file_and_else_the_radius_is_named(imported):
    circle = collection(feature("Point", lon_lat(450, 0), name="school", radius=70))
    assert imported(SITE | {"prohibited.geojson": circle})[0]["no_fly"][0]["ellipse"]["radii"] == [70, 70]
    assert "the radius of a point to visit" in imported(SITE | {"more.geojson": circle})[1]


def test_a_zone_far_from_the_job_but_inside_a_round_geofence_is_kept(imported):
    fence = collection(feature("Point", lon_lat(0, 0), name="geofence", radius=20_000))
    zone = collection(feature("Polygon", [square(15_000, 0, 100)]))
    assert len(imported(SITE | {"a.geojson": fence, "no_fly.geojson": zone})[0]["no_fly"]) == 1


def test_a_limit_with_a_point_that_may_mark_thousands_is_no_limit(imported):
    text = "AC P\nAN P1\nAL GND\nAH 1.500 ft AGL\nV X=33:23:30 S 149:36:00 E\nDC 0.1\n"
    assert "top" not in imported(SITE | {"air.txt": text})[0]["no_fly"][0]
