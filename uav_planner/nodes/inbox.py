"""Subscriptions that are read in batches, as a team's heartbeats would wake a node several times a
second each."""

from collections.abc import Iterator
from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node

from uav_planner.nodes.convert import converter
from uav_planner.nodes.spinner import take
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
                if (message := take(subscription)) is None:
                    break
                yield converter(kind).from_ros(message)
