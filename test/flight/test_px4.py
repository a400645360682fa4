"""The real pilot and PX4 back end, through MAVSDK, against a small peer with PX4's quirks."""

import math
import time

import pytest

from support.px4_peer import HOLD, MISSION, POSITION_CONTROL
from support.px4_rig import SPEEDUP, connected, flying
from uav_planner.flight.airframe import Step
from uav_planner.model.facts import Facts
from uav_planner.model.geometry import Point, Zone
from uav_planner.model.messages import (
    Learned,
    Sensed,
)
from uav_planner.model.mission import Target
from uav_planner.model.plan import Waypoint

pytestmark = pytest.mark.realtime


def test_it_flies_the_route_on_schedule_inside_its_fence_and_lands():
    fence = [[-50, -50], [200, -50], [200, 200], [-50, 200]]
    with flying(geofence=fence, no_fly=[{"polygon": [[40, 40], [70, 40], [70, 90]]}]) as rig:
        rig.until(lambda: rig.telemetry.idle)
        for planned in (one for one in rig.plan.route_of("uav1") if one.task):
            flown = rig.finished()[planned.task]
            assert (
                math.dist(flown[:3], planned[:3]) < 3000
                and 0 <= flown.depart - planned.depart < rig.mission.slack
            )
        assert (
            math.dist(rig.peer.position, (0, 0, 0)) < 1
            and not rig.peer.armed
            and max(height for *_, height in rig.peer.track) == 12
        )
        assert sorted(
            round(axis) for item in rig.peer.fence if item.command == 5001 for axis in rig.peer.place_of(item)
        ) == sorted(sum(fence, []))
        assert sum(item.command == 5002 for item in rig.peer.fence) == 3


def test_a_take_off_that_sticks_is_tried_again():
    with flying(sticks=True) as rig:
        rig.until(lambda: rig.telemetry.height > 10_000, 60)
        assert sum(command == 400 for _, command in rig.peer.commands) >= 3


def test_it_takes_a_new_route_in_flight_even_to_a_far_target():
    with flying([{"id": "near", "at": [150, 0]}, {"id": "far", "at": [1200, 0]}], speed=30) as rig:
        rig.until(lambda: rig.telemetry.height > 10_000)
        rig.replan(cancelled=("near",))
        rig.until(lambda: rig.finished())
        assert list(rig.finished()) == ["far"] and math.dist(rig.peer.position[:2], (1200, 0)) < 30


def test_after_a_takeover_it_reports_and_never_commands_again():
    with flying() as rig:
        rig.until(lambda: rig.telemetry.place.x > 20_000)
        flying_mode, rig.peer.mode = rig.peer.mode, POSITION_CONTROL
        rig.until(lambda: "taken over" in rig.telemetry.fault, 20)
        since, rig.peer.mode = rig.peer.time + 2, flying_mode
        rig.until(lambda: rig.peer.time > since + 20)
        assert "taken over" in rig.telemetry.fault and not [
            command for at, command in rig.peer.commands if at > since
        ]


def test_a_dropped_link_is_reported_until_it_is_back():
    with flying([{"id": "a", "at": [600, 0]}]) as rig:
        rig.until(lambda: rig.telemetry.place.x > 20_000)
        rig.peer.is_mute = True
        rig.until(lambda: "no position" in rig.telemetry.fault, 60)
        rig.peer.is_mute = False
        rig.until(lambda: rig.finished())
        assert not rig.telemetry.fault


def test_if_the_companion_dies_the_aircraft_finishes_its_route_and_lands():
    with flying() as rig:
        rig.until(lambda: rig.telemetry.place.x > 20_000)
        rig.airframe.close()
        while rig.peer.armed and rig.peer.time < 400:
            time.sleep(0.05)
        assert not rig.peer.armed and math.dist(rig.peer.position, (0, 0, 0)) < 1


def test_a_real_battery_that_falls_fast_turns_it_home():
    with flying([{"id": "far", "at": [600, 0], "service": 30}], endurance=300) as rig:
        rig.peer.drain = 1.0
        rig.until(lambda: rig.telemetry.idle)
        assert (
            "less energy" in rig.telemetry.deviation
            and not rig.finished()
            and math.dist(rig.peer.position, (0, 0, 0)) < 1
        )


def test_it_does_not_turn_back_for_the_place_from_which_it_was_given_a_route():
    with flying([{"id": "a", "at": [400, 0]}]) as rig:
        rig.until(lambda: rig.telemetry.place.x > 20_000)
        here = Waypoint(*rig.telemetry.place, 12_000, rig.telemetry.time, rig.telemetry.time)
        time.sleep(1 / SPEEDUP)  # a second of planning
        rig.pilot.fly([Step(here), *rig.pilot.steps])
        rig.until(lambda: rig.telemetry.place.x > 100_000)
        easts = [round(x) for _, x, _, _ in rig.peer.track]
        assert easts == sorted(easts)


def test_a_landing_that_is_late_and_off_its_mark_is_not_given_up_for_a_new_plan():
    with flying([{"id": "a", "at": [30, 0]}], speed=20) as rig:
        rig.peer.error, rig.peer.touchdown = (0.7, -0.5), 50
        rig.until(lambda: rig.finished() and rig.telemetry.height < 9_000)
        since = rig.peer.time
        rig.replan(finished=("a",))
        rig.until(lambda: rig.telemetry.idle or rig.telemetry.deviation)
        heights = [height for at, _, _, height in rig.peer.track if at > since]
        assert rig.telemetry.idle and heights == sorted(heights, reverse=True)


def arms_after(rig, since):
    rig.until(lambda: rig.peer.time > since + 15)
    return [command for at, command in rig.peer.commands if at > since and command == 400]


def test_a_landing_that_it_did_not_see_is_not_followed_by_a_take_off():
    with flying([{"id": "a", "at": [600, 0]}]) as rig:
        rig.until(lambda: rig.telemetry.place.x > 50_000)
        rig.peer.armed, rig.peer.airborne, rig.peer.position[2] = False, False, 0
        assert not arms_after(rig, rig.peer.time) and rig.telemetry.fault


def test_a_pilot_who_disarms_it_on_the_ground_is_not_overruled():
    with flying(sticks=True) as rig:
        rig.until(lambda: rig.peer.armed)
        armed_at = rig.peer.time
        rig.until(lambda: rig.peer.time > armed_at + 3)
        rig.peer.armed = False
        assert not arms_after(rig, rig.peer.time) and "disarmed" in rig.telemetry.fault


def test_a_pause_given_while_the_link_is_down_takes_effect_when_it_is_back():
    with flying([{"id": "a", "at": [800, 0]}]) as rig:
        rig.until(lambda: rig.telemetry.place.x > 20_000)
        rig.peer.is_mute = True
        rig.until(lambda: rig.telemetry.fault, 60)
        rig.tell(Learned(Facts(pauses=(1,))))
        rig.peer.is_mute, since = False, rig.peer.time
        rig.until(lambda: rig.peer.time > since + 25)
        assert rig.peer.airborne and len({round(x) for at, x, _, _ in rig.peer.track if at > since + 18}) == 1


def commands_after(rig, since):
    rig.until(lambda: rig.peer.time > since + 15)
    return [command for at, command in rig.peer.commands if at > since + 2]


LATE = [{"id": "a", "at": [60, 0], "window": [45, 200]}]


@pytest.mark.parametrize(
    ("change", "fault"), [({"armed": True}, "else has armed"), ({"mode": POSITION_CONTROL}, "taken over")]
)
def test_a_pilot_who_takes_it_while_it_waits_for_its_take_off_is_not_overruled(change, fault):
    with flying(LATE) as rig:
        rig.until(lambda: rig.peer.items)
        rig.peer._armed_at = since = rig.peer.time
        vars(rig.peer).update(change)
        rig.until(lambda: rig.telemetry.time > 35_000)
        assert not commands_after(rig, since) and fault in rig.telemetry.fault and not rig.peer.airborne


def test_a_pilot_who_selects_hold_after_it_has_armed_is_not_overruled():
    with flying(sticks=True) as rig:
        rig.until(lambda: rig.peer.armed and rig.peer.mode == MISSION)
        armed_at = rig.peer.time
        rig.until(lambda: rig.peer.time > armed_at + 2)
        rig.peer.mode = HOLD
        assert not commands_after(rig, rig.peer.time) and "taken over" in rig.telemetry.fault


@pytest.mark.parametrize("is_touched", [False, True])
def test_it_takes_off_again_for_new_work_unless_a_pilot_has_changed_the_mode(is_touched):
    with flying([{"id": "a", "at": [30, 0]}], speed=20) as rig:
        rig.until(lambda: rig.telemetry.idle)
        if is_touched:
            rig.peer.mode = POSITION_CONTROL
            assert not commands_after(rig, rig.peer.time) and "taken over" in rig.telemetry.fault
        else:
            rig.replan(added=(Target("b", Point(0, 30_000)),))
            rig.until(lambda: "b" in rig.finished())


def test_the_mode_of_the_switch_before_the_start_is_no_takeover():
    with connected() as rig:
        rig.until(lambda: rig.peer.time > 6)
        rig.peer.mode = POSITION_CONTROL
        rig.until(lambda: not rig.telemetry.fault)
        rig.replan()
        rig.until(lambda: rig.telemetry.height > 5_000, 30)


def test_an_aircraft_that_is_in_the_air_already_is_left_alone():
    with connected() as rig:
        rig.peer.armed = rig.peer.airborne = True
        assert not commands_after(rig, -2) and "already in the air" in rig.telemetry.fault


def test_an_aircraft_on_the_wrong_pad_is_not_ready():
    with connected(start=(0, 40)) as rig:
        rig.until(lambda: rig.telemetry.fault == "it stands 40 m from its place in the mission", 60)


def test_a_route_that_px4_will_not_take_is_reported():
    with flying(LATE) as rig:
        rig.peer.refused.add(0)
        rig.replan()
        rig.until(lambda: "would not take its route" in rig.telemetry.fault, 60)


WIDE = [(-500, -500), (500, -500), (500, 500), (-500, 500)]


def obstacle_at(x):
    return Sensed(
        Facts(obstacles=(Zone((Point(x, -300_000), Point(x + 9000, -300_000), Point(x, -290_000))),))
    )


def test_sensed_obstacles_are_added_to_the_operators_own_fence():
    with flying(prepare=lambda peer: peer.add_fence(WIDE)) as rig:
        for count, x in ((3, 0), (6, 50_000)):
            rig.tell(obstacle_at(x))
            rig.until(lambda count=count: len(rig.peer.fence) == 4 + count, 30)
        assert [item.command for item in rig.peer.fence] == [5001] * 4 + [5002] * 6
        assert [round(axis) for axis in rig.peer.place_of(rig.peer.fence[2])] == [500, 500]


def test_a_fence_that_is_refused_in_the_air_does_not_put_it_off_its_schedule():
    with flying() as rig:
        rig.until(lambda: rig.telemetry.airborne)
        rig.peer.refused.add(1)
        rig.tell(obstacle_at(0))
        rig.until(lambda: "a" in rig.finished() and rig.telemetry.place.y > 30_000)
        (planned,) = (one for one in rig.plan.route_of("uav1") if one.task == "a")
        assert rig.telemetry.time < planned.depart + 6000 and not rig.peer.fence


def test_a_withdrawn_obstacle_is_taken_out_of_the_fence_and_the_operators_own_stays():
    with flying(prepare=lambda peer: peer.add_fence(WIDE)) as rig:
        rig.tell(obstacle_at(0))
        rig.until(lambda: len(rig.peer.fence) == 7, 30)
        rig.tell(Learned(Facts(withdrawn=obstacle_at(0).facts.obstacles)))
        rig.until(lambda: [item.command for item in rig.peer.fence] == [5001] * 4, 30)
