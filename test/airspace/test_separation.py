import random

import numpy as np
import pytest

from support.missions import airborne, route, scattered, targets, tasks_in, team, vehicle
from support.oracle import least_separation, line_of, shape_of
from uav_planner.airspace.traffic import Move, clearing_delay, too_close
from uav_planner.api import plan


def test_the_exact_test_agrees_with_sampling():
    draw, close = random.Random(0), 0
    for _ in range(400):
        moves = [
            Move(
                *(tuple(draw.randint(0, 20_000) for _ in range(3)) for _ in range(2)),
                begins,
                begins + draw.randint(2000, 9000),
            )
            for begins in (0, draw.randint(0, 1900))
        ]
        times = np.arange(moves[1].begins, min(move.ends for move in moves) + 1)
        one, other = (
            np.array([np.interp(times, move[2:], ends) for ends in zip(*move[:2], strict=True)])
            for move in moves
        )
        least = np.linalg.norm(one - other, axis=0).min()
        if abs(least - 8000) > 1:
            assert too_close(*moves, 8000) == (least < 8000)
        if least < 7999:
            close, delay = close + 1, clearing_delay(*moves, 8000)
            assert too_close(moves[0].later(delay - 1), moves[1], 8000) and not too_close(
                moves[0].later(delay), moves[1], 8000
            )
    assert 50 < close < 350


@pytest.mark.parametrize("altitude", [0, 30, None])
def test_vehicles_on_one_pad_take_turns(altitude):
    result = plan(
        route(
            team(4, start=[0, 0], altitude=altitude),
            scattered(16, low=-300, high=300),
            objective="makespan",
            separation=10,
        ),
        effort=0.1,
    )
    assert len(result["routes"]) == 4 and not result["unserved"]
    assert least_separation(result["routes"]) >= 9.99


def test_head_on_vehicles_at_one_altitude_give_way_on_the_ground():
    vehicles = [
        vehicle(1, [0, 0], end=[400, 0], altitude=20, endurance=80),
        vehicle(2, [400, 0], end=[0, 0], altitude=20, endurance=80),
    ]
    result = plan(route(vehicles, targets((190, 0), (210, 0)), load={"min": 1}))
    assert sorted(tasks_in(result["routes"])) == ["t1", "t2"]
    assert least_separation(result["routes"]) >= 4.99
    assert all(airborne(one) <= 64 for one in result["routes"])


def test_a_target_is_given_up_when_separation_leaves_no_time_for_it():
    result = plan(route(team(2, start=[0, 0], altitude=0), targets((100, 0), (-100, 0), window=[0, 10.1])))
    assert len(tasks_in(result["routes"])) == 1
    assert "separation" in result["unserved"][0]["reason"]


def test_slack_keeps_vehicles_apart_when_one_is_late():
    mission = route(
        team(3, altitude=20),
        scattered(12, 3, low=-200, high=200),
        objective="makespan",
        separation=15,
        slack=4,
    )
    first, *others = plan(mission, effort=0.1)["routes"]
    for delay in (-4, -2, 2, 4):
        late = {
            "waypoints": [
                one | {"arrive": one["arrive"] + delay, "depart": one["depart"] + delay}
                for one in first["waypoints"]
            ]
        }
        assert least_separation([late, *others]) >= 14.9


def test_a_low_vehicle_goes_round_the_column_of_a_higher_one():
    (low,) = plan(route([vehicle(1), vehicle(2, [100, 0], payload=0)], targets((300, 0), demand=1)))["routes"]
    assert not line_of(low).intersects(shape_of({"ellipse": {"center": [100, 0], "radii": [5, 5]}}))
