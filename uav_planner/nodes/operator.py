"""Gives a flying team an operator's command, through one of its vehicles."""

import secrets
import time
from collections.abc import Sequence
from itertools import count

import rclpy

from uav_planner.formats.names import safe_names
from uav_planner.model.facts import Facts, Knowledge
from uav_planner.model.messages import Learned
from uav_planner.model.mission import Mission
from uav_planner.nodes.convert import converter, message_type
from uav_planner.nodes.topics import TOPICS, topic_of
from uav_planner.team.gate import command_for, mission_mark
from uav_planner.team.wire import Command, Heartbeat

_RESEND = 0.3  # seconds


def send_command(readings: Sequence[Mission], vehicle: str, facts: Facts, key: bytes, seconds: float) -> str:
    """Repeat a command until the vehicle has it in its ledger. Returns why not, if it never has.

    `readings` are the mission as simulated and as real aircraft read it; the vehicle has one of them.
    """
    via, known, nonce = list(readings[0].fleet).index(vehicle), Knowledge(), secrets.randbits(64)
    heard: list[Heartbeat] = []
    rclpy.init(args=[])
    node = rclpy.create_node(f"operator_{nonce % 10_000}")
    try:
        for kind, action in (
            (Heartbeat, lambda beat: beat.seal.sender == via and heard.append(beat)),  # type: ignore[func-returns-value]
            (Learned, lambda learned: known.add(learned.facts)),
        ):
            topic, from_ros = topic_of(kind, safe_names(readings[0])[vehicle]), converter(kind).from_ros
            node.create_subscription(
                message_type(kind),
                topic,
                lambda message, a=action, f=from_ros: a(f(message)),
                TOPICS[kind][1],
            )
        publisher = node.create_publisher(message_type(Command), *TOPICS[Command])
        until, failure, sent = time.monotonic() + seconds, f"no heartbeat from {vehicle}", 0
        for counter in count(1):
            if time.monotonic() > until or (sent > 1 and not known.news_in(facts.meant_for(known.changes))):
                return failure if time.monotonic() > until else ""
            mission = next(
                (one for one in readings if heard and mission_mark(one) == heard[-1].seal.mission), None
            )
            if mission:
                publisher.publish(
                    converter(Command).to_ros(
                        command_for(mission, via, facts, (nonce, counter, heard[-1].seal.nonce), key)
                    )
                )
                failure, sent = f"{vehicle} did not take the command; is the team key right?", sent + 1
            elif heard:
                failure = f"{vehicle} flies a different mission"
            pause = time.monotonic() + _RESEND
            while (left := pause - time.monotonic()) > 0:
                rclpy.spin_once(node, timeout_sec=left)
        return failure
    finally:
        node.destroy_node()
        rclpy.try_shutdown()
