"""Each message's topic and quality of service. Both ends take it from here, as a mismatch is silent."""

from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from rclpy.publisher import PublisherEventCallbacks
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.subscription import SubscriptionEventCallbacks

from uav_planner.model import messages
from uav_planner.nodes.convert import converter, message_type
from uav_planner.team import wire

# The protocol repairs its own losses, and a retry of an old heartbeat would only be in the way.
RADIO = QoSProfile(depth=256, reliability=ReliabilityPolicy.BEST_EFFORT)
STREAM = QoSProfile(depth=256)
# For a node that starts late, or again.
LATEST = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
HISTORY = QoSProfile(depth=4096, durability=DurabilityPolicy.TRANSIENT_LOCAL)
CONSOLE = "team/console"  # its namespace in a simulation, which no vehicle can have

TOPICS: dict[type, tuple[str, QoSProfile]] = {
    wire.Heartbeat: ("/team/heartbeat", RADIO),
    wire.Update: ("/team/update", RADIO),
    wire.Command: ("/team/command", RADIO),
    wire.Watch: ("/team/watch", RADIO),
    wire.Briefing: ("/team/briefing", RADIO),
    messages.Weather: ("/weather", LATEST),
    messages.Sensed: ("sensed", STREAM),
    messages.Observed: ("observed", HISTORY),
    messages.Learned: ("learned", HISTORY),
    messages.Telemetry: ("telemetry", STREAM),
    messages.SetClock: ("set_clock", STREAM),
    messages.AnchorRequest: ("anchor_request", STREAM),
    messages.AnchorOffer: ("anchor_offer", STREAM),
    messages.Order: ("order", STREAM),
    messages.Answer: ("answer", STREAM),
    messages.SolveRequest: ("snapshot", LATEST),
    messages.Solved: ("solved", LATEST),
    messages.Question: ("question", LATEST),
    messages.RevealedPoint: ("revealed_point", STREAM),
    messages.Decision: ("decision", STREAM),
    messages.TaskBegun: ("task", STREAM),
    messages.TaskResult: ("task_result", STREAM),
    messages.Adopted: ("adopted", HISTORY),
    messages.Notice: ("notice", STREAM),
    messages.Receipt: ("receipt", HISTORY),
    messages.Standing: ("standing", LATEST),
}


def topic_of(kind: type, namespace: str = "") -> str:
    """Relative, or within another vehicle's namespace."""
    topic = TOPICS[kind][0]
    return topic if topic.startswith("/") or not namespace else f"/{namespace}/{topic}"


def radio_topic(kind: type, namespace: str) -> str:
    """Where a simulated radio delivers a team message to one vehicle."""
    return f"/{namespace}/radio/{TOPICS[kind][0].rpartition('/')[2]}"


def subscribe(
    node: Node, kind: type, action: Callable[[Any], object], topic: str = "", group: Any = None
) -> Any:
    """`action` is given the model's own type. Watching for a mismatch of QoS would cost on every wake."""
    from_ros = converter(kind).from_ros
    return node.create_subscription(
        message_type(kind),
        topic or topic_of(kind),
        lambda message: action(from_ros(message)),
        TOPICS[kind][1],
        callback_group=group,
        event_callbacks=SubscriptionEventCallbacks(use_default_callbacks=False),
    )


def publisher_of(node: Node, kind: type, topic: str) -> Any:
    unwatched = PublisherEventCallbacks(use_default_callbacks=False)
    return node.create_publisher(message_type(kind), topic, TOPICS[kind][1], event_callbacks=unwatched)
