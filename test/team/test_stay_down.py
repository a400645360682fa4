"""Nothing takes off unbidden, and commands that conflict resolve to the safer one."""

import pytest

from support.missions import explore, route, search, targets, team, vehicle
from support.stories import flights_of, fly, place_at, served, take_offs, told
from uav_planner.api import load_mission, simulate
from uav_planner.flight.kinematic import KinematicAirframe
from uav_planner.kind import kind_of
from uav_planner.model.messages import AnchorOffer, AnchorRequest, Learned, Observed, Order

# uav1 is back on the ground after 45 s, and uav2 after 280 s.
NEAR_AND_FAR = route(
    team(2),
    [{"id": "near", "at": [0, 50]}, {"id": "far", "at": [900, 0], "service": 60}],
    load={"min": 1, "max": 1},
)
BY_OPERATOR = NEAR_AND_FAR | {"relaunch": "operator"}
LOSS = {"at": 90, "lose": "uav2"}


def start(at, via="uav1"):
    return {"at": at, "start": True, "via": via}


def test_a_radio_dropout_launches_nobody():
    summary = fly({"at": 85, "partition": [["uav1"]]}, {"at": 88, "heal": True}, mission=BY_OPERATOR)
    assert take_offs(summary, "uav1") == [0] and served(summary) == {"near", "far"}


@pytest.mark.parametrize(
    ("relaunch", "autostart", "flights"),
    [(None, True, 2), (None, False, 1), ("operator", True, 1), ("auto", False, 2)],
)
def test_whoever_let_it_fly_first_lets_it_fly_again_unless_the_mission_says_otherwise(
    relaunch, autostart, flights
):
    summary = fly(LOSS, mission=NEAR_AND_FAR | {"relaunch": relaunch}, autostart=autostart)
    assert len(take_offs(summary, "uav1")) == flights
    assert ["needs a start" in one["reason"] for one in summary["unserved"]] == [True] * (2 - flights)


def test_a_start_clears_a_landed_vehicle_for_the_work_that_waits():
    summary = fly(LOSS, start(200), mission=BY_OPERATOR)
    assert 200 < take_offs(summary, "uav1")[1] < 205 and not summary["unserved"]


@pytest.mark.parametrize("at", [20, 70], ids=["in the air", "with no flight due"])
def test_a_start_covers_no_later_flight(at):
    summary = fly(start(at), LOSS, mission=BY_OPERATOR)
    assert take_offs(summary, "uav1") == [0] and len(told(summary, "not taken")) == (at == 20)


def test_a_start_that_reaches_a_vehicle_late_is_void():
    mission = BY_OPERATOR | {"vehicles": team(3), "load": {"max": 1}, "objective": "makespan"}
    events = (
        {"at": 60, "partition": [["uav3"]]},
        {"at": 200, "heal": True},
        {"at": 199, "add": targets((60, 20)), "via": "uav3"},
    )
    summary = fly(*events, start(100, "uav3"), mission=mission)
    assert all(time < 110 for name in ("uav1", "uav2") for time in take_offs(summary, name))


def test_a_spare_vehicle_that_the_first_plan_left_on_the_ground_needs_a_start_too():
    mission = route(team(2), targets((30, 900)), relaunch="operator")
    summary = fly({"at": 20, "lose": "uav1"}, mission=mission)
    assert not flights_of(summary, "uav2") and "needs a start" in summary["unserved"][0]["reason"]


def test_the_team_plans_with_those_who_may_fly():
    tasks = targets((0, 50), (900, 0), (-1500, 0))
    summary = fly(
        LOSS, mission=route(team(3), tasks, objective="makespan", load={"min": 1}, relaunch="operator")
    )
    assert len(summary["flights"]) == 3 and not summary["unserved"]


def test_each_of_an_explorers_flights_needs_its_start():
    points = targets((400, 0), (-400, 0), (0, 400))
    mission = explore([vehicle(endurance=220)], points, rounds=3, turnaround=20, relaunch="operator")
    first, second = take_offs(fly(start(300), mission=mission), "uav1")
    assert first == 0 and 300 <= second < 303


@pytest.mark.parametrize("command", [{"recall": True}, {"pause": True}])
@pytest.mark.parametrize(
    "fault", [{"planner": "uav1", "fault": "dies"}, {"autopilot": "uav1", "fault": "silent"}, None]
)
@pytest.mark.parametrize("notice", [0.2, 1.5, 12])
def test_a_vehicle_that_knows_of_a_recall_or_a_pause_stays_on_the_ground(command, fault, notice):
    mission = route(team(1), [{"id": "late", "at": [100, 0], "window": [60, 200]}])  # it leaves at 40 s
    events = [{"at": 40 - notice, **command}, {"at": 45, "autopilot": "uav1", "fault": "none"}]
    events += [{"at": 5, **fault}, {"at": 50, "restart": "uav1"}] if fault else []
    assert take_offs(fly(mission=mission), "uav1") == [40] and not fly(*events, mission=mission)["flights"]


def test_withdrawing_a_find_launches_nobody():
    # They share a pad, so the second is still waiting for its turn.
    mission = search([vehicle(1), vehicle(2, [0, 0])], [[1] * 6] * 6, relaunch="operator")
    turn, waiter = max((take_offs(fly(mission=mission), name)[0], name) for name in ("uav1", "uav2"))
    find, withdrawal = {"found": [100, 100]}, {"withdraw": {"found": [100, 100]}}
    events = {"at": 0.1, **find, "via": waiter}, {"at": 5, **withdrawal, "via": waiter}
    assert turn > 0.5 and not flights_of(fly(*events, mission=mission), waiter)


def test_a_vehicle_that_was_declared_lost_before_its_take_off_needs_a_new_start():
    mission = route(team(1), [{"id": "late", "at": [100, 0], "window": [60, 200]}], relaunch="operator")
    events = {"at": 5, "lost": "uav1"}, {"at": 10, "back": "uav1"}, start(80)
    (take_off,) = take_offs(fly(*events, mission=mission), "uav1")
    assert 80 <= take_off < 85


def is_held(summary, since, until):
    return all(place_at(flight, since) == place_at(flight, until) != [] for flight in summary["flights"])


def test_a_resume_ends_no_pause_that_it_did_not_know_of():
    summary = fly(
        {"at": 20, "partition": [["uav1", "uav2"]]},
        {"at": 25, "pause": True, "via": "uav1"},
        {"at": 28, "pause": False, "via": "uav1"},
        {"at": 30, "pause": True, "via": "uav3"},
        {"at": 35, "heal": True},
        {"at": 100, "pause": False, "via": "uav2"},
    )
    assert is_held(summary, 40, 100) and not summary["unserved"]


def test_a_pause_given_during_a_pause_outlasts_a_resume_on_the_other_side():
    summary = fly(
        {"at": 20, "pause": True},
        {"at": 25, "partition": [["uav1", "uav2"]]},
        {"at": 28, "pause": False, "via": "uav1"},
        {"at": 30, "pause": True, "via": "uav3"},
        {"at": 35, "heal": True},
        {"at": 100, "pause": False},
    )
    assert is_held(summary, 40, 100)


def test_a_pause_holds_a_recalled_team_and_the_resume_brings_it_home():
    summary = fly({"at": 50, "recall": True}, {"at": 55, "pause": True}, {"at": 200, "pause": False})
    assert is_held(summary, 56, 200) and len(told(summary, "taken")) == 3
    assert all(200 < flight["waypoints"][-1]["depart"] < 290 for flight in summary["flights"])


def test_a_pause_holds_against_a_recall_given_at_the_same_time():
    summary = fly(
        {"at": 45, "partition": [["uav1", "uav2"]]},
        {"at": 50, "pause": True, "via": "uav3"},
        {"at": 51, "recall": True, "via": "uav1"},
        {"at": 53, "heal": True},
        {"at": 150, "pause": False},
    )
    assert is_held(summary, 58, 150) and summary["unserved"]


@pytest.mark.parametrize(
    ("before", "command", "why"),
    [
        ([], {"pause": False}, "no pause"),
        ([{"recall": True}], {"start": True}, "recalled"),
        ([{"recall": True}], {"add": [{"id": "new", "at": [5, 80]}]}, "recalled"),
        ([], {"cancel": ["near"]}, "served already"),
        ([], {"withdraw": {"obstacle": [5, 500]}}, "no obstacle at [5, 500]"),
        ([], {"withdraw": {"found": [5, 500]}}, "no find at [5, 500]"),
    ],
)
def test_a_command_that_would_do_nothing_is_refused_with_the_reason(before, command, why):
    summary = fly(*({"at": 50} | event for event in before), {"at": 60} | command, mission=NEAR_AND_FAR)
    (answer,) = told(summary, "not taken")
    assert why in answer


def test_an_answer_names_those_who_have_not_been_told():
    summary = fly({"at": 20, "partition": [["uav4"]]}, {"at": 30, "recall": True}, {"at": 60, "heal": True})
    assert told(summary, "taken")[0].endswith("not told yet: uav4")


def test_a_find_is_no_start_and_ends_no_pause():
    mission = search(team(2, endurance=900), [[1] * 8] * 8)
    summary = fly(
        {"at": 30, "pause": True},
        {"at": 40, "found": [200, 200]},
        {"at": 90, "pause": False},
        mission=mission,
    )
    assert is_held(summary, 31, 90)


def test_a_start_is_not_taken_in_a_pause_and_one_before_it_does_not_outlast_it_with_no_flight():
    events = {"at": 60, "pause": True}, {"at": 300, "lose": "uav2"}, {"at": 600, "pause": False}
    for at in (59.9, 70):
        summary = fly(*events, start(at), mission=BY_OPERATOR)
        assert take_offs(summary, "uav1") == [0] and len(told(summary, "not taken")) == (at == 70)


@pytest.mark.parametrize("event", [{"lost": "uav1"}, {"autopilot": "uav1", "fault": "takeover"}])
def test_the_answer_to_a_start_names_no_vehicle_that_cannot_fly(event):
    summary = fly({"at": 60} | event, start(70, "uav2"), mission=BY_OPERATOR)
    assert "no vehicle in contact stands ready" in told(summary, "not taken")[0]


def test_a_pilot_that_is_restarted_in_the_mission_does_not_take_the_first_start_for_its_own():
    mission = load_mission(BY_OPERATOR)
    first, second = (
        kind_of(mission).pilot(
            mission, mission.vehicles[0], KinematicAirframe(mission, mission.vehicles[0]), True
        )
        for _ in "ab"
    )
    first.handle(AnchorRequest(1, 2000), 0)
    for message in first.handle(Order(1, ()), 0):
        if isinstance(message, Observed):
            second.handle(Learned(message.facts), 0)
    offers = [one for one in second.handle(AnchorRequest(2, 2000), 0) if isinstance(one, AnchorOffer)]
    assert offers[0].anchor.grounded


@pytest.mark.parametrize(
    "change", [{"cancel": ["t1"]}, {"zone": {"ellipse": {"center": [300, 0], "radii": [20, 20]}}}]
)
def test_what_an_explorer_could_not_act_on_in_the_air_does_not_trouble_it_on_the_ground(change):
    events = (
        {"at": at, "autopilot": "uav1", "fault": fault} for at, fault in ((20, "silent"), (300, "none"))
    )
    summary = simulate(explore(team(1), targets((400, 0))), {"events": [*events, {"at": 25} | change]})
    assert len(summary["flights"]) == 1 and not summary["failure"]
