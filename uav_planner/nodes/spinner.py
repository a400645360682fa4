"""Runs nodes' callbacks at a fraction of the cost of rclpy's executor, through rclpy's private parts.

That executor builds its wait set anew for each wake. This has one that it refills with the subscriptions and
timers, and calls those itself. Services, actions and events are rare, and are left to the executor.
test/ros/test_spinner.py says what a new rclpy has changed.
"""

import time
from collections.abc import Sequence
from typing import Any

from rclpy.executors import SingleThreadedExecutor
from rclpy.impl.implementation_singleton import rclpy_implementation

from uav_planner.nodes.shell import Shell

# In seconds: the longest that a request waits; how long the executor then has the nodes to itself, as an
# action takes it several turns; and how often it has a turn anyway.
_LOOK_EVERY, _EXECUTOR_FOR, _EXECUTOR_EVERY = 0.1, 0.3, 1.0
_ROOM = (
    "num_subscriptions",
    "num_guard_conditions",
    "num_timers",
    "num_clients",
    "num_services",
    "num_events",
)


def take(subscription: Any) -> Any:
    """Its next message, or None."""
    with subscription.handle:
        taken = subscription.handle.take_message(subscription.msg_type, False)
    return taken and taken[0]


class Spinner:
    """For nodes that have made all their entities. While one `has_tasks`, the executor runs them."""

    def __init__(self, nodes: Sequence[Shell]) -> None:
        self._nodes, self._executor = nodes, SingleThreadedExecutor()
        for node in nodes:
            self._executor.add_node(node)
        self._subscriptions = [
            one for node in nodes for one in node.subscriptions if one.callback_group.can_execute(one)
        ]
        self._timers = [one for node in nodes for one in node.timers]
        self._services = [one for node in nodes for one in node.services]
        self._actions = [
            one for node in nodes for one in node.waitables if one.get_num_entities().num_services
        ]
        room = [sum(getattr(one.get_num_entities(), kind) for one in self._actions) for kind in _ROOM]
        room[_ROOM.index("num_services")] += len(self._services)
        wait_set, context = rclpy_implementation.WaitSet, nodes[0].context.handle
        # A set may not be empty, and a node has a guard condition to give it.
        self._guard = nodes[0].create_guard_condition(lambda: None)
        self._frequent = wait_set(len(self._subscriptions), 1, len(self._timers), 0, 0, 0, context)
        self._rare = wait_set(*room, context)
        self._looked_at = self._executed_at = self._executor_until = 0.0

    def _has_a_request(self) -> bool:
        self._rare.clear_entities()
        for service in self._services:
            self._rare.add_service(service.handle)
        for action in self._actions:
            action.add_to_wait_set(self._rare)
        self._rare.wait(0)
        return bool(self._rare.get_ready_entities("service"))

    def _run_the_frequent(self) -> None:
        waiting = self._frequent
        waiting.clear_entities()
        waiting.add_guard_condition(self._guard.handle)
        for subscription in self._subscriptions:
            waiting.add_subscription(subscription.handle)
        for timer in self._timers:
            waiting.add_timer(timer.handle)
        waiting.wait(round(_LOOK_EVERY * 1e9))
        ready = waiting.get_ready_entities("subscription")
        for timer in self._timers:
            if timer.handle.is_timer_ready():
                timer.handle.call_timer()
                timer.callback()
        for subscription in self._subscriptions if ready else ():
            if subscription.handle.pointer in ready and (message := take(subscription)) is not None:
                subscription.callback(message)

    def spin_once(self) -> None:
        now = time.monotonic()
        if now < self._executor_until:
            self._executor.spin_once(timeout_sec=_LOOK_EVERY)
            return
        self._run_the_frequent()
        if now - self._looked_at >= _LOOK_EVERY:
            self._looked_at = now
            if any(node.has_tasks for node in self._nodes) or (self._services and self._has_a_request()):
                self._executor_until = time.monotonic() + _EXECUTOR_FOR
        if now - self._executed_at >= _EXECUTOR_EVERY:
            self._executed_at = now
            self._executor.spin_once(timeout_sec=0)
