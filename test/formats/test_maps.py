import json

import numpy as np
import pytest
import rasterio
from pyproj import Transformer

from support.missions import ORIGIN, team
from uav_planner.api import InputError, load_mission

GRID = np.array([[0.1, 0.2, np.nan], [0.0, 0.3, 0.15]])  # the northern row first
SOUTH_FIRST = [[0.0, 0.3, 0.15], [0.1, 0.2, 0.0]]


def map_of(tmp_path, **keys):
    (tmp_path / "mission.json").write_text(
        json.dumps({"kind": "search", "origin": ORIGIN, "vehicles": team(1), "map": keys})
    )
    chances = load_mission(tmp_path / "mission.json").job.map
    return chances, np.frombuffer(chances.values, "<i8").reshape(chances.rows, -1) / 1e12


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.csv", b"0.1,0.2,\n0,0.3,0.15\n"),
        ("b.csv", "Probabilities\r\n\r\n0,1;0,2;NaN\r\n0;0,3;15%\r\n".encode("utf-16")),
        ("c.txt", b"0.1  0.2  nan\n0 0.3 1.5e-1"),
        ("d.csv", b'"0,1","0,2",""\n"0","0,3","0,15"\n'),
        (
            "e.asc",
            b"NCOLS 3\nNROWS 2\nxllcenter 5\nyllcenter 5\ncellsize "
            b"10\nnodata_value -1\n0.1 0.2 -1\n0 0.3 0.15\n",
        ),
        ("f.txt", b"ncols 3\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 10\n0.1 0.2 -9999\n0 0.3 0.15\n"),
    ],
)
def test_text_rasters(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    chances, values = map_of(tmp_path, file=name, **({} if b"cellsize" in content else {"cell": 10}))
    assert values.tolist() == SOUTH_FIRST and (chances.cell, chances.corner) == (10_000, (0, 0))


def test_arrays_and_the_order_of_rows(tmp_path):
    np.save(tmp_path / "a.npy", GRID)
    assert map_of(tmp_path, file="a.npy", cell=10)[1].tolist() == SOUTH_FIRST
    assert map_of(tmp_path, file="a.npy", cell=10, first_row="south")[1].tolist() == SOUTH_FIRST[::-1]


def test_values_above_one_in_all_are_scaled(tmp_path):
    assert map_of(tmp_path, values=[[1, 3, None]], cell=10)[1].tolist() == [[0.25, 0.75, 0]]


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.csv", b"1,2\n3,x\n", "line 2, column 2"),
        ("b.csv", b"1,2\n3,4,5\n", "line 2"),
        ("p.csv", b"0,5;2\n3;1.500\n", "line 2, column 2: '1.500' could"),
        ("c.csv", b"1,-9999\n", "nodata"),
        ("d.npy", b"junk", "not a NumPy"),
        ("e.csv", b"0,0\n", "no probability"),
        ("f.tif", b"II*\0junk", "GeoTIFF"),
    ],
)
def test_a_bad_map_is_refused(tmp_path, name, content, cause):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=cause):
        map_of(tmp_path, file=name, cell=10)


@pytest.mark.parametrize(("crs", "pixel"), [("EPSG:32632", 20), ("EPSG:4326", 0.0002)])
def test_a_geotiff_lands_where_it_belongs(tmp_path, crs, pixel):
    values = np.zeros((40, 50), dtype="float32")
    values[10, 30], values[0, 0] = 0.6, -5
    west, north = Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform(8.503, 47.41)
    with rasterio.open(
        tmp_path / "m.tif",
        "w",
        "GTiff",
        50,
        40,
        1,
        crs,
        rasterio.Affine(pixel, 0, west, 0, -pixel, north),
        "float32",
        -5,
    ) as file:
        file.write(values, 1)
    chances, read = map_of(tmp_path, file="m.tif")
    expected = Transformer.from_crs(
        crs, "+proj=aeqd +lat_0=47.4 +lon_0=8.5 +datum=WGS84", always_xy=True
    ).transform(west + 30.5 * pixel, north - 10.5 * pixel)
    rows, columns = np.indices(read.shape) + 0.5
    middle = [
        (corner + chances.cell * np.average(axis, weights=read)) / 1000
        for corner, axis in zip(chances.corner, (columns, rows), strict=True)
    ]
    assert read.sum() == pytest.approx(0.6) and middle == pytest.approx(expected, abs=6)


def test_rings_hold_their_probabilities(tmp_path):
    chances, values = map_of(
        tmp_path,
        last_known=[500, 0],
        cell=10,
        rings=[{"radius": 300, "probability": 0.3}, {"radius": 100, "probability": 0.5}],
    )
    north, east = (np.indices(values.shape) + 0.5) * 10 - 300
    assert chances.corner == (200_000, -300_000) and values.sum() == pytest.approx(0.8)
    assert (
        values[np.hypot(east, north) <= 100].sum() == pytest.approx(0.5)
        and not values[np.hypot(east, north) > 300].any()
    )


def test_areas_hold_their_probabilities_but_not_in_their_holes(tmp_path):
    square = {
        "polygon": [[0, 0], [30, 0], [30, 30], [0, 30]],
        "holes": [[[10, 10], [20, 10], [20, 20], [10, 20]]],
        "probability": 0.4,
    }
    _, values = map_of(
        tmp_path,
        cell=10,
        areas=[square, {"polygon": [[30, 0], [40, 0], [40, 20], [30, 20]], "probability": 0.2}],
    )
    assert values.tolist() == [[0.05, 0.05, 0.05, 0.1], [0.05, 0, 0.05, 0.1], [0.05, 0.05, 0.05, 0]]
