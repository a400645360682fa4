"""A real battery counts as changed only when the autopilot shows a new charge."""

import math
from types import SimpleNamespace

import pytest

from support.missions import explore, targets, vehicle
from uav_planner.api import load_mission
from uav_planner.flight.px4.airframe import Px4Airframe
from uav_planner.flight.px4.commander import Wish
from uav_planner.flight.px4.link import Reading
from uav_planner.model.geometry import Point

NONE = math.nan


@pytest.mark.parametrize(
    ("in_flight", "afterwards", "seconds"),
    [
        (NONE, NONE, 100),
        (0.4, NONE, 100),
        (0.2, NONE, 80),
        (0.4, 0.42, 100),
        (0.4, 0.8, 320),
        (NONE, 1.0, 400),
    ],
)
def test_the_energy_after_a_turnaround(in_flight, afterwards, seconds):
    mission = load_mission(explore([vehicle(endurance=400)], targets((400, 0)), rounds=2))
    link, commander = SimpleNamespace(), SimpleNamespace(wish=Wish(), fault="", has_fence=True, flying=None)
    airframe = Px4Airframe(link, commander, mission, mission.vehicles[0])

    def energy(time, airborne, charge):
        link.read = lambda: Reading(0, Point(0, 0), 0, True, airborne, airborne, "MISSION", 0, charge)
        return airframe.advance(time * 1000).energy / 1000

    energy(0, True, in_flight)
    energy(300, False, in_flight)
    airframe.recharge()
    assert energy(400, False, afterwards) == seconds
