"""Short stories of a team in memory. Each is also held to the promises."""

import pytest

from support.missions import airborne, last_digests, route, scattered, targets, tasks_in, team, vehicle
from support.oracle import keeps_out, least_separation
from support.stories import EVERYONE, MISSION, fly, served
from uav_planner.api import simulate

ALL = {target["id"] for target in MISSION["targets"]}


def teams_of(summary, name):
    """Who a vehicle flew with, each time that this changed."""
    members = [adoption["members"] for adoption in summary["adoptions"] if adoption["vehicle"] == name]
    return [now for now, before in zip(members, [None, *members], strict=False) if now != before]


def test_with_no_fault_one_plan_serves_each_target_once():
    summary = fly()
    assert sorted(tasks_in(summary["flights"])) == sorted(ALL)
    assert [(adoption["time"], adoption["round"]) for adoption in summary["adoptions"]] == [(0, 1)] * 4


def test_a_loss_is_found_by_silence_and_what_was_finished_is_kept():
    summary = fly({"at": 75, "lose": "uav2"}, loss=0.2, repeat=0.1, delay=0.05, jitter=0.2)
    assert tasks_in([flight for flight in summary["flights"] if flight["lost"]])
    assert sorted(tasks_in(summary["flights"])) == sorted(ALL)
    # One plan while it is in doubt, and one when it is lost.
    times = [adoption["time"] for adoption in summary["adoptions"][4:]]
    assert (
        all(76 < time < 80 for time in times[:3]) and times[3:] and all(98 < time < 104 for time in times[3:])
    )


def test_two_losses_at_once_and_a_third_in_the_middle_of_the_round():
    summary = fly({"at": 30, "lose": "uav1"}, {"at": 30, "lose": "uav2"}, {"at": 32.7, "lose": "uav3"})
    assert teams_of(summary, "uav4") == [EVERYONE, ["uav4"]] and served(summary) == ALL


def test_when_all_are_lost_every_open_target_is_reported():
    summary = simulate(MISSION, lose=[f"{name}@60" for name in EVERYONE], effort=0.05)
    assert {item["task"] for item in summary["unserved"]} == ALL - served(summary) != set()


def test_a_partition_plans_on_both_sides_and_merges():
    summary = fly({"at": 20, "partition": [["uav1", "uav2"], ["uav3", "uav4"]]}, {"at": 70, "heal": True})
    assert teams_of(summary, "uav1") == [EVERYONE, ["uav1", "uav2"], EVERYONE] and served(summary) == ALL
    assert len(set(last_digests(summary).values())) == 1


def test_a_vehicle_that_can_hear_but_not_speak_is_left_out_and_taken_back():
    summary = fly({"at": 20, "cut": [["uav4", other] for other in EVERYONE[:3]]}, {"at": 50, "heal": True})
    assert teams_of(summary, "uav1") == [EVERYONE, EVERYONE[:3], EVERYONE]
    assert teams_of(summary, "uav4")[-1] == EVERYONE


@pytest.mark.parametrize("key", [b"", b"sixteen or more bytes"])
def test_a_ring_of_one_way_links_is_still_one_team(key):
    cuts = [[a, b] for index, a in enumerate(EVERYONE) for b in EVERYONE if b not in (a, EVERYONE[index - 1])]
    summary = fly(
        {"at": 0, "cut": cuts}, {"at": 20, "restart": "uav2"}, {"at": 60, "cancel": ["t1"]}, key=key
    )
    assert len(set(last_digests(summary).values())) == 1 and summary["adoptions"][-1]["members"] == EVERYONE
    assert summary["adoptions"][-1]["time"] > 60


def test_vehicles_out_of_each_others_range_agree_through_a_relay():
    chain = [vehicle(number, [400 * number, 0]) for number in (1, 2, 3)]
    summary = fly(mission=route(chain, targets((400, 50), (800, 50), (1200, 50))), range=450)
    assert teams_of(summary, "uav1") == [EVERYONE[:3]]


def test_a_flapping_link_does_not_keep_the_team_re_planning():
    flaps = [
        event
        for at in range(10, 70, 4)
        for event in ({"at": at, "partition": [["uav4"]]}, {"at": at + 3.2, "heal": True})
    ]
    summary = fly(*flaps)
    assert served(summary) == ALL and len(teams_of(summary, "uav1")) < len(flaps) / 3


def test_a_late_joiner_takes_a_share():
    summary = fly({"at": 15, "join": "uav3"})
    assert teams_of(summary, "uav1") == [["uav1", "uav2", "uav4"], EVERYONE]
    assert tasks_in([flight for flight in summary["flights"] if flight["vehicle"] == "uav3"])


def test_clock_jumps_and_drift_lose_nobody():
    summary = fly(
        {"at": 10, "jump": "uav1", "by": 3600},
        {"at": 20, "jump": "uav2", "by": -500},
        {"at": 0, "drift": "uav3", "ppm": 3000},
        loss=0.2,
    )
    assert teams_of(summary, "uav1") == [EVERYONE] and served(summary) == ALL


def test_software_restarted_alone_recovers_from_a_torn_journal():
    summary = fly(
        {"at": 80, "partition": [["uav1"]]},
        {"at": 90, "restart": "uav1", "torn": True},
        {"at": 100, "restart": "uav1", "torn": True},
    )
    before = {
        one["task"]
        for flight in summary["flights"]
        for one in flight["waypoints"]
        if one["task"] and one["depart"] < 79
    }
    assert len(before) > 2 and all(tasks_in(summary["flights"]).count(task) == 1 for task in before)


def test_a_battery_too_low_even_for_the_way_home_is_not_planned_for_again_and_again():
    mission = route(team(2, endurance=400), targets((1200, 0), (1200, 300), (-1200, 0)))
    summary = fly({"at": 100, "drain": "uav1", "factor": 2.2}, mission=mission)
    assert 1 < len({one["round"] for one in summary["adoptions"]}) <= 4


def test_a_battery_that_drains_fast_hands_work_over_and_keeps_its_reserve():
    mission = route(
        [vehicle(1, endurance=400), vehicle(2, endurance=3000)], scattered(12), objective="makespan"
    )
    summary = fly({"at": 0, "drain": "uav1", "factor": 3}, mission=mission)
    assert (
        not summary["unserved"]
        and 3 * sum(airborne(flight) for flight in summary["flights"] if flight["vehicle"] == "uav1") <= 320.1
    )


@pytest.mark.parametrize("fault", ["dies", "differs"])
def test_a_planner_that_dies_or_differs_still_leaves_one_plan(fault):
    big = route(team(4, endurance=3000), scattered(70), objective="makespan")
    summary = fly({"at": 5, "planner": "uav1", "fault": fault}, {"at": 20, "lose": "uav2"}, mission=big)
    assert len({digest for name, digest in last_digests(summary).items() if name != "uav2"}) == 1
    assert not summary["unserved"] and "disagreement" in {event["topic"] for event in summary["events"]}


def test_a_landed_vehicle_takes_off_again_when_a_loss_leaves_work():
    mission = route(
        team(2),
        [{"id": "near", "at": [0, 50]}, {"id": "far", "at": [900, 0], "service": 60}],
        load={"min": 1, "max": 1},
    )
    summary = fly({"at": 100, "lose": "uav2"}, mission=mission)
    assert [tasks_in([flight]) for flight in summary["flights"] if flight["vehicle"] == "uav1"] == [
        ["near"],
        ["far"],
    ]


def test_a_lost_vehicle_keeps_its_landing_site():
    sites = [[600, 0], [600, 40], [600, 80], [600, 120]]
    summary = fly(
        {"at": 20, "partition": [["uav1", "uav2"]]},
        mission=MISSION | {"landing_sites": sites, "load": {"min": 1}},
    )
    landings = {
        flight["vehicle"]: [flight["waypoints"][-1][axis] for axis in "xy"] for flight in summary["flights"]
    }
    assert sorted(landings.values()) == sites


def test_an_obstacle_is_avoided_at_once_and_then_by_all():
    wall = {"polygon": [[-300, 300], [300, 300], [300, 320], [-300, 320]]}
    mission = route([vehicle(1), vehicle(2, speed=4)], targets((0, 600), (30, 700)), load={"min": 1})
    # At 10 m/s, 12 m leaves no time for a round.
    summary = fly({"at": 0, "obstacle": wall, "sensed_within": 12}, mission=mission)
    assert keeps_out(summary["flights"], [wall]) and not summary["unserved"]
    slow = summary["flights"][1]["waypoints"]
    assert not any(abs(one["x"]) < 200 and 250 < one["y"] < 300 for one in slow)


def test_a_risk_reported_in_flight_bars_the_link():
    mission = route(team(1), targets((200, 0), (400, 0), (400, 200), (200, 200)))
    summary = fly({"at": 5, "risk": ["t2", "t3", 10]}, mission=mission | {"risk": {"threshold": 9}})
    order = tasks_in(summary["flights"])
    assert len(order) == 4 and abs(order.index("t2") - order.index("t3")) > 1


def test_vehicles_at_one_altitude_stay_apart_through_a_re_plan():
    summary = fly(
        {"at": 40, "lose": "uav3"},
        mission=MISSION | {"vehicles": team(4, start=[0, 0], altitude=25), "separation": 15},
    )
    assert served(summary) == ALL and least_separation(summary["flights"]) >= 14.99


def test_an_operator_adds_and_cancels_targets_and_adds_a_zone():
    zone = {"ellipse": {"center": [-150, 150], "radii": [60, 60]}}
    summary = fly(
        {"at": 5, "cancel": ["t1"], "via": "uav3"},
        {"at": 6, "zone": zone, "via": "uav4"},
        {"at": 400, "add": [{"id": "new", "at": [-300, 300]}]},
        loss=0.2,
    )
    assert (
        served(summary) == ALL - {"t1"} | {"new"}
        and not summary["unserved"]
        and keeps_out(summary["flights"], [zone])
    )


def test_a_recall_through_one_vehicle_brings_all_home():
    summary = fly({"at": 30, "recall": True, "via": "uav4"})
    assert all(flight["waypoints"][-1]["depart"] < 110 for flight in summary["flights"])
    assert {item["task"] for item in summary["unserved"]} == ALL - served(summary) and "recalled" in summary[
        "unserved"
    ][0]["reason"]


def test_a_pause_holds_everyone_in_place_until_the_resume():
    summary = fly({"at": 30, "pause": True}, {"at": 90, "pause": False})
    for flight in summary["flights"]:
        assert len({(one["x"], one["y"]) for one in flight["waypoints"] if 31 < one["depart"] < 92}) <= 1
        assert any(one["depart"] - one["arrive"] > 55 for one in flight["waypoints"])
    assert served(summary) == ALL


def test_a_recall_ends_a_pause():
    summary = fly({"at": 30, "pause": True}, {"at": 50, "recall": True})
    assert (
        50 < summary["adoptions"][-1]["time"] < 53 and summary["flights"][0]["waypoints"][-1]["depart"] < 130
    )


def test_a_team_that_is_left_paused_lands_in_time_and_the_simulation_ends():
    summary = simulate(
        MISSION | {"vehicles": team(2, endurance=400)}, {"events": [{"at": 30, "pause": True}]}, effort=0.05
    )
    assert "paused" in summary["failure"] and all(
        300 < airborne(flight) <= 320 for flight in summary["flights"]
    )
