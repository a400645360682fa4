"""The report in a real browser."""

import html
import json
import re
import subprocess
from itertools import pairwise

import pytest

from support.browser import BROWSER, QUIET
from support.missions import explore, route, scattered, search, team
from uav_planner.cli.main import main

MARKUP = "</script><img src=x onerror=document.title=1>"
pytestmark = pytest.mark.skipif(not BROWSER, reason="needs Chromium on the PATH")


def page_of(folder, fragment=""):
    arguments = [
        BROWSER,
        *QUIET,
        f"--user-data-dir={folder / 'profile'}",
        "--dump-dom",
        (folder / "report.html").as_uri() + fragment,
    ]
    page = subprocess.run(arguments, capture_output=True, text=True, timeout=120, check=True).stdout
    return re.sub("<script.*?</script>", "", page, flags=re.S)


@pytest.mark.parametrize(
    ("kind", "chart"), [("route", "Targets visited"), ("search", "Probability seen"), ("explore", "Payoff")]
)
def test_the_report_draws_the_flight_and_names_stay_text(tmp_path, kind, chart):
    vehicles, points = team(3, endurance=400), [*scattered(8), {"id": MARKUP, "at": [9000, 0]}]
    vehicles[2]["id"] = MARKUP
    mission = {
        "route": route(vehicles, points, objective="makespan"),
        "search": search(vehicles, [[1, 2] * 6] * 9),
        "explore": explore(vehicles, points),
    }[kind]
    events = [{"at": 20, "partition": [["uav1"]]}, {"at": 30, "heal": True}, {"at": 45, "lose": "uav2"}]
    (tmp_path / "m.json").write_text(
        json.dumps(mission | {"no_fly": [{"ellipse": {"center": [-100, 300], "radii": [40, 20]}}]})
    )
    (tmp_path / "w.json").write_text(json.dumps({"events": events}))
    main(
        [
            "sim",
            str(tmp_path / "m.json"),
            "--world",
            str(tmp_path / "w.json"),
            "--transport",
            "memory",
            "--effort",
            "0.05",
            "--out",
            str(tmp_path),
        ]
    )
    page = page_of(tmp_path)
    assert (
        f"<title>{kind.capitalize()} mission, as flown</title>" in page
        and '<img src="x"' not in page
        and html.escape(MARKUP, quote=False) in page
    )
    assert (
        all(f'class="mark {topic}"' in page for topic in ("killed", "partition", "plan"))
        and "uav2 lost" in page
    )
    assert f"<h2>{chart}</h2>" in page and "<h2>Energy" in page and 'class="zone ' in page
    assert (" heat" in page) == (kind == "search") != ("impossible for any vehicle" in page)
    if kind == "route":
        earlier = page_of(tmp_path, "#t=25")
        assert ">25.0 of" in earlier and "uav2 lost" not in earlier and "uav2 46 m" in earlier


def test_each_obstacle_appears_when_it_was_sensed_and_names_keep_apart(tmp_path):
    zones = [{"ellipse": {"center": [x, -200], "radii": [20, 20]}} for x in (100, -100)]
    events = [{"at": at, "obstacle": zone} for at, zone in zip((15, 40), zones, strict=True)]
    vehicles = [one | {"start": [6 * index, 0]} for index, one in enumerate(team(8))]
    (tmp_path / "m.json").write_text(json.dumps(route(vehicles, scattered(8))))
    (tmp_path / "w.json").write_text(json.dumps({"events": events}))
    flags = ["--transport", "memory", "--effort", "0.05", "--out", str(tmp_path)]
    main(["sim", str(tmp_path / "m.json"), "--world", str(tmp_path / "w.json"), *flags])
    page = page_of(tmp_path, "#t=30")
    assert re.findall(r'class="zone [^>]* stroke-opacity="([\d.]+)"', page) == ["1", "0.15"]
    labels = re.findall(
        r'translate3d\(\w+, (\d+)px[^<]*<div[^<]*<i></i><b style="top: (\d+)px">uav\d</b>', page
    )
    rows = sorted(int(top) + int(drop) for top, drop in labels)
    assert len(rows) == 7 and all(lower - upper >= 12 for upper, lower in pairwise(rows))
