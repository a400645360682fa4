"""Files written by an earlier release still open. Nothing under stored/v1 or v2 may ever be changed."""

import json

import pytest

from support.missions import ROOT
from uav_planner.api import check, load_mission
from uav_planner.formats.mission.world_file import read_world
from uav_planner.formats.results.journal import records_in
from uav_planner.formats.results.plan_file import plan_data, read_plan
from uav_planner.sim.logs import flight_from_logs

STORED = ROOT / "test" / "stored" / "v1"
SECOND = STORED.with_name("v2")


@pytest.mark.parametrize("name", ["route", "steps", "search", "explore"])
def test_a_plan_opens_whole_and_fits_its_mission(name):
    plan, stated = read_plan(STORED / f"{name}.json")
    assert plan.digest == stated and plan_data(plan) == json.loads((STORED / f"{name}.json").read_text())
    assert check(STORED / f"{name}.yaml", STORED / f"{name}.json") == []


def test_a_world_opens():
    world = read_world(STORED / "world.yaml", load_mission(STORED / "route.yaml"))
    assert [event.action for event in world.events] == [
        "obstacle",
        "partition",
        "heal",
        "restart",
        "command",
        "lose",
    ] and world.link.loss == 200_000


def test_a_journal_opens_and_belongs_to_its_mission():
    records = records_in((STORED / "uav1.journal").read_bytes())
    assert {record.mission for record in records} == {load_mission(STORED / "route.yaml").digest}
    assert {task for record in records for entry in record.entries for task in entry.facts.finished} == {
        "mast",
        "roof",
        "gate",
        "pond",
        "barn",
        "well",
    }


def test_a_flight_log_opens():
    mission, outcome = flight_from_logs([STORED / "uav1.mcap"])
    assert mission == load_mission(STORED / "route.yaml") and len(outcome.facts.finished) == 6
    assert [adoption.members for _, adoption in outcome.adoptions] == [
        ("uav1", "uav2", "uav3"),
        ("uav1", "uav3"),
    ]


@pytest.mark.parametrize("name", ["route", "search"])
def test_a_plan_of_the_second_release_opens_whole_and_fits_its_mission(name):
    plan, stated = read_plan(SECOND / f"{name}.json")
    assert plan.digest == stated and plan_data(plan) == json.loads((SECOND / f"{name}.json").read_text())
    assert check(SECOND / f"{name}.yaml", SECOND / f"{name}.json") == []


@pytest.mark.parametrize("name", ["commands", "faults"])
def test_a_world_of_the_second_release_opens(name):
    world = read_world(SECOND / f"{name}.yaml", load_mission(SECOND / "route.yaml"))
    assert len(world.events) == 7 and (world.link.fade == 100_000) == (name == "faults")


def test_a_journal_and_a_flight_log_of_the_second_release_open_whole():
    mission, outcome = flight_from_logs([SECOND / "uav1.mcap"])
    records = records_in((SECOND / "uav1.journal").read_bytes())
    assert mission == load_mission(SECOND / "route.yaml") and len(outcome.facts.finished) == 5
    assert {record.mission for record in records} == {mission.digest}
    told = [entry.facts for record in records for entry in record.entries]
    for name in ("finished", "intents", "claims", "withdrawn", "winds", "pauses", "losses"):
        assert any(getattr(facts, name) for facts in told), name
