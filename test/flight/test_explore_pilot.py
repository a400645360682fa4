import pytest

from support.missions import explore, vehicle
from uav_planner.api import load_mission
from uav_planner.flight.kinematic import KinematicAirframe
from uav_planner.kind import kind_of
from uav_planner.model.messages import Decision, Order, Question, Tick


class ChangedByHand(KinematicAirframe):
    def recharge(self):
        """As on a real aircraft, the charge stays what it is until someone comes."""


@pytest.mark.parametrize("delay", [5, 100])
def test_the_next_flight_is_planned_with_the_new_battery_whenever_that_comes(delay):
    points = [{"id": name, "at": [400, 0]} for name in "ab"]
    mission = load_mission(explore([vehicle(endurance=200)], points, rounds=2, turnaround=30))
    airframe = ChangedByHand(mission, mission.vehicles[0])
    pilot, landed_at = kind_of(mission).pilot(mission, mission.vehicles[0], airframe, True), None
    pilot.handle(Order(1, (), ("a", "b")), 0)
    pilot.handle(Decision(1, "", False, 0, 0, 0, ("a",)), 0)
    for now in range(0, 500_000, 1000):
        for asked in (one for one in pilot.handle(Tick(), now) if isinstance(one, Question)):
            onward = ("b",) * (not asked.point and asked.budget > 90_000)
            pilot.handle(Decision(asked.serial, asked.point, True, 1, 1, 0, onward), now)
        if pilot.finished and not pilot.progress.airborne:
            landed_at = landed_at or now
            assert not pilot.is_idle() or now > landed_at + 30_000
            if now == landed_at + delay * 1000:
                KinematicAirframe.recharge(airframe)
    assert pilot.finished == ["a", "b"]
