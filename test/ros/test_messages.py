import json

import jsonschema
import pytest

from support import golden
from support.attended import Attended
from support.missions import ROOT, route, targets, team
from support.ros import require_ros
from uav_planner.api import load_mission
from uav_planner.formats.results.log_messages import log_json, schema_of
from uav_planner.model.codec import decode, encode
from uav_planner.model.facts import Facts
from uav_planner.model.geometry import Ellipse, Point, Zone
from uav_planner.model.messages import Weather
from uav_planner.model.mission import Target
from uav_planner.model.plan import Settings
from uav_planner.model.wind import Wind
from uav_planner.model.world import Event, World
from uav_planner.sim.memory import Bench, MemoryTeam
from uav_planner.wiring import INPUTS, OUTPUTS


@pytest.fixture(autouse=True)
def ros():
    require_ros()


def test_every_message_of_real_flights_survives_the_wire_and_the_log():
    from rclpy.serialization import deserialize_message, serialize_message

    from uav_planner.nodes.convert import converter, message_type
    from uav_planner.nodes.topics import TOPICS

    events = (
        Event(
            0,
            "obstacle",
            facts=Facts(obstacles=(Zone(ellipse=Ellipse(Point(-300_000, 0), 9000, 5000, 3)),)),
            amount=10**9,
        ),
        Event(5000, "planner", "uav0", word="dies"),
        Event(9000, "command", facts=Facts(added=(Target("ü", Point(1, 90_000)),), pauses=(2,))),
        Event(20_000, "join", "uav1"),
    )
    seen = {Weather: {Weather(Wind(3000, -4000, 2000), 500, 7), Weather(Wind(), None, 0)}}
    for name in ("fleet", "steps", "explore"):
        bench = Bench(
            key=b"k" * 16, log=lambda _, message, __: seen.setdefault(type(message), set()).add(message)
        )
        MemoryTeam(
            load_mission(golden.MISSIONS[name]), World(events=events), Settings(effort=0.01), bench
        ).run()
    watched = Attended(route(team(2), targets([90, 0], service=3), confirm=True), log=bench.log)
    watched.wait(5)
    watched.order(cancel=["none"])
    watched.wait(60)
    assert (
        TOPICS.keys()
        == {kind for kinds in (*INPUTS.values(), *OUTPUTS.values(), [Weather]) for kind in kinds}
        <= seen.keys()
    )
    for kind in TOPICS:
        for message in sorted(seen[kind], key=lambda one: -len(encode(one)))[:25]:
            wire = serialize_message(converter(kind).to_ros(message))
            assert (
                converter(kind).from_ros(deserialize_message(wire, message_type(kind)))
                == message
                == decode(kind, encode(message))
                == decode(kind, log_json(message))
            )
            jsonschema.validate(json.loads(log_json(message)), schema_of(kind))
        # Foxglove takes no list of lists.
        assert '"items": {"type": "array"' not in json.dumps(schema_of(kind))


def test_the_docs_list_every_topic_and_parameter():
    from uav_planner.nodes.parameters import PARAMETERS
    from uav_planner.nodes.topics import TOPICS

    page = (ROOT / "docs" / "ros.md").read_text()
    assert [
        name for name in (*PARAMETERS, *(topic for topic, _ in TOPICS.values())) if f"`{name}`" not in page
    ] == []
