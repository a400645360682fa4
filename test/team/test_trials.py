"""A quick batch of random faults, and proof that the batch can fail."""

import re

import pytest

from support.missions import run
from support.sabotages import SABOTAGES, ignore_losses
from uav_planner.api import load_mission, simulate
from uav_planner.cli.main import main
from uav_planner.sim.judges.findings import Promise
from uav_planner.sim.trials import run_trial

# These seeds are tried first, to save time.
CAUGHT_BY = {
    "accept_a_plan_and_fly_the_old_one": 0,
    "climb_late_over_the_hills": 21,
    "count_what_the_lost_meant_to_do_as_done": 2,
    "discard_pause_and_recall": 0,
    "divert_in_silence": 22,
    "drop_wires": 49,
    "fly_as_if_the_forecast_were_true": 16,
    "fly_on_into_an_obstacle": 49,
    "forget_the_later_flights": 84,
    "forget_what_is_finished_out_of_contact": 3,
    "ignore_losses": 30,
    "ignore_the_wind": 16,
    "keep_a_start_for_the_next_flight": 70,
    "keep_a_start_that_had_no_flight": 5,
    "let_a_resume_end_pauses_that_it_never_knew": 47,
    "never_divert": 23,
    "never_read_the_journal": 4,
    "plan_the_reserve_away": 0,
    "remove_the_low_battery_watch": 23,
    "share_air_out_of_contact": 49,
    "take_all_silence_for_loss": 15,
    "take_off_in_a_pause": 17,
}


@pytest.mark.parametrize("first", range(0, 100, 20))
def test_random_missions_under_random_faults_keep_the_promises(first):
    assert [verdict for verdict in map(run_trial, range(first, first + 20)) if verdict.broken] == []


def test_a_paused_vehicle_that_is_lost_on_its_way_home_is_judged_by_the_whole_way(flat_and_calm):
    assert not run_trial(41899).broken


@pytest.mark.parametrize("seed", [30497, 40884])
def test_with_no_range_stated_a_dropout_does_not_make_the_team_forget_the_radios_edge(seed, flat_and_calm):
    verdict = run_trial(seed)
    assert not verdict.broken and not verdict.findings.excused


RARE_CASES = {
    "another finishes a task that it only stood in for": 60568,
    "a flight that was planned for before it can start": 60681,
    "caught by an obstacle in its climb": 70516,
    "two payloads at one target": 70623,
    "a plan for two that are too close already": 70750,
    "a long slope home after a pause": 70855,
    "a doubt in the middle of a lane": 70970,
    "an explorer that landed out of command": 70986,
    "the slowest planner's vehicle opens the next round at once": 72597,
    "a restart far away, and then a loss": 72785,
    "a wind that changed during a long hover": 72790,
    "a battery that recovers as its vehicle diverts": 73252,
    "a round on a way home with no energy for a stop": 73710,
    "a doubt among vehicles with spare batteries": 73903,
    "the operator reports a wrong wind": 74095,
    "new work for a vehicle that descends in a shared column": 75241,
    "two at one target, and then at one pad": 75652,
    "only one of two has seen a vehicle come back": 75807,
    "two ways home that meet, in a pause": 77689,
    "an anchor just under the layer, on a summit": 78268,
    "a search with more batteries than it needs": 78427,
    "an explorer runs short of energy while it is out of contact": 80247,
    "a dropout that looks like the radio's edge, and then a loss": 80656,
    "all reach the edge of an unstated range at once": 81288,
    "an explorer with spare batteries is given one distant point": 89512,
    "a clock that is set during the climb into a pause": 91089,
    "a vehicle with no work is known to be lost before it falls silent": 93269,
    "a find is withdrawn while a vehicle waits for its turn to take off": 96170,
    "a clock that drifts through a long pause": 101112,
    "a round on a way home over terrain, with no energy for a stop": 103165,
    "a pad on the very edge of an obstacle": 105804,
    "an absent vehicle's timetable takes the only turn that another can afford": 106318,
    "the last survivor lands while another is overdue beyond a false edge": 108016,
    "the way out of an obstacle leaves no energy for a target": 110336,
    "a landing site that the ground hides from a spare vehicle": 113139,
    "switched on again alone, with a clock behind its last claim": 113141,
    "a lull between a gust and a new wind that lasts less than a tick": 123299,
}


@pytest.mark.parametrize("case", RARE_CASES)
def test_a_rare_case_keeps_the_promises(case):
    assert not run_trial(RARE_CASES[case]).broken


@pytest.mark.parametrize("name", SABOTAGES)
def test_each_sabotage_is_caught_within_200_seeds(monkeypatch, name):
    sabotage, promise = SABOTAGES[name]
    sabotage(monkeypatch)
    seeds = sorted(range(200), key=lambda seed: seed != CAUGHT_BY.get(name))
    assert any(text.startswith(promise) for seed in seeds for text in run_trial(seed).broken)


def test_every_promise_has_a_sabotage():
    assert {text.split(":")[0] for _, text in SABOTAGES.values()} == {promise.value for promise in Promise}


def test_a_failure_prints_its_seed_and_writes_files_that_fly(monkeypatch, tmp_path, capsys):
    with monkeypatch.context() as patch:
        ignore_losses(patch)
        seed = CAUGHT_BY["ignore_losses"]
        assert main(["faults", "--first-seed", str(seed), "--missions", "1", "--out", str(tmp_path)]) == 1
    assert f"seed {seed} " in capsys.readouterr().out
    assert simulate(tmp_path / f"mission-{seed}.yaml", tmp_path / f"world-{seed}.yaml", effort=0.02)[
        "adoptions"
    ]


def test_the_command_runs_a_batch_in_several_processes(tmp_path):
    process = run("faults", "--missions", 4, "--jobs", 2, "--out", tmp_path)
    assert (
        process.returncode == 0 and "4 missions" in process.stdout and "0 with a violation" in process.stdout
    )
    assert re.search(r"^ +4  Home$", process.stdout, re.M)


def test_a_round_on_the_last_leg_home_does_not_make_a_vehicle_miss_the_deadline():
    target = {"id": "far", "at": [1000, 0]}
    mission = {
        "kind": "route",
        "vehicles": [{"id": "uav1", "start": [0, 0], "speed": 10, "allowance": 8}],
        "targets": [target],
    }
    deadline = simulate(load_mission(mission))["flights"][0]["waypoints"][-1]["depart"] + 1
    news = {"at": deadline - 70, "add": [{"id": "beyond", "at": [9000, 0]}]}
    summary = simulate(load_mission(mission | {"deadline": deadline}), {"events": [news]})
    assert len({adoption["round"] for adoption in summary["adoptions"]}) > 1
    assert summary["flights"][0]["waypoints"][-1]["depart"] <= deadline
