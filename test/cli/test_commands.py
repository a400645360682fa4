import csv
import json
import math
import os
import subprocess
import sys

import numpy as np
import pytest
from mcap.reader import make_reader

from support.missions import ORIGIN, ROOT, route, run, targets, team
from uav_planner import api
from uav_planner.cli.main import main


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    return lambda *words: (main([str(word) for word in words]), "".join(capsys.readouterr()))


def test_help_loads_nothing_heavy():
    script = (
        "import sys; from uav_planner.cli.main import *; build_parser().format_help(); "
        "print({'numpy', 'numba', 'yaml'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


def test_the_vehicle_loads_no_plots_gis_or_milp():
    script = (
        "import sys, uav_planner.kinds.route.kind, uav_planner.team.member, "
        "uav_planner.formats.mission.mission_file, uav_planner.kinds.route.plan; "
        "print({'matplotlib', 'rasterio', 'pulp', 'highspy', 'rclpy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


@pytest.mark.parametrize("kind", ["route", "search", "explore"])
def test_a_starter_is_planned_checked_flown_replayed_and_reported(cli, tmp_path, kind):
    assert cli("init", kind)[0] == 0 and cli("init", kind)[0] == 2
    assert (
        cli("plan", "mission.yaml", "-o", "plan.json", "--effort", 0.1)[0]
        == cli("check", "mission.yaml", "plan.json")[0]
        == 0
    )
    status, said = cli("sim", "mission.yaml", "--transport", "memory", "--lose", "uav2@25", "--effort", 0.1)
    digest = json.loads((tmp_path / "plan.json").read_text())["digest"]
    assert (
        status == 0
        and f"plan {digest[:12]} agreed" in said
        and "uav2 is lost" in said
        and "re-planned in" in said
    )
    assert (tmp_path / "out/tracks.png").read_bytes().startswith(b"\x89PNG")
    status, said = cli("replay", "out")
    assert status == 0 and said.count("confirmed") == 7 and digest in said
    assert (
        cli("report", "mission.yaml", "plan.json")[0] == cli("report", "out/logs", "-o", "flown.html")[0] == 0
    )
    assert "uav2's log ends in the air" in (tmp_path / "flown.html").read_text()


def test_a_flight_log_is_mcap_and_a_changed_or_torn_one_is_told(cli, tmp_path):
    cli("init", "route")
    cli("sim", "mission.yaml", "--transport", "memory")
    data = (tmp_path / "out/logs/uav1.mcap").read_bytes()
    with (tmp_path / "out/logs/uav1.mcap").open("rb") as file:
        assert {"Heartbeat", "Telemetry", "SolveRequest", "Order"} <= {
            channel.topic for _, channel, _ in make_reader(file).iter_messages()
        }
    (tmp_path / "torn.mcap").write_bytes(data[: len(data) // 2])
    (tmp_path / "changed.mcap").write_bytes(data.replace(b'"mast"', b'"mist"'))
    assert [cli("replay", name)[0] for name in ("torn.mcap", "changed.mcap", "mission.yaml")] == [0, 1, 2]


def test_exit_statuses(cli, tmp_path):
    (tmp_path / "far.json").write_text(json.dumps(route(team(1, endurance=100), targets((50, 0), (5000, 0)))))
    assert (
        cli("plan", "far.json", "-o", "plan.json")[0]
        == cli("sim", "far.json", "--transport", "memory")[0]
        == 1
    )
    written = (tmp_path / "plan.json").read_text()
    assert [item["task"] for item in json.loads(written)["unserved"]] == ["t2"]
    for words in (["missing.yaml"], ["far.json", "--solver", "adaptive"], ["plan.json"]):
        status, said = cli("plan", *words, "-o", "plan.json")
        assert status == 2 and said.startswith("error: ") and (tmp_path / "plan.json").read_text() == written
    for words in (["--lose", "uav9@3"], ["--lose", "uav1"], ["--px4", "nowhere"]):
        assert (
            cli("sim", "far.json", "--out", "untouched", *words)[0] == 2
            and not (tmp_path / "untouched").exists()
        )
    (tmp_path / "plan.json").write_text(written.replace('"x": 50.0', '"x": 60.0'))
    status, said = cli("check", "far.json", "plan.json")
    assert status == 1 and "visit: t1" in said


def test_a_plan_goes_to_standard_output_by_default():
    assert json.loads(run("plan", ROOT / "uav_planner/kinds/route/starter.yaml").stdout)["kind"] == "route"


def test_hotspots_come_from_their_seed_and_alpha_is_swept(cli, tmp_path):
    for name, seed in (("a.npy", 1), ("b.csv", 1), ("c.npy", 2), ("m.yaml", 1)):
        assert cli("hotspots", "-o", name, "--seed", seed, "--size", 9, "--vehicles", 3)[0] == 0
    first = np.load("a.npy")
    assert (
        first.sum() == pytest.approx(1)
        and np.array_equal(first, np.loadtxt("b.csv", delimiter=","))
        and not np.array_equal(first, np.load("c.npy"))
    )
    assert cli("sweep", "m.yaml", "--points", 7)[0] == 0
    rows = list(csv.DictReader((tmp_path / "out/front.csv").read_text().splitlines()))
    found = [float(row["probability"]) for row in rows]
    assert (
        len(rows) == 7
        and found == sorted(found)
        and len(set(found)) > 2
        and (tmp_path / "out/front.png").stat().st_size > 5000
    )


def test_a_wheel_flies_a_mission_outside_the_checkout_without_ros(tmp_path):
    subprocess.run(["git", "clone", "-q", "--shared", ROOT, tmp_path / "clone"], check=True)
    subprocess.run(
        [
            sys.executable,
            "-m",
            "pip",
            "install",
            "-q",
            "--no-deps",
            "--no-index",
            "--no-build-isolation",
            "--target",
            tmp_path / "site",
            tmp_path / "clone",
        ],
        check=True,
    )
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site"), "NUMBA_DISABLE_JIT": "1"}
    for words in (["schema"], ["init", "route"], ["sim", "mission.yaml", "--effort", "0.01"]):
        process = subprocess.run(
            [tmp_path / "site/bin/uav-planner", *words],
            cwd=tmp_path,
            env=environment,
            capture_output=True,
            text=True,
            check=True,
        )
    assert (
        "Transport: memory" in process.stdout
        and "not built" in process.stdout
        and "drawMap" in (tmp_path / "out/report.html").read_text()
    )


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["cancel"], "cancel: needs target ids"),
        (["change"], "change: needs one file"),
        (["change", "a.yaml", "b.yaml"], "change: needs one file"),
        (["recall", "t1"], "recall: takes nothing more"),
    ],
)
def test_a_command_with_the_wrong_words_says_which_it_takes(cli, words, cause):
    cli("init", "route")
    status, said = cli("command", "mission.yaml", *words, "--via", "uav1")
    assert status == 2 and cause in said


@pytest.mark.parametrize(
    "setting",
    [{"effort": -1}, {"effort": math.nan}, {"effort": "5"}, {"time_limit": math.inf}, {"seed": 1.5}],
)
def test_the_python_interface_refuses_settings_that_the_flags_would(setting):
    with pytest.raises(api.InputError, match=f"{next(iter(setting))}: must be "):
        api.plan(route(team(1), targets((20, 0))), **setting)


def test_another_kind_of_file_is_called_what_it_is(cli, tmp_path):
    (tmp_path / "site.kml").write_text("<kml/>")
    cli("init", "route"), cli("plan", "mission.yaml", "-o", "plan.json", "--effort", 0.01)
    for words, cause in (
        (["plan", "site.kml"], "site.kml: is not a mission; `uav-planner import`"),
        (["check", "plan.json", "mission.yaml"], "plan.json: is a plan, and a mission is expected"),
        (["sim", "mission.yaml", "--world", "mission.yaml"], "is a mission, and a world is expected"),
    ):
        status, said = cli(*words)
        assert status == 2 and cause in said


def test_an_export_sets_aside_the_route_of_a_vehicle_that_no_longer_flies(cli, tmp_path):
    for objective in ("makespan", "distance"):
        mission = route(team(2), targets((0, 300), (30, -300)), origin=ORIGIN, objective=objective)
        (tmp_path / "m.json").write_text(json.dumps(mission))
        cli("plan", "m.json", "-o", "plan.json")
        _, said = cli("export", "m.json", "plan.json", "--format", "qgc", "--out", "plans")
    assert sorted(path.name for path in (tmp_path / "plans").iterdir()) == ["uav1.plan", "uav2.plan.old"]
    assert "uav2 stays on the ground" in said


def test_a_search_that_loses_every_vehicle_fails_and_a_loss_that_never_came_is_told(cli):
    cli("init", "search")
    flags = "sim", "mission.yaml", "--transport", "memory", "--effort", 0.02
    status, said = cli(*flags, *(f"--lose=uav{number}@10" for number in (1, 2, 3)))
    assert status == 1 and "unserved: search: no vehicle was left" in said
    status, said = cli(*flags, "--lose", "uav2@30000")
    assert status == 0 and "ends before 1 of its events, from `lose uav2` at 30000 s" in said
