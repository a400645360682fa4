"""A quick batch of random faults, and proof that the batch can fail."""

import pytest

from support.missions import run
from uav_planner.api import simulate
from uav_planner.cli.main import main
from uav_planner.sim.trials import run_trial
from uav_planner.team.gossip import Gossip
from uav_planner.team.ledger import Ledger
from uav_planner.team.rounds import Rounds


@pytest.mark.parametrize("first", range(0, 100, 20))
def test_random_missions_under_random_faults_keep_the_promises(first):
    assert [verdict for verdict in map(run_trial, range(first, first + 20)) if verdict.broken] == []


RARE = {
    "an explorer turns from the point that it claimed before the plan comes": 1514,
    "the only vehicle that heard of a pause is lost": 20829,
}


@pytest.mark.parametrize("case", RARE)
def test_rare_orders_of_events_keep_the_promises(case):
    assert run_trial(RARE[case]).broken == []


def ignore_losses(patch):
    original = Rounds.cause_to_open
    patch.setattr(
        Rounds, "cause_to_open", lambda *arguments: original(*arguments).replace("the team has changed", "")
    )


def never_repair_the_ledger(patch):
    original = Gossip._lacking
    patch.setattr(
        Gossip,
        "_lacking",
        lambda *arguments: [item for item in original(*arguments) if not hasattr(item, "facts")],
    )


def forget_sensed_obstacles(patch):
    from uav_planner.flight.route_pilot import RoutePilot
    from uav_planner.model.facts import Facts

    original = Ledger.facts_in
    patch.setattr(
        Ledger,
        "facts_in",
        lambda *arguments: (
            (facts := original(*arguments)) and Facts(**vars(facts) | {"obstacles": ()}) or facts
        ),
    )
    patch.setattr(RoutePilot, "_is_barred", lambda *_: False)
    patch.setattr(
        Rounds,
        "cause_to_open",
        (
            lambda cause: (
                lambda *arguments: cause(*arguments).replace("the mission or the airspace has changed", "")
            )
        )(Rounds.cause_to_open),
    )


def overstate_the_battery(patch):
    from uav_planner.flight.gauge import Gauge

    patch.setattr(Gauge, "budget", property(lambda gauge: gauge._energy))


@pytest.mark.parametrize(
    ("sabotage", "promise"),
    [
        (ignore_losses, "One plan"),
        (never_repair_the_ledger, "Nothing forgotten"),
        (forget_sensed_obstacles, "Clear air"),
        (overstate_the_battery, "Home"),
    ],
)
def test_a_broken_protocol_is_caught(monkeypatch, sabotage, promise):
    sabotage(monkeypatch)
    assert any(text.startswith(promise) for seed in range(150) for text in run_trial(seed).broken)


def test_a_failure_prints_its_seed_and_writes_files_that_fly(monkeypatch, tmp_path, capsys):
    with monkeypatch.context() as patch:
        ignore_losses(patch)
        seed = next(seed for seed in range(50) if run_trial(seed).broken)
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
