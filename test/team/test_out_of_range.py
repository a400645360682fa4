"""Silence is not loss."""

import math
import random
from collections import Counter

import pytest

from support.missions import explore, route, scattered, search, targets, tasks_in, team
from support.stories import EVERYONE, flights_of, fly, place_at, plans, served, take_offs, told
from uav_planner.api import InputError, load_mission, simulate
from uav_planner.model.messages import Telemetry
from uav_planner.model.world import Link, World
from uav_planner.sim.judges.findings import Limit
from uav_planner.sim.radio import Radio

TARGETS = scattered(24, low=-900, high=900)
WIDE = route(team(4), TARGETS, objective="makespan", radio={"range": 300})
ALL = {target["id"] for target in TARGETS}
KINDS = {
    "route": WIDE,
    "search": search(team(4, endurance=500), [[1] * 16] * 16, cell=100, radio={"range": 300}),
    "explore": explore(team(4, endurance=600), TARGETS, radio={"range": 300}),
}


def last_landing(summary):
    return max(flight["waypoints"][-1]["depart"] for flight in summary["flights"])


def visits(summary):
    return Counter(tasks_in(summary["flights"]))


@pytest.mark.parametrize("kind", KINDS)
def test_a_team_that_flies_beyond_its_radio_does_just_what_it_would_in_contact(kind):
    apart, together = fly(mission=KINDS[kind], range=300, loss=0.1), fly(mission=KINDS[kind])
    worth = {"search": "probability", "explore": "payoff"}.get(kind)
    assert told(apart, "out of range") and not told(apart, "lost") and not apart["lost"] and plans(apart) <= 3
    assert apart[worth] >= 0.95 * together[worth] if worth else apart["flights"] == together["flights"]


@pytest.mark.parametrize("stated", [390, 210, None])
@pytest.mark.parametrize("fade", [0, 150])
def test_a_range_that_is_stated_wrongly_or_not_at_all_is_learned(stated, fade):
    mission = WIDE | {"radio": stated and {"range": stated}}
    summary = fly(mission=mission, range=300, fade=fade, loss=0.1)
    assert visits(summary) == Counter(ALL) and last_landing(summary) <= 1.01 * last_landing(fly(mission=WIDE))


def dropouts(seed):
    rng = random.Random(seed)
    for start in range(30, 680, 50):
        at = start + rng.randint(0, 25)
        yield {"at": at, "partition": [[f"uav{rng.randint(1, 4)}"]]}
        yield {"at": at + rng.randint(4, 20), "heal": True}


UNENDED_DOUBTS = {
    "its holder flies out of range": (16, 1040, []),
    "its vehicle's new claim comes while the round is solved": (19, 800, [*dropouts(19)]),
}


@pytest.mark.parametrize("case", UNENDED_DOUBTS)
def test_nobody_goes_on_standing_in_after_a_doubt(case):
    seed, stated, events = UNENDED_DOUBTS[case]
    rng = random.Random(seed)
    places = [[rng.randint(-1500, 1500) for _ in "xy"] for _ in range(60)]
    vehicles = [{"id": f"uav{number}", "start": [20 * number, 0], "speed": 10} for number in range(1, 5)]
    tasks = [{"id": f"t{index}", "at": at, "service": 10} for index, at in enumerate(places)]
    mission = load_mission(route(vehicles, tasks, objective="makespan", radio={"range": stated}))
    world = {"seed": seed, "link": {"range": 800, "loss": 0.1}, "events": events}
    summary = simulate(mission, world, effort=0.25)
    assert told(summary, "doubtful") and set(visits(summary).values()) == {1}


def test_a_dropout_of_twenty_seconds_costs_nothing_and_launches_nobody():
    mission = route(team(4), scattered(8) + [{"id": "far", "at": [1500, 0]}], objective="makespan")
    summary = fly({"at": 200, "partition": [["uav1", "uav3"]]}, {"at": 220, "heal": True}, mission=mission)
    calm = fly(mission=mission)
    assert told(summary, "doubtful") and not told(summary, "lost") and visits(summary) == visits(calm)
    assert (
        len(summary["flights"]) == len(calm["flights"]) and last_landing(summary) < last_landing(calm) + 0.1
    )


def test_a_vehicle_that_dies_where_it_should_be_heard_is_planned_around_within_five_seconds():
    summary = fly({"at": 20, "lose": "uav2"}, mission=WIDE, range=300, loss=0.1)
    without = [one["time"] for one in summary["adoptions"] if "uav2" not in one["members"]]
    assert sorted(without)[2] < 25 and served(summary) == ALL


def test_a_vehicle_lost_out_of_range_is_missed_at_the_pads_and_its_last_known_place_is_given():
    summary = fly({"at": 150, "lose": "uav2"}, mission=WIDE, range=300)
    (loss,), (flight,) = summary["lost"], flights_of(summary, "uav2")
    assert loss["vehicle"] == "uav2" and loss["time"] < 150
    assert math.dist([loss[axis] for axis in "xyz"], place_at(flight, loss["time"])) < 0.1
    survivors = Counter(tasks_in([one for one in summary["flights"] if not one["lost"]]))
    assert served(summary) == ALL and set(survivors.values()) == {1}


def test_a_vehicle_that_loses_all_the_others_at_once_flies_its_own_route_first():
    mission = WIDE | {"radio": None}
    own = tasks_in(flights_of(fly(mission=mission), "uav1"))
    summary = fly({"at": 30, "partition": [["uav1"]]}, {"at": 200, "heal": True}, mission=mission)
    before = [
        one["task"]
        for one in flights_of(summary, "uav1")[0]["waypoints"]
        if one["task"] and one["depart"] < 200
    ]
    assert before and before == own[: len(before)] and served(summary) == ALL


def test_work_given_up_alone_is_handed_back_at_the_next_contact():
    mission = WIDE | {"vehicles": team(4, endurance=1500)}
    summary = fly({"at": 100, "drain": "uav1", "factor": 8}, mission=mission, range=300)
    assert len(tasks_in(flights_of(summary, "uav1"))) < len(
        tasks_in(flights_of(fly(mission=mission), "uav1"))
    )
    assert served(summary) == ALL and not summary["lost"]


def test_a_target_added_through_one_group_is_served_once():
    summary = fly({"at": 120, "add": [{"id": "new", "at": [0, 500]}], "via": "uav3"}, mission=WIDE, range=300)
    assert visits(summary)["new"] == 1


@pytest.mark.parametrize(("window", "is_at_once"), [([0, 110], True), ([0, 2000], False)])
def test_a_window_about_to_close_ends_a_doubt_early(window, is_at_once):
    tasks = [{"id": "a", "at": [0, 600], "window": window}, {"id": "b", "at": [30, 300], "service": 200}]
    mission = route(team(3), tasks, load={"max": 1}, radio={"range": 2000})
    (owner,) = (one["vehicle"] for one in fly(mission=mission)["flights"] if "a" in tasks_in([one]))
    summary = fly({"at": 15, "lose": owner}, mission=mission)
    (found_at,) = {event["time"] for event in summary["events"] if event["topic"] == "lost"}
    assert (found_at < 25) == is_at_once and served(summary) == {"a", "b"}


FAR_ENDS = route(
    [team(2)[0], team(2)[1] | {"end": [2000, 0]}],
    targets((0, 300), (1500, 0)),
    load={"min": 1},
    radio={"range": 300},
)


def test_a_loss_that_nobody_can_know_of_is_warned_of_and_the_operator_can_declare_it():
    loss = {"at": 100, "lose": "uav2"}
    unaware = fly(loss, mission=FAR_ENDS, range=300, limits=[Limit.UNCONFIRMED])
    assert "beyond each other's radio" in told(unaware, "caution")[0] and served(unaware) == {"t1"}
    declared = fly(loss, {"at": 400, "lost": "uav2"}, mission=FAR_ENDS, range=300)
    assert served(declared) == {"t1", "t2"} and declared["lost"][0]["cause"] == "the operator says so"


def test_with_no_range_stated_a_vehicle_that_lands_beyond_the_radio_is_taken_for_lost():
    vehicles = [*FAR_ENDS["vehicles"], team(3)[2]]
    mission = route(vehicles, targets((0, 500), (1500, 0), (0, -500)), load={"min": 1})
    summary = fly(mission=mission, range=300, limits=[Limit.DISTANT_PAD])
    assert told(summary, "lost") and served(summary) == {"t1", "t2", "t3"}


def test_with_no_range_stated_a_dropout_can_hide_a_later_loss_for_a_while():
    events = (
        {"at": 70, "partition": [["uav1"], ["uav2"]]},
        {"at": 76, "heal": True},
        {"at": 100, "lose": "uav2"},
    )
    mission = route(team(2), targets((0, -600), (20, 600), service=300), objective="makespan")
    summary = fly(*events, mission=mission, limits=[Limit.FALSE_EDGE])
    assert told(summary, "out of range") and summary["lost"] and served(summary) == {"t1", "t2"}


def test_a_vehicle_that_the_operator_declares_lost_goes_home_and_stays_until_it_is_declared_back():
    events = {"at": 40, "lost": "uav2", "via": "uav3"}, {"at": 150, "back": "uav2", "via": "uav4"}
    out, back = fly(events[0], mission=WIDE), fly(*events, mission=WIDE)
    assert not tasks_in(flights_of(out, "uav2")) and served(out) == ALL
    assert (
        take_offs(back, "uav2")[1] > 150 and not back["lost"] and back["adoptions"][-1]["members"] == EVERYONE
    )


def test_the_simulated_radio_fades_beyond_its_range_and_is_hard_without_a_fade():
    def share(metres, fade):
        places = {
            name: Telemetry(0, (x * 1000, 0), 0, True, 1, False) for name, x in (("a", 0), ("b", metres))
        }
        radio = Radio(World(link=Link(range=400_000, fade=fade * 1000)), ["a", "b"], places)
        return sum(len(list(radio.deliveries("a"))) for _ in range(2000)) / 2000

    assert [share(400, 0), share(401, 0), share(400, 200), share(600, 200)] == [1, 0, 1, 0]
    assert [share(450, 200), share(550, 200)] == pytest.approx([0.75, 0.25], abs=0.04)


def test_bursts_silence_a_vehicle_for_their_share_of_the_time():
    radio, silent = Radio(World(link=Link(burst_every=20_000, burst_length=10_000)), ["a", "b"], {}), 0
    for second in range(20_000):
        radio.advance(second * 1000)
        silent += not list(radio.deliveries("a"))
    assert silent / 20_000 == pytest.approx(1 - (20 / 25) ** 2, abs=0.03)


@pytest.mark.parametrize(
    ("keys", "world", "words"),
    [
        ({"radio": {"range": 0}}, {}, "radio.range: must be at least 1"),
        ({"radio": {"rnage": 5}}, {}, "did you mean 'range'"),
        ({"relaunch": "always"}, {}, "relaunch: unknown value"),
        ({}, {"link": {"fade": 50}}, "link.fade: needs a `range`"),
        ({}, {"events": [{"at": 1, "lost": "uav9"}]}, "no vehicle 'uav9'"),
        ({}, {"events": [{"at": 1, "withdraw": {}}]}, "`obstacle` or `found`"),
    ],
)
def test_bad_keys_are_refused_with_their_place(keys, world, words):
    with pytest.raises(InputError, match=words):
        simulate(load_mission(WIDE | keys), world)
