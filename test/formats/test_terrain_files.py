"""Height models in each form, held against the formula that they were written from."""

import json
import sys
import zipfile

import numpy as np
import pytest
import rasterio
from pyproj import Geod, Transformer
from rasterio.transform import from_origin

from support.hills import ridge
from support.missions import route, run, targets, vehicle
from uav_planner.api import load_mission, plan
from uav_planner.formats.mission.mission_data import data_of
from uav_planner.model.errors import InputError
from uav_planner.model.geometry import Point

LAT, LON = 46.5, 7.999


def true_height(lat, lon):
    return 900 + 9000 * (lat - LAT) + 6000 * (lon - LON) + 12 * np.sin(400 * lon)


def write_tile(folder, east, zipped=False):
    lats, lons = np.meshgrid(np.linspace(47, 46, 1201), np.linspace(east, east + 1, 1201), indexing="ij")
    content, name = (
        true_height(lats, lons).clip(0, 8000).round().astype(">i2").tobytes(),
        f"N46E{east:03}.hgt",
    )
    if not zipped:
        (folder / name).write_bytes(content)
        return folder / name
    with zipfile.ZipFile(folder / f"{name}.zip", "w") as archive:
        archive.writestr(name, content)
    return folder / f"{name}.zip"


def write_geotiff(folder, system, cell):
    to_degrees = Transformer.from_crs(system, "EPSG:4326", always_xy=True)
    x, y = to_degrees.transform(LON, LAT, direction="INVERSE")
    offsets = cell * (np.arange(300) - 149.5)
    lons, lats = to_degrees.transform(*np.meshgrid(x + offsets, y - offsets))
    placing = {"crs": system, "transform": from_origin(x - 150 * cell, y + 150 * cell, cell, cell)}
    with rasterio.open(folder / "dem.tif", "w", "GTiff", 300, 300, 1, dtype="float32", **placing) as file:
        file.write(true_height(lats, lons), 1)
    return folder / "dem.tif"


def mission_on(*files):
    terrain = {"file": [str(file) for file in files]}
    return route(
        [vehicle()], targets([700, 500], [-600, -400]), origin={"lat": LAT, "lon": LON}, terrain=terrain
    )


def assert_true_heights(mission):
    for x, y in np.random.default_rng(0).uniform(-400, 400, (50, 2)):
        lon, lat, _ = Geod(ellps="WGS84").fwd(LON, LAT, np.degrees(np.arctan2(x, y)), np.hypot(x, y))
        height = mission.ground(Point(round(1000 * x), round(1000 * y))) + mission.origin.altitude
        assert height / 1000 == pytest.approx(true_height(lat, lon), abs=1.5)


@pytest.mark.parametrize(
    "system, cell", [("EPSG:4326", 0.0002), ("EPSG:32632", 15), ("EPSG:2056", 10), ("EPSG:3857", 25)]
)
def test_a_geotiff_in_any_coordinate_system_gives_the_true_heights(tmp_path, system, cell):
    assert_true_heights(load_mission(mission_on(write_geotiff(tmp_path, system, cell))))


def test_srtm_tiles_join_up_zipped_or_not_and_a_missing_one_is_named_by_its_place(tmp_path):
    tiles = write_tile(tmp_path, 7), write_tile(tmp_path, 8, zipped=True)
    assert_true_heights(load_mission(mission_on(*tiles)))
    with pytest.raises(InputError, match=r"(void|no heights) at .*46\.\d+.*8\.\d+"):
        load_mission(mission_on(tiles[0]))


def test_a_tile_that_is_cut_short_is_refused(tmp_path):
    tile = write_tile(tmp_path, 7)
    tile.write_bytes(tile.read_bytes()[:-500])
    with pytest.raises(InputError, match="N46E007"):
        load_mission(mission_on(tile))


def test_an_imported_terrain_is_read_with_no_gdal_and_exported_as_heights_above_home(tmp_path):
    points = tmp_path / "points.csv"
    points.write_text(f"name,lat,lon\nhome,{LAT},{LON}\na,{LAT + 0.004},{LON}\nb,{LAT},{LON + 0.005}\n")
    path, output = tmp_path / "mission.yaml", tmp_path / "plan.json"
    assert (
        run("import", points, "--terrain", write_geotiff(tmp_path, "EPSG:32632", 15), "-o", path).returncode
        == 0
    )
    (tmp_path / "dem.tif").unlink()
    (tmp_path / "rasterio.py").write_text("raise ImportError")
    bare = {"PYTHONPATH": ":".join([str(tmp_path), *sys.path])}
    assert run("plan", path, "-o", output, environment=bare).returncode == 0
    mission = load_mission(path)
    assert mission.ceiling == 120_000
    assert run("export", path, output, "--format", "wpl", "--out", tmp_path / "wpl").returncode == 0
    home, *items = np.loadtxt(next((tmp_path / "wpl").glob("*.waypoints")), skiprows=1)
    heights = [up + home[10] - true_height(lat, lon) for *_, lat, lon, up, _ in items if lat and up]
    assert len(heights) > 2 and min(heights) > 29 and max(heights) < 120


def test_a_mission_that_is_written_out_keeps_its_terrain_bit_for_bit():
    data = route([vehicle(top_speed=14)], targets([600, 0], height=12), terrain=ridge(), ceiling=100)
    mission = load_mission(data | {"wind": {"from": 10, "speed": 3, "gust": 1}})
    written = json.loads(json.dumps(data_of(mission)))
    assert load_mission(written) == mission and plan(written)["digest"] == plan(mission)["digest"]
