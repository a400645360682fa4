"""Damaged files give a result or an InputError, and nothing else. FUZZ_ROUNDS runs more of them."""

import contextlib
import os
import random
import re
import tempfile
from pathlib import Path

import numpy as np
import pytest
from pyogrio import raw
from shapely import geometry

from support import operators, samples
from support.missions import EXAMPLES, ROOT
from uav_planner.api import InputError, check, load_mission
from uav_planner.formats.assembly.site import Wishes
from uav_planner.formats.importing import imported_mission
from uav_planner.formats.mission.mission_writer import write_mission
from uav_planner.formats.mission.world_file import read_world
from uav_planner.formats.raster.grid_files import read_raster
from uav_planner.sim.logs import flight_from_logs

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", 120))
STORED = ROOT / "test" / "stored" / "v1"
TOKENS = [
    b"",
    b"0",
    b"-1",
    b"1e999",
    b"1e-999",
    b"1e30",
    b"nan",
    b"inf",
    b"null",
    b"[]",
    b"{}",
    b"[[]]",
    b'"x"',
    b"true",
    b"0.5",
    b"9" * 30,
    b"\xff",
    b"\0",
    b"\n",
    b'"\\ud800"',
    b"90",
    b"180",
    b"*a",
    b"any",
]


def damaged(data, draw):
    for _ in range(draw.randint(1, 3)):
        start, choice = draw.randrange(len(data) + 1), draw.random()
        words = list(
            re.finditer(rb"[\w.-]+" if choice < 0.5 else rb'\[[^][]*\]|\{[^{}]*\}|"[^"]*"|<[^<]*|.+\n', data)
        )
        if choice < 0.8 and words:
            word = draw.choice(words)
            data = (
                data[: word.start()]
                + draw.choice([*TOKENS, *(draw.choice(words)[0] for _ in range(9))])
                + data[word.end() :]
            )
        else:
            data = (
                data[:start]
                + draw.randbytes(draw.randint(0, 2))
                + data[start + draw.choice([0, 1, 8, 10**6]) :]
            )
    return data


def import_and_load(path):
    write_mission(path.with_name("out.yaml"), *imported_mission([path], Wishes(vehicles=2)))
    try:
        load_mission(path.with_name("out.yaml"))
    except InputError as error:
        pytest.fail(f"the import wrote a mission that does not load: {error}")


def test_a_vanishingly_small_number_is_imported_as_one_that_loads(tmp_path):
    (tmp_path / "a.tsp").write_text(samples.TSP.replace("4 0 4e1", "4 1e-999 4e1"))
    import_and_load(tmp_path / "a.tsp")
    assert "at: [0, 40]" in (tmp_path / "out.yaml").read_text()


def test_a_log_with_a_damaged_plan_still_shows_its_flight(tmp_path):
    whole = (STORED / "uav1.mcap").read_bytes()
    (tmp_path / "uav1.mcap").write_bytes(re.sub(rb'"objective":\d', b'"objective":7', whole))
    flights = [flight_from_logs([folder / "uav1.mcap"])[1].flights for folder in (STORED, tmp_path)]
    assert flights[0] == flights[1] != []


def import_beside_a_site(path):
    (site := path.with_name("site.geojson")).write_text(operators.SITE["site.geojson"])
    write_mission(path.with_name("out.yaml"), *imported_mission([site, path], Wishes(ground=700)))


def gis_files():
    with tempfile.TemporaryDirectory() as folder:
        shapes = np.array([geometry.Polygon(operators.square(450, 0, 60)).wkb], object)
        for name in ("a.gpkg", "a.shp"):
            raw.write(Path(folder, name), shapes, [], [], geometry_type="Polygon", crs="EPSG:4326")
        files = {path.name: path.read_bytes() for path in sorted(Path(folder).iterdir())}
    return {"a.gpkg": files.pop("a.gpkg"), "a.zip": operators.zipped(files)}


CASES = {
    **{
        name: (data if isinstance(data, bytes) else data.encode(), import_beside_a_site)
        for name, data in (operators.FILES | gis_files()).items()
    },
    **{name: (data, import_and_load) for name, data in (samples.POINT_FILES | samples.OTHER_FILES).items()},
    **{
        f"{kind}.yaml": ((ROOT / f"uav_planner/kinds/{kind}/starter.yaml").read_bytes(), load_mission)
        for kind in ("route", "search", "explore")
    },
    "inspection.yaml": ((EXAMPLES / "inspection.yaml").read_bytes(), load_mission),
    "world.yaml": (
        (STORED / "world.yaml").read_bytes(),
        lambda path: read_world(path, load_mission(STORED / "route.yaml")),
    ),
    "route.json": ((STORED / "route.json").read_bytes(), lambda path: check(STORED / "route.yaml", path)),
    "steps.json": ((STORED / "steps.json").read_bytes(), lambda path: check(STORED / "steps.yaml", path)),
    "map.asc": (
        b"ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 10\n1 2\n3 4\n",
        lambda path: read_raster(path, None),
    ),
    "map.csv": (b"title\n1,2\n3,4\n", lambda path: read_raster(path, None)),
    "uav1.mcap": ((STORED / "uav1.mcap").read_bytes(), lambda path: flight_from_logs([path])),
}


@pytest.mark.parametrize("name", CASES)
def test_a_damaged_file_is_read_or_refused(tmp_path, name):
    (data, read), draw, path = CASES[name], random.Random(name), tmp_path / name
    refused = 0
    for _ in range(ROUNDS):
        path.write_bytes(damaged(data, draw))
        refused += 1
        with contextlib.suppress(InputError):
            read(path)
            refused -= 1
    assert refused
