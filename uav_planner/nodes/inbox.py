"""Subscriptions that are read in batches.

Each time that rclpy's executor wakes, it builds its wait set anew, which costs more than the protocol
spends on a message. A team's heartbeats would wake it five times a second for each vehicle.
"""

from collections.abc import Iterator
from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node

from uav_planner.nodes.convert import converter
from uav_planner.nodes.topics import TOPICS, subscribe


class _Unwatched(ReentrantCallbackGroup):
    def can_execute(self, entity: Any) -> bool:
        return False


class Inbox:
    def __init__(self, node: Node, topics: dict[type, str]) -> None:
        self._subscriptions = {
            kind: subscribe(node, kind, lambda _: None, topic, _Unwatched()) for kind, topic in topics.items()
        }

    def take(self) -> Iterator[object]:
        """What has arrived, topic by topic. At most a queue's length of each, so that a flood ends."""
        for kind, subscription in self._subscriptions.items():
            for _ in range(TOPICS[kind][1].depth):
                with subscription.handle:
                    taken = subscription.handle.take_message(subscription.msg_type, False)
                if taken is None:
                    break
                yield converter(kind).from_ros(taken[0])
