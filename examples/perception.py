"""The smallest perception node for an explore mission. Run one on each vehicle:

python3 examples/perception.py --ros-args -r __ns:=/uav1
"""

import contextlib

import rclpy
from rclpy.executors import ExternalShutdownException

from uav_planner.msg import Question, RevealedPoint


def judge(point: str) -> tuple[float, float]:
    """Replace this with your camera: what a close look is worth, and how many seconds it takes."""
    return float(len(point)), 2.0


rclpy.init()
node = rclpy.create_node("perception")
answers = node.create_publisher(RevealedPoint, "revealed_point", 10)


def on_question(question: Question) -> None:
    if question.point:  # the vehicle is now hovering over it
        payoff, cost = judge(question.point)
        answers.publish(RevealedPoint(point=question.point, payoff=payoff, cost=cost))


node.create_subscription(Question, "question", on_question, 10)
with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
    rclpy.spin(node)
