import json

import jsonschema
import pytest
import yaml

from support import golden
from support.missions import EXAMPLES, ORIGIN, ROOT, route, targets, team
from uav_planner.api import InputError, load_mission
from uav_planner.formats.mission import mission_file
from uav_planner.formats.mission.mission_data import data_of
from uav_planner.formats.mission.mission_writer import mission_text
from uav_planner.formats.mission.world_file import read_world
from uav_planner.formats.syntax.text import write_file
from uav_planner.kind import KINDS, format_named
from uav_planner.kinds.route.job import RouteJob

STARTERS = (ROOT / "uav_planner" / "kinds").glob("*/starter.yaml")
SCHEMA = json.loads((ROOT / "uav_planner/formats/mission/mission.schema.json").read_text())
TEXT = """version: 1
kind: route
origin: {lat: 47.4, lon: 8.5}
vehicles:
  - id: uav1
    start: [0, 0]
    speed: 10
targets:
  - {id: Zürich, at: [120, 40]}
"""


def loaded(tmp_path, content, name="mission.yaml"):
    (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return load_mission(tmp_path / name)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("speed", "sped", r"line 7, vehicles\[0\].sped: unknown key 'sped'; did you mean 'speed'"),
        ("speed: 10", "speed: fast", r"line 7, vehicles\[0\].speed: expected a number, found 'fast'"),
        ("speed: 10", "speed: .nan", "expected a number"),
        ("speed: 10", "speed: 0", "must be at least"),
        ("speed: 10", "speed: 10\n    speed: 11", "line 8: the key 'speed' is given twice"),
        ("    speed: 10\n", "", r"vehicles\[0\].speed: is missing"),
        ("[120, 40]", "[120]", r"line 9, targets\[0\].at: expected a position"),
        ("[120, 40]", "{lat: 8.5, lon: 47.4}", "swapped"),
        ("[120, 40]", "[1e8, 0]", "wider than the limit"),
        ("40]}", "40], window: [9, 5]}", "closes before it opens"),
        ("40]}", "40]}\n  - {id: Zürich, at: [1, 1]}", "line 10.*also named"),
        ("kind: route", "kind: rout", "did you mean 'route'"),
        ("version: 1", "version: 2", "needs a newer one"),
        ("[0, 0]", "[0, 0", "line 7: is not valid YAML"),
        (
            "targets:",
            "geofence: [[1, 1], [9, 1], [9, 9]]\ntargets:",
            r"vehicles\[0\].start: .*outside the geofence",
        ),
        ("targets:", "geofence: [[0, 0], [9, 9], [9, 0], [0, 8]]\ntargets:", "crosses itself"),
        ("targets:", "risk: {threshold: 1, links: [[Zurich, x, 2]]}\ntargets:", "no target 'Zurich'"),
        ("targets:", "swath: 3\ntargets:", "unknown key 'swath'"),
    ],
)
def test_an_error_names_the_file_the_place_and_the_cause(tmp_path, old, new, message):
    with pytest.raises(InputError, match=f"mission.yaml: .*{message}"):
        loaded(tmp_path, TEXT.replace(old, new))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_a_mission_is_the_same_however_it_was_saved(tmp_path, encoding):
    clean = loaded(tmp_path, TEXT)
    assert loaded(tmp_path, TEXT.replace("\n", "\r\n").encode(encoding)) == clean
    assert (
        loaded(
            tmp_path,
            json.dumps(yaml.safe_load(TEXT), indent="\t", ensure_ascii=False).encode(encoding),
            "mission.json",
        )
        == clean
    )


def test_ids_stay_as_they_were_typed(tmp_path):
    names = ["no", "007", "1e3", "null ", "a: b #c", "<b>", "x\u2028y", "😀"]
    written = mission_text(route(team(1), [{"id": name, "at": [1, 1]} for name in names]))
    assert {target.id for target in loaded(tmp_path, written).job.targets} == {name.strip() for name in names}
    assert loaded(tmp_path, TEXT.replace("Zürich", "007")).job.targets[0].id == "007"


def test_anchors_and_merges_work_within_their_limits(tmp_path):
    shared = TEXT.replace("  - id: uav1", "  - &first\n    id: uav1").replace(
        "targets:", "  - {<<: *first, id: uav2}\ntargets:"
    )
    assert [vehicle.speed for vehicle in loaded(tmp_path, shared).vehicles] == [10_000] * 2
    bomb = "a0: &a0 [1, 1]\n" + "".join(
        f"a{n}: &a{n} [*a{n - 1}, *a{n - 1}, *a{n - 1}]\n" for n in range(1, 40)
    )
    for content, name, cause in (
        (bomb, "a.yaml", "aliases"),
        ("[" * 100_000, "b.yaml", "nested"),
        ("[" * 100_000, "c.json", "nested"),
        (b" " * (65 << 20), "d.yaml", "larger"),
    ):
        with pytest.raises(InputError, match=f"{cause}.*limit"):
            loaded(tmp_path, content, name)


def test_default_layers_keep_clear_of_given_altitudes():
    vehicles = team(4)
    vehicles[2]["altitude"] = 40
    heights = sorted(
        vehicle.altitude for vehicle in load_mission(route(vehicles, [], separation=12)).vehicles
    )
    assert 40_000 in heights and min(b - a for a, b in zip(heights, heights[1:], strict=False)) >= 12_000


def test_real_aircraft_need_an_origin_and_an_endurance(tmp_path):
    for data, place in (
        (route(team(1, endurance=9), []), "origin"),
        (route(team(1), [], origin=ORIGIN), "endurance"),
    ):
        (tmp_path / "m.json").write_text(json.dumps(data))
        with pytest.raises(InputError, match=place):
            mission_file.read_mission(tmp_path / "m.json", real=True)


@pytest.mark.parametrize(
    "path", [*EXAMPLES.glob("*.yaml"), *STARTERS], ids=lambda path: f"{path.parent.name}/{path.name}"
)
def test_examples_and_starters_fit_the_schema_and_read_back_the_same(path):
    jsonschema.validate(yaml.safe_load(path.read_text()), SCHEMA)
    mission = load_mission(path)
    jsonschema.validate(data_of(mission), SCHEMA)
    assert load_mission(data_of(mission)) == mission


@pytest.mark.parametrize("name", golden.MISSIONS)
def test_every_key_survives_being_written_out(name):
    mission = load_mission(golden.MISSIONS[name])
    assert load_mission(data_of(mission)) == mission


def test_the_schema_has_just_the_keys_that_are_read():
    properties = SCHEMA["properties"]
    assert set(properties) == {
        *mission_file.KEYS,
        *(key for kind in KINDS for key in format_named(kind).keys),
    }
    assert set(properties["vehicles"]["items"]["properties"]) == set(mission_file.VEHICLE_KEYS)
    assert set(properties["targets"]["items"]["properties"]) == set(RouteJob.target_keys)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(route(team(1), targets((1, 1)), swath=3), SCHEMA)


@pytest.mark.parametrize(
    ("event", "message"),
    [
        ("{at: 1, lose: uav9}", "no vehicle 'uav9'"),
        ("{at: 1, loose: uav1}", "did you mean 'lose'"),
        ("{lose: uav1}", "at: is missing"),
        ("{at: 1, lose: uav1, heal: true}", "exactly one"),
    ],
)
def test_a_bad_world_is_refused(tmp_path, event, message):
    (tmp_path / "world.yaml").write_text(f"events:\n  - {event}\n")
    with pytest.raises(InputError, match=f"world.yaml: line 2.*{message}"):
        read_world(tmp_path / "world.yaml", loaded(tmp_path, TEXT))


def test_a_write_that_fails_leaves_the_old_file_and_no_other(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    write_file(tmp_path / "plan.json", "old")
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        write_file(tmp_path / "plan.json", "new")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("plan.json", "old")]
