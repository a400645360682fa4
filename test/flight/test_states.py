"""What the table of rules promises, whatever the signs turn out to be."""

from uav_planner.flight.states import ALWAYS, IN_THE_AIR, ON_THE_GROUND, WHILE_COMMANDED, Action, Sign, State

RULES = ALWAYS + WHILE_COMMANDED


def test_every_way_out_of_ready_but_the_take_off_drops_the_flight_even_under_a_fault():
    ways = [rule for rule in RULES if State.READY in rule.states and rule.then in ON_THE_GROUND]
    assert ways and all(
        rule in ALWAYS and rule.action in (Action.STAY_DOWN, Action.ASK_FOR_START) for rule in ways
    )


def test_on_the_ground_only_a_ready_vehicle_makes_a_route():
    assert set().union(*(rule.states for rule in WHILE_COMMANDED)) & ON_THE_GROUND == {State.READY}


def test_nothing_leads_back_to_work_from_a_low_battery():
    spent = {State.LOW, State.DIVERTING, State.FORCED}
    assert {rule.then for rule in RULES if rule.states & spent} & IN_THE_AIR <= spent


def test_every_sign_and_action_has_a_rule():
    assert {rule.sign for rule in RULES} == set(Sign) and {rule.action for rule in RULES} == set(Action)
