from uav_planner.sim.lockstep import Lockstep


def test_time_waits_for_a_vehicle_that_has_fallen_behind():
    lockstep = Lockstep()
    assert lockstep.has_caught_up(1_000, {"a": 1_000, "b": 1_000})
    assert not lockstep.has_caught_up(2_000, {"a": 2_000, "b": 1_000})
    assert lockstep.has_caught_up(2_000, {"a": 2_000, "b": 1_900})


def test_a_node_that_took_its_clock_from_an_old_heartbeat_does_not_hold_time_back():
    lockstep = Lockstep()
    assert lockstep.has_caught_up(1_000, {"a": 1_000, "b": 1_000})
    assert lockstep.has_caught_up(2_000, {"a": 2_000})  # b has been restarted, and knows no time
    assert lockstep.has_caught_up(3_000, {"a": 3_000, "b": 2_200})
    assert lockstep.has_caught_up(4_000, {"a": 4_000, "b": 3_200})
    assert not lockstep.has_caught_up(5_000, {"a": 5_000, "b": 3_200})


def test_a_restart_that_went_unseen_costs_one_wait():
    lockstep = Lockstep()
    assert lockstep.has_caught_up(1_000, {"b": 1_000})
    assert not lockstep.has_caught_up(3_000, {"b": 2_200})
    lockstep.accept(3_000, {"b": 2_200})
    assert lockstep.has_caught_up(4_000, {"b": 3_200})
