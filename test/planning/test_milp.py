import time

from support.hanging import hang_after_one_answer
from support.missions import flat, route, scattered, team
from uav_planner.api import check, plan, simulate
from uav_planner.planning import isolated


def test_a_stopped_solve_gives_the_heuristics_plan_and_no_proof():
    mission = flat(team(4), scattered(45), objective="makespan")
    result, heuristic = plan(mission, solver="milp", time_limit=2, effort=0.1), plan(mission, effort=0.1)
    assert not result["optimal"] and not check(mission, result)
    assert (result["bound"] or 0) < result["objective"] <= heuristic["objective"]


def test_a_solver_that_hangs_is_killed_and_its_last_answer_kept():
    started = time.monotonic()
    assert isolated.last_outcome(hang_after_one_answer, "an answer", 1.0) == "an answer"
    assert time.monotonic() - started < 30


def test_a_plan_that_separation_has_delayed_is_not_called_optimal():
    mission = route(
        team(2, start=[0, 0], altitude=20),
        [{"id": "a", "at": [200, 0]}, {"id": "b", "at": [-200, 0]}],
        objective="makespan",
    )
    result = plan(mission, solver="milp")
    assert not result["optimal"] and 59.9 < result["bound"] <= 60 < result["objective"]


def test_a_team_flies_with_milp_and_survives_a_loss():
    summary = simulate(route(team(3), scattered(6), load={"min": 2}), lose=["uav2@20"], solver="milp")
    assert summary["unserved"] == [] and summary["adoptions"][-1]["members"] == ["uav1", "uav3"]
