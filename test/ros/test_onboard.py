"""One vehicle's nodes as on a companion computer, seen through ROS's standard interfaces."""

import contextlib
import json
import os
import sys

import pytest

from support.missions import ORIGIN, ROOT, explore, route, run, targets, vehicle
from support.ros import require_ros, running, wait_for
from uav_planner.deploy.confinement import confined_environment
from uav_planner.deploy.description import Process
from uav_planner.deploy.supervisor import node_arguments

pytestmark = pytest.mark.realtime


@contextlib.contextmanager
def onlooker():
    import rclpy

    rclpy.init(args=[])
    node = rclpy.create_node("onlooker")
    try:
        yield (
            node,
            lambda condition, what: wait_for(
                lambda: [rclpy.spin_once(node, timeout_sec=0) for _ in range(20)] and condition(), 40, what
            ),
        )
    finally:
        node.destroy_node()
        rclpy.shutdown()


def test_standard_topics_services_and_the_action_follow_a_route_mission(tmp_path, monkeypatch):
    require_ros()
    from nav_msgs.msg import Odometry, Path
    from rclpy.action import ActionClient
    from sensor_msgs.msg import BatteryState, NavSatFix

    from uav_planner.action import RunMission
    from uav_planner.msg import TaskBegun, TaskResult
    from uav_planner.nodes.state import _transforms
    from uav_planner.nodes.topics import LATEST
    from uav_planner.srv import AddTarget, AddZone, CancelTarget, CancelZone

    for name, value in (confined_environment() | {"ROS_LOG_DIR": str(tmp_path)}).items():
        monkeypatch.setenv(name, value)
    tasks = [
        {"id": "near", "at": [0, 40], "service": 2, "window": [0, 9]},
        {"id": "far", "at": [0, 3000]},
        {"id": "other", "at": [0, 3100]},
    ]
    (tmp_path / "m.json").write_text(
        json.dumps(
            route(
                [vehicle(altitude=6, speed=20, climb=6, descent=6, endurance=900)],
                tasks,
                origin=ORIGIN,
                attempts=1,
            )
        )
    )
    parameters = {"mission": str(tmp_path / "m.json"), "vehicle": "uav1", "effort": 0.05}
    with (
        running(node_arguments(Process("onboard", "uav1", "uav1", parameters), tmp_path), env=os.environ),
        onlooker() as (node, until),
    ):
        heard, feedback = {}, []
        topics = {
            "odom": Odometry,
            "battery": BatteryState,
            "fix": NavSatFix,
            "origin": NavSatFix,
            "route": Path,
            "task": TaskBegun,
        }
        for name, kind in (topics | ({"/tf": _transforms()} if _transforms() else {})).items():
            topic = name if name.startswith("/") else f"/uav1/{name}"
            node.create_subscription(
                kind, topic, heard.setdefault(name, []).append, LATEST if name == "origin" else 100
            )
        results, action = (
            node.create_publisher(TaskResult, "/uav1/task_result", 10),
            ActionClient(node, RunMission, "/uav1/run_mission"),
        )

        def result_of(future):
            until(future.done, "an answer")
            return future.result()

        def call(kind, name, **fields):
            client = node.create_client(kind, f"/uav1/{name}")
            until(client.service_is_ready, name)
            return result_of(client.call_async(kind.Request(**fields))).success

        until(lambda: action.server_is_ready() and heard["odom"], "the action")
        goal = result_of(action.send_goal_async(RunMission.Goal(), lambda one: feedback.append(one.feedback)))
        assert until(lambda: heard["task"], "the task")[0].task == "near"
        results.publish(TaskResult(task="near", is_done=False, cause="no lens"))
        assert call(AddTarget, "add_target", id="new", x=0.0, y=3200.0) and not call(
            AddTarget, "add_target", id="far"
        )
        assert call(CancelTarget, "cancel_target", id="other")
        assert call(AddZone, "add_zone", x=[500.0, 600.0, 600.0], y=[0.0, 0.0, 90.0]) and call(
            CancelZone, "cancel_zone", x=590.0, y=9.0
        )
        until(lambda: heard["odom"][-1].pose.pose.position.y > 90 and feedback, "the flight onwards")
        odometry, left = heard["odom"][-1], heard["route"][-1].poses
        assert (odometry.twist.twist.linear.x, odometry.pose.pose.orientation.z) == pytest.approx(
            (20, 0.5**0.5), abs=0.01
        )
        assert left[0].pose.position.y >= 40 and left[-1].header.stamp.sec - left[0].header.stamp.sec > 300
        assert (
            heard["origin"][0].latitude == pytest.approx(ORIGIN["lat"])
            and heard["fix"][-1].latitude > ORIGIN["lat"] + 0.0006
        )
        assert 0.9 < heard["battery"][-1].percentage < 1 and all(heard.values())
        assert result_of(goal.cancel_goal_async()).goals_canceling
        result = result_of(goal.get_result_async()).result
        assert (result.recalled, result.finished, sorted(result.unserved)) == (
            True,
            [],
            ["far", "near", "new"],
        )


def test_an_operator_starts_watches_pauses_and_recalls_an_exploring_vehicle(tmp_path, monkeypatch):
    require_ros()
    from diagnostic_msgs.msg import DiagnosticArray
    from geometry_msgs.msg import Point32, PolygonStamped, PoseStamped
    from nav_msgs.msg import Path
    from std_srvs.srv import Trigger
    from visualization_msgs.msg import MarkerArray

    from uav_planner.msg import Decision, Telemetry

    for name, value in (confined_environment() | {"ROS_LOG_DIR": str(tmp_path)}).items():
        monkeypatch.setenv(name, value)
    mission = tmp_path / "m.json"
    mission.write_text(
        json.dumps(
            explore(
                [vehicle(altitude=6, speed=20, climb=6, descent=6)], targets((20, 0), (900, 0)), patience=20
            )
        )
    )
    parameters = {"mission": str(mission), "vehicle": "uav1", "out": str(tmp_path), "solver": "basic-price"}
    perception = [sys.executable, ROOT / "examples/perception.py", "--ros-args", "-r", "__ns:=/uav1"]
    with (
        running(node_arguments(Process("onboard", "uav1", "uav1", parameters), tmp_path), env=os.environ),
        running(perception),
        onlooker() as (node, until),
    ):
        heard = {}
        for kind, topic in (
            (DiagnosticArray, "/diagnostics"),
            (MarkerArray, "/markers"),
            (Path, "/uav1/route"),
            (PoseStamped, "/uav1/pose"),
            (Decision, "/uav1/decision"),
            (Telemetry, "/uav1/telemetry"),
        ):
            node.create_subscription(kind, topic, heard.setdefault(kind, []).append, 100)
        obstacles = node.create_publisher(PolygonStamped, "/uav1/obstacle", 10)

        def call(name, is_taken=True):
            client = node.create_client(Trigger, f"/uav1/{name}")
            until(client.service_is_ready, name)
            future = client.call_async(Trigger.Request())
            until(future.done, name)
            assert future.result().success == is_taken
            return future.result().message

        until(
            lambda: (
                heard[DiagnosticArray]
                and "waiting for the start" in heard[DiagnosticArray][-1].status[0].message
            ),
            "health",
        )
        assert not heard[Path]
        call("start")
        decision = until(lambda: next((one for one in heard[Decision] if one.point), None), "a decision")
        assert (decision.point, decision.payoff, decision.cost, decision.search) == ("t1", 2.0, 2.0, True)
        path = next(one for one in heard[Path] if one.poses)
        assert path.header.frame_id == "map" and (20, 0, 6) in [
            (one.pose.position.x, one.pose.position.y, one.pose.position.z) for one in path.poses
        ]
        wall = PolygonStamped()
        wall.polygon.points = [Point32(x=x, y=y) for x, y in ((400.0, -50.0), (420.0, -50.0), (420.0, 50.0))]
        obstacles.publish(wall)
        until(
            lambda: (
                {"uav1", "targets", "zones"}
                <= {marker.ns for array in heard[MarkerArray] for marker in array.markers}
            ),
            "markers",
        )
        until(lambda: heard[PoseStamped][-1].pose.position.x > 40, "the flight onwards")
        assert "no pause" in call("resume", is_taken=False)
        refused = run("command", mission, "withdraw", "obstacle", -50, 0, "--via", "uav1")
        assert refused.returncode == 1 and "no obstacle at [-50, 0]" in refused.stdout
        call("pause")
        until(lambda: len({one.place.x for one in heard[Telemetry][-6:]}) == 1, "the hold")
        assert (
            heard[Telemetry][-1].airborne
            and run("command", mission, "recall", "--via", "uav1").returncode == 0
        )
        until(lambda: heard[Telemetry][-1].idle, "the landing")
        assert (heard[Telemetry][-1].place.x, heard[Telemetry][-1].height) == (0, 0)
