"""The console in a real browser, beside a simulated team."""

import contextlib
import json
import re
import subprocess
import sys
import urllib.request

import pytest
from selenium.webdriver import ActionChains, Keys
from shapely import geometry

from support.browser import browser, needs_driver
from support.missions import ORIGIN, route, targets, team
from support.ros import require_ros, running, wait_for

pytestmark = pytest.mark.realtime
MARKUP = "<img src=x onerror=document.title=1>"


def simulation(folder, mission, *flags):
    (folder / "m.json").write_text(json.dumps(mission))
    words = [
        sys.executable,
        "-m",
        "uav_planner",
        "sim",
        folder / "m.json",
        "--console",
        0,
        "--effort",
        0.05,
        "--out",
        folder,
    ]
    return running([*words, *flags], stdout=subprocess.PIPE)


def address_of(process):
    return next(match[0] for line in process.stdout if (match := re.search(r"http://\S+", line)))


def is_served(address):
    with contextlib.suppress(OSError), urllib.request.urlopen(address):
        return True


@needs_driver
def test_an_operator_starts_draws_a_zone_sees_a_loss_and_recalls(tmp_path):
    require_ros()
    vehicles = team(3, endurance=900, speed=15, climb=8, descent=8)
    vehicles[2]["id"] = MARKUP
    mission = route(vehicles, targets([2000, 0], [0, 2000], [-2000, 0]), objective="makespan", origin=ORIGIN)
    (tmp_path / "key").write_text("a key that is long enough")
    flags = (
        "--transport",
        "ros",
        "--one-process",
        "--wait-for-start",
        "--speedup",
        5,
        "--lose",
        "uav2@30",
        "--key",
        tmp_path / "key",
    )
    with simulation(tmp_path, mission, *flags) as process, browser(tmp_path / "profile") as page:
        address = address_of(process)
        wait_for(lambda: is_served(address), 60, "the console")
        page.get(address)

        def part(name):
            return page.find_element("id", name)

        def shows(name, text):
            wait_for(lambda: text in part(name).text, 60, f"{text!r} in {name}")

        shows("alerts", "3 of 3 vehicles are ready")
        part("start").send_keys(Keys.ENTER)
        assert "Is everyone clear" in part("question").text and not part("commands").text
        part("yes").click()
        shows("commands", f"Have it: {MARKUP}, uav1, uav2")
        part("draw-zone").click()
        # In pixels from the eastern target, and so across the way to it.
        target = page.find_elements("css selector", "path.target")[0]
        for x, y in ((-90, -20), (-60, -20), (-60, 20), (-90, 20)):
            ActionChains(page, duration=0).move_to_element_with_offset(target, x, y).click().perform()
        part("finish").click()
        shows("events", "there is a zone to keep out of")
        shows("alerts", "uav2 is lost. Its last place is 47.")
        page.refresh()
        shows("events", "there is a zone to keep out of")
        with urllib.request.urlopen(page.current_url.replace("/?", "/map.json?")) as answer:
            zone = geometry.Polygon(json.load(answer)["zones"][0]["outline"])
        assert page.title == "uav_planner console"
        part("recall").click()
        shows("commands", "Not yet: uav2")
        process.communicate(timeout=120)
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (
        summary["transport"] == "ros"
        and len(summary["flights"]) == 3
        and [one["vehicle"] for one in summary["lost"]] == ["uav2"]
    )
    assert zone.intersects(geometry.LineString([(0, 0), (2000, 0)])) and any(
        one["topic"] == "obstacle" for one in summary["events"]
    )
    assert len(summary["unserved"]) == 3 and all("recall" in one["reason"] for one in summary["unserved"])
    for flight in summary["flights"]:
        track = geometry.LineString([(one["x"], one["y"]) for one in flight["waypoints"]])
        assert not track.intersects(zone) and (flight["lost"] or track.is_closed)


def test_a_script_recalls_a_team_in_memory(tmp_path, monkeypatch):
    monkeypatch.setenv("UAV_PLANNER_TOKEN", "mine")
    with simulation(
        tmp_path, route(team(2), targets([5000, 0])), "--transport", "memory", "--speedup", 10
    ) as process:
        address = address_of(process).removesuffix("?token=mine")

        def ask(path, body=None):
            with urllib.request.urlopen(
                urllib.request.Request(address + path, body, {"Authorization": "Bearer mine"})
            ) as answer:
                return json.load(answer)

        wait_for(lambda: any(one["x"] > 100 for one in ask("state.json")["vehicles"]), 30, "the flight")
        assert ask("command", b'{"recall": true}')["taken"]
        process.communicate(timeout=60)
    assert "recall" in json.loads((tmp_path / "summary.json").read_text())["unserved"][0]["reason"]
