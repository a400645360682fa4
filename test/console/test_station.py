"""What the console learns over the team's own radio, against the simulator's truth."""

import json
import math
from xml.etree import ElementTree

import pytest
from pyproj import Proj
from shapely import geometry, ops

from support.attended import Attended
from support.missions import ORIGIN, route, scattered, search, targets, team, vehicle
from uav_planner.api import simulate
from uav_planner.console.downloads import DOWNLOADS, shapes_of
from uav_planner.console.trail import Trail
from uav_planner.model.geometry import Point
from uav_planner.team.wire import Command

TRIO = route(team(3, endurance=900), scattered(12), objective="makespan", origin=ORIGIN)
# The second vehicle hovers halfway, while the first goes beyond the console's range but not beyond
# the second's.
CHAIN = route(
    [vehicle(1, endurance=900), vehicle(2, endurance=900)],
    [{"id": "far", "at": [700, 0], "service": 150}, {"id": "half", "at": [350, 0], "service": 200}],
    objective="makespan",
    radio={"range": 400},
)


def test_the_checklist_holds_until_the_start_and_each_vehicle_is_seen_to_have_it():
    run = Attended(TRIO, autostart=False)
    state = run.wait(30)
    assert (
        state["time"] is None
        and [(one["contact"], one["problem"]) for one in state["vehicles"]] == [("heard", "")] * 3
    )
    assert state["alerts"][0]["text"].startswith("3 of 3")
    run.order(start=True)
    assert run.wait(2)["commands"][0]["has"] == ["uav1", "uav2", "uav3"]
    for one in run.wait(40)["vehicles"]:
        truth = run.team.director.recorder.telemetry[one["id"]]
        assert math.dist((one["x"], one["y"]), [axis / 1000 for axis in truth.place]) < 13
        assert one["energy"] == pytest.approx(truth.energy / 900_000, abs=0.003) and one["silent_for"] < 1.3


def test_a_far_vehicle_is_heard_and_commanded_through_a_relay():
    run = Attended(CHAIN, {"link": {"range": 400}})
    far = max(run.wait(130)["vehicles"], key=lambda one: one["x"])
    assert (round(far["x"]), far["contact"]) == (700, "heard")
    run.order(pause=True)
    assert not run.wait(3)["commands"][0]["lacks"]


def test_one_out_of_range_is_where_the_plan_puts_it_and_lacks_a_command_until_it_returns():
    mission = route(
        team(2, endurance=900),
        targets([1500, 0], [100, 0], service=30),
        objective="makespan",
        radio={"range": 300},
    )
    run = Attended(mission, {"link": {"range": 300}})
    (away,) = [one for one in run.wait(120)["vehicles"] if one["contact"] == "out of range"]
    truth = run.team.director.recorder.telemetry[away["id"]].place
    assert (
        away["expected"]["x"] == pytest.approx(truth.x / 1000, abs=15)
        and away["x"] < 450
        and away["due"] > 300
    )
    run.order(recall=True)
    assert run.wait(5)["commands"][0]["lacks"] == [away["id"]]
    run.until(lambda state: not state["commands"][0]["lacks"])


def test_a_pause_reaches_both_sides_of_a_partition_that_the_console_hears():
    run = Attended(TRIO, {"events": [{"at": 20, "partition": [["uav1"]]}]})
    run.wait(35)
    run.order(pause=True)
    assert [one["state"] for one in run.wait(6)["vehicles"]] == ["holding"] * 3


def test_a_loss_stands_out_with_its_last_place_and_a_restarted_console_knows_all_again():
    run = Attended(TRIO, {"events": [{"at": 40, "lose": "uav2"}]})
    run.wait(20)
    run.order(zone={"polygon": [[-300, 0], [-200, 0], [-200, 90]]})
    run.order(found=[5, 5])
    before, scene = run.wait(70), run.scene
    run.restart()
    after = run.wait(4)
    assert (
        [one["kind"] for one in after["alerts"]]
        == [one["kind"] for one in before["alerts"]]
        == ["find", "lost"]
    )
    last = run.team.director.recorder.telemetry["uav2"].place
    assert math.dist([after["vehicles"][1][axis] for axis in "xy"], [axis / 1000 for axis in last]) < 30
    assert (
        run.scene["zones"] == scene["zones"] != []
        and after["progress"]["share"] >= before["progress"]["share"] > 0
    )
    heard, told = (
        geometry.MultiLineString(lines)
        for lines in (scene["lines"]["uav1"]["tracks"], run.scene["lines"]["uav1"]["unheard"])
    )
    assert told.buffer(3).covers(heard.intersection(geometry.MultiPoint([*heard.geoms[0].coords])))
    assert {one["text"] for one in before["events"] if one["topic"] != "flight"} <= {
        one["text"] for one in after["events"]
    }


def test_with_the_wrong_key_it_learns_nothing_and_commands_nothing():
    for key in (b"", b"another key of some team"):
        run = Attended(TRIO, key=key)
        run.wait(20)
        order = run.order(recall=True)
        state = run.wait(10)
        assert not order.is_taken and not run.team.director.recorder.knowledge.changes.commands
        assert {one["silent_for"] for one in state["vehicles"]} == {None}


def test_a_console_with_a_key_trusts_no_team_without_it():
    state = Attended(TRIO, team_key=b"").wait(20)
    assert state["time"] is None and state["ignored"]["not authentic"] > 10


def test_the_team_flies_the_same_plans_watched_or_not():
    run = Attended(TRIO)
    run.until(lambda state: state["over"])
    assert {one.digest for _, one in run.team.close().adoptions} == {
        one["digest"] for one in simulate(TRIO, effort=0.02)["adoptions"]
    }


def test_each_start_that_is_due_stands_out_and_the_simulation_waits_for_it():
    run = Attended(
        route([vehicle(endurance=160)], targets([400, 0], [-400, 0]), flights=2, turnaround=15),
        autostart=False,
    )
    for _ in range(2):
        run.until(lambda state: [one["kind"] for one in state["alerts"]] == ["start"])
        assert run.wait(60) and not run.team.is_over
        run.order(start=True)
        run.wait(30)
    assert run.until(lambda state: state["over"] and state["progress"]["share"] == 1)


def test_a_real_aircraft_that_waits_for_its_battery_stands_out():
    run = Attended(TRIO)
    run.wait(5)
    sighting = run.station.situation.sightings["uav2"]
    sighting.fix = sighting.fix._replace(state="turnaround")
    assert [one["text"] for one in run.state["alerts"]] == ["Change the battery of uav2"]


def test_the_downloads_hold_the_tracks_the_ground_searched_and_the_find():
    run = Attended(search(team(2, endurance=600), [[1] * 8] * 8, 40, origin=ORIGIN), speedup=5)
    run.wait(25)
    run.order(found=[100, 50])
    seen, shapes = run.wait(2)["progress"]["share"], [*shapes_of(run.station.situation)]
    features, plane = (
        json.loads(DOWNLOADS["geojson"].write(shapes))["features"],
        Proj(proj="ortho", lat_0=ORIGIN["lat"], lon_0=ORIGIN["lon"], ellps="WGS84"),
    )
    areas = [one["geometry"]["coordinates"] for one in features if one["geometry"]["type"] == "Polygon"]
    searched = ops.unary_union(
        [geometry.Polygon([plane(*corner) for corner in ring]).buffer(0) for (ring,) in areas]
    )
    assert (
        searched.intersection(geometry.box(0, 0, 320, 320)).area / 320**2 == pytest.approx(seen, abs=0.06)
        and seen > 0.2
    )
    (find,) = [one for one in features if one["properties"]["class"] == "Marker"]
    assert plane(*find["geometry"]["coordinates"]) == pytest.approx((100, 50), abs=0.1)
    kml, gpx = (ElementTree.fromstring(DOWNLOADS[name].write(shapes)) for name in ("kml", "gpx"))
    assert len(kml.findall(".//{*}Placemark")) == len(features) == len(gpx) > len(areas) + 2


def test_a_trail_of_any_length_stays_small_and_true():
    trail, spiral = (
        Trail(300),
        [
            Point(round(step * 40 * math.cos(step / 300)), round(step * 40 * math.sin(step / 300)))
            for step in range(20_000)
        ],
    )
    for point in spiral:
        trail.add(point, is_joined=True)
    assert (
        len(trail.pieces[0]) <= 300
        and geometry.LineString(trail.pieces[0]).hausdorff_distance(geometry.LineString(spiral[::20]))
        < 80_000  # of 800 m
    )


def unheard_for(run, seconds):
    """The team does not get the console's commands, which are returned."""
    send, kept = run.team.send_from_console, []
    run.team.send_from_console = lambda one: kept.append(one) if isinstance(one, Command) else send(one)
    run.wait(seconds)
    run.team.send_from_console = send
    return kept


@pytest.mark.parametrize(
    ("first", "second", "is_paused"),
    [
        ({"pause": False}, {"pause": True}, True),
        ({"pause": True}, {"pause": False}, False),
        ({"recall": True}, {"pause": True}, True),
        ({"pause": True}, {"recall": True}, False),
    ],
)
def test_the_repeat_of_a_command_never_undoes_a_later_one(first, second, is_paused):
    run = Attended(TRIO)
    run.wait(20)
    run.order(**first)
    unheard_for(run, 1)
    run.order(**second)
    assert run.wait(10)["paused"] == is_paused


def test_a_start_with_no_answer_is_unknown_until_its_receipt_comes():
    run = Attended(TRIO, autostart=False)
    run.wait(10)
    start = run.order(start=True)
    late = unheard_for(run, 4)
    assert start.is_taken is None and "may or may not" in start.answer and not unheard_for(run, 1)
    run.team.send_from_console(late[-1])
    assert run.wait(2) and start.is_taken


def test_a_second_recall_shows_who_lacks_the_first():
    mission = route(
        team(2, endurance=900),
        targets([1500, 0], [100, 0], service=200),
        objective="makespan",
        radio={"range": 300},
    )
    run = Attended(mission, {"link": {"range": 300}})
    run.wait(120)
    for _ in range(2):
        run.order(recall=True)
        state = run.wait(4)
    assert len(state["commands"][1]["lacks"]) == 1
    run.until(lambda state: not state["commands"][1]["lacks"])


def test_withdrawing_a_zone_leaves_one_that_overlaps_it_or_says_that_it_cannot():
    run = Attended(TRIO)
    run.wait(10)
    for half in (20, 90):
        run.order(
            zone={"polygon": [[-500 + x * half, y * half] for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1))]}
        )
    run.wait(3)
    outer, inner = sorted(run.scene["zones"], key=lambda zone: zone["outline"][0][0])
    assert (outer["also"], inner["also"]) == (0, 1)
    run.order(withdraw={"obstacle": outer["at"]})
    assert run.wait(3) and [zone["outline"] for zone in run.scene["zones"]] == [inner["outline"]]
