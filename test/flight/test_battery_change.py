"""A real battery counts as changed only when the autopilot shows a new charge."""

import math
from unittest.mock import MagicMock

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
def test_the_energy_after_a_turnaround(in_flight, afterwards, seconds, monkeypatch):
    mission = load_mission(explore([vehicle(endurance=400)], targets((400, 0)), rounds=2))
    link = MagicMock(clock=0, events=MagicMock(reasons=[]))
    commander = MagicMock(
        wish=Wish(), fault="", trouble="", has_fence=True, flying=None, setup=None, refusals=0
    )
    monkeypatch.setattr("uav_planner.flight.px4.airframe.Commander", lambda *_: commander)
    airframe = Px4Airframe(link, mission, mission.vehicles[0], 1)

    def energy(time, airborne, charge):
        link.read = lambda: Reading(
            0, Point(0, 0), 0, True, airborne, airborne, "MISSION", 0, charge, 0, (0, 0, 0), 0, None
        )
        return airframe.advance(time * 1000).energy / 1000

    energy(0, True, in_flight)
    energy(300, False, in_flight)
    airframe.recharge()
    assert energy(400, False, afterwards) == seconds
