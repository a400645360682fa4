"""The private parts of rclpy that `nodes/spinner.py` relies on.

Where this fails, a new rclpy has changed them: mend that file, and move the bound in package.xml.
"""

import time

import pytest

from support.ros import require_ros
from uav_planner.deploy.confinement import confined_environment

pytestmark = pytest.mark.realtime


@pytest.fixture
def node(monkeypatch, tmp_path):
    require_ros()
    import rclpy

    for name, value in (confined_environment() | {"ROS_LOG_DIR": str(tmp_path)}).items():
        monkeypatch.setenv(name, value)
    rclpy.init()
    node = rclpy.create_node("spun")
    node.has_tasks = False
    yield node
    node.destroy_node()
    rclpy.shutdown()


def test_timers_subscriptions_and_services_are_all_served_and_a_batch_is_left_to_its_reader(node):
    from rclpy.callback_groups import MutuallyExclusiveCallbackGroup
    from std_msgs.msg import Int32
    from std_srvs.srv import Trigger

    from uav_planner.nodes.spinner import Spinner, take

    heard, batched, asked, never = [], [], [], MutuallyExclusiveCallbackGroup()
    never.can_execute = lambda _: False
    publisher = node.create_publisher(Int32, "count", 10)
    node.create_timer(0.02, lambda: publisher.publish(Int32(data=7)))
    node.create_subscription(Int32, "count", lambda message: heard.append(message.data), 10)
    batch = node.create_subscription(Int32, "count", batched.append, 10, callback_group=never)
    node.create_service(Trigger, "ask", lambda _, answer: asked.append(True) or answer)
    client, spinner, until = node.create_client(Trigger, "ask"), Spinner([node]), time.monotonic() + 20
    assert client.wait_for_service(10)
    answer = client.call_async(Trigger.Request())
    while not (answer.done() and len(heard) > 2) and time.monotonic() < until:
        spinner.spin_once()
    assert heard[:3] == [7, 7, 7] and asked == [True] and answer.done()
    assert not batched and take(batch).data == 7
