"""What PX4 holds from before, what it refuses, and what its fence has room for."""

import math
import time

import pytest

from support.px4_peer import AUTO, HOLD, MISSION
from support.px4_rig import connected, flying
from uav_planner.model.facts import Facts
from uav_planner.model.geometry import Point, Zone
from uav_planner.model.messages import Learned, Sensed

pytestmark = pytest.mark.realtime
FAR = [{"id": "a", "at": [200, 0], "window": [0, 60]}, {"id": "b", "at": [200, 1200]}]


def box(x, y, half=10):
    return [(x - half, y - half), (x + half, y - half), (x + half, y + half), (x - half, y + half)]


def obstacle(x, y):
    return Sensed(Facts(obstacles=(Zone(tuple(Point(1000 * a, 1000 * b) for a, b in box(x, y))),)))


def test_a_new_zone_over_a_flown_waypoint_far_from_the_first_does_not_stop_it():
    with flying(FAR, speed=30) as rig:
        rig.until(lambda: rig.finished() and rig.telemetry.place.y > 950_000)
        rig.tell(obstacle(200, 0))
        rig.until(lambda: rig.telemetry.idle)
        assert len(rig.finished()) == 2 and len(rig.peer.fence) == 4 and not rig.telemetry.fault


def test_a_route_goes_round_a_fence_from_an_earlier_flight():
    with flying(FAR[:1], speed=20, prepare=lambda peer: peer.add_fence(box(100, 0), 5002)) as rig:
        rig.until(lambda: rig.finished())
        assert not any(abs(x - 100) < 10 and abs(y) < 10 for _, x, y, _ in rig.peer.track)
        assert "a fence from before" in rig.telemetry.cautions[0]


def test_a_hold_that_px4_explains_by_our_own_upload_is_undone():
    with flying(FAR[1:], speed=30) as rig:
        rig.until(lambda: rig.telemetry.place.y > 50_000)
        rig.peer.refuses_all = True
        rig.replan()
        rig.until(lambda: rig.peer.mode == HOLD)
        rig.peer.refuses_all = False
        rig.until(lambda: rig.finished())
        assert not rig.telemetry.fault and "PX4: a waypoint is barred by its fence" in rig.said


def test_a_hold_at_a_fence_that_was_set_in_flight_is_undone():
    with flying([{"id": "a", "at": [400, 0]}], speed=20) as rig:
        rig.until(lambda: rig.telemetry.place.x > 50_000)
        rig.peer.add_fence(box(250, 0), 5002)
        rig.until(lambda: rig.telemetry.idle)
        assert rig.finished() and not rig.telemetry.fault and "PX4: it has reached its fence" in rig.said


def test_a_pilots_hold_just_after_an_upload_is_a_takeover():
    with flying(FAR[1:], speed=30) as rig:
        rig.until(lambda: rig.telemetry.place.y > 50_000)
        items = rig.peer.items
        rig.replan()
        rig.until(lambda: rig.peer.items is not items)
        rig.peer.mode = HOLD
        rig.until(lambda: "taken over" in rig.telemetry.fault, 30)
        assert rig.peer.mode == HOLD


@pytest.mark.parametrize("relents", [True, False])
def test_refused_again_and_again_it_goes_home_or_else_lands(relents):
    with flying(FAR[1:], speed=30) as rig:
        rig.until(lambda: rig.telemetry.place.y > 50_000)
        rig.peer.refuses_all = True
        rig.replan()
        rig.until(lambda: rig.telemetry.state == "low")
        rig.peer.refuses_all = not relents
        rig.until(lambda: rig.telemetry.idle or rig.telemetry.fault)
        assert rig.peer.mode == (MISSION if relents else AUTO | 6 << 24) and not rig.finished()
        assert relents == (math.dist(rig.peer.position, (0, 0, 0)) < 1)


def test_the_refusals_of_one_flight_do_not_turn_back_the_next():
    with flying([{"id": "a", "at": [0, 200]}], speed=30, relaunch="auto") as rig:
        rig.until(lambda: rig.telemetry.place.y > 30_000)
        rig.peer.refuses_all = True
        rig.replan()
        rig.until(lambda: rig.telemetry.state == "low")
        rig.peer.refuses_all = False
        rig.until(lambda: rig.telemetry.idle)
        assert not rig.finished() and rig.replan().route_of("uav1")
        rig.until(rig.finished, 100)


def test_it_flies_its_route_and_never_disarms_on_an_old_word_that_it_is_on_the_ground():
    with flying() as rig:
        rig.until(lambda: rig.peer.armed)
        rig.peer.is_starved, since = True, rig.peer.time
        rig.until(lambda: rig.peer.time > since + 25)
        assert rig.peer.airborne and not [
            at for at, command in rig.peer.commands if command == 400 and at > since + 1
        ]
        assert rig.telemetry.airborne
        rig.until(lambda: rig.telemetry.idle)
        assert set(rig.finished()) == {"a", "b"} and not rig.telemetry.airborne


def test_circles_stay_circles_and_what_does_not_fit_is_named():
    zones = [{"ellipse": {"center": [30 * number, -100], "radii": [10, 10]}} for number in range(2)]
    zones += [{"ellipse": {"center": [50 * number, 400], "radii": [20, 9]}} for number in range(30)]
    with flying(no_fly=[*zones, {"polygon": box(50, 50), "top": 5}], geofence=box(500, 0, 1200)) as rig:
        rig.until(lambda: rig.telemetry.airborne, 30)
        assert [item.param1 for item in rig.peer.fence if item.command == 5004][:2] == [10, 10]
        assert all(any(text in one for one in rig.telemetry.cautions) for text in ("safe side", "no top"))


@pytest.mark.parametrize(
    "prepare, cause",
    [
        (lambda peer: peer.parameters.update(MPC_XY_VEL_MAX=8.0), "MPC_XY_VEL_MAX is 8 m/s"),
        (lambda peer: peer.parameters.update(MPC_Z_V_AUTO_DN=1.0), "MPC_Z_V_AUTO_DN is 1 m/s"),
        (lambda peer: peer.add_fence(box(0, 0, 50)), "a fence from before that bars [100, 20]"),
        (lambda peer: setattr(peer, "version", (1, 14)), "version 1.14"),
    ],
)
def test_what_would_spoil_the_mission_keeps_it_down_and_is_named(prepare, cause):
    with connected(prepare=prepare) as rig:
        rig.until(lambda: cause in rig.telemetry.fault, 90)
        assert not rig.peer.commands


def test_a_failsafe_that_flies_straight_home_is_named_and_the_emptiest_battery_counts():
    with flying(
        no_fly=[{"polygon": box(300, 300)}], prepare=lambda peer: setattr(peer, "other_battery", 60)
    ) as rig:
        assert "NAV_RCL_ACT" in rig.telemetry.cautions[0] and rig.telemetry.energy == 540_000


def test_a_battery_that_is_never_reported_is_warned_of_but_not_one_whose_first_report_is_still_to_come():
    def is_warned():
        return any("no battery" in caution for caution in rig.telemetry.cautions)

    with connected(prepare=lambda peer: setattr(peer, "reports_battery", False)) as rig:
        rig.until(lambda: rig.airframe._link.read())
        linked_at = time.monotonic()
        rig.until(is_warned)
        assert time.monotonic() - linked_at > 4  # twice PX4's interval
        rig.peer.reports_battery = True
        rig.until(lambda: not is_warned())


def test_a_pause_stops_it_ahead_of_where_it_was():
    with flying([{"id": "a", "at": [800, 0]}]) as rig:
        rig.until(lambda: rig.telemetry.place.x > 100_000)
        paused_at, since = rig.peer.position[0], rig.peer.time
        rig.tell(Learned(Facts(pauses=(1,))))
        rig.until(lambda: rig.peer.time > since + 20)
        easts = [x for at, x, _, _ in rig.peer.track if at > since]
        assert 20 < easts[-1] - paused_at < 60 and max(easts) - easts[-1] < 1


def test_a_targets_actions_are_done_there_before_it_flies_on():
    actions = [{"heading": 90}, {"gimbal": -45}, {"photo": 2}]
    with flying([{"id": "a", "at": [60, 0], "actions": actions}]) as rig:
        rig.until(lambda: rig.finished())
        assert [one[:2] for one in rig.peer.acted] == [(1000, -45), (93, 2), (2000, 0), (93, 4)]
        assert all(math.dist(one[2:], (60, 0, 12)) < 1 for one in rig.peer.acted)
