"""Flies a short story in memory, and holds it to the promises."""

from support.missions import route, scattered, tasks_in, team
from uav_planner.api import load_mission
from uav_planner.formats.mission.world_file import world_from
from uav_planner.formats.results.summary_file import summary_data
from uav_planner.formats.syntax.document import to_node
from uav_planner.formats.syntax.field import Field
from uav_planner.kind import kind_of
from uav_planner.model.plan import Settings
from uav_planner.sim.promises import Promises

MISSION = route(team(4, endurance=1500), scattered(16), objective="makespan")
EVERYONE = ["uav1", "uav2", "uav3", "uav4"]


def fly(*events, mission=MISSION, key=b"", autostart=True, limits=(), **link):
    """`limits` are the stated limits that the story is to meet."""
    loaded = load_mission(mission)
    world = world_from(Field(to_node({"events": list(events), "link": link}, "world"), "world"), loaded)
    promises = Promises(loaded, world)
    outcome = promises.run(Settings(effort=0.05), key, autostart=autostart)
    assert not promises.broken and promises.findings.excused == set(limits), promises.findings
    return summary_data(outcome, kind_of(loaded).measures(loaded, outcome))


def served(summary):
    return set(tasks_in(summary["flights"]))


def flights_of(summary, name):
    return [flight for flight in summary["flights"] if flight["vehicle"] == name]


def take_offs(summary, name):
    return [flight["waypoints"][0]["depart"] for flight in flights_of(summary, name)]


def landing(flight):
    return [flight["waypoints"][-1][axis] for axis in "xy"]


def told(summary, topic):
    return [event["text"] for event in summary["events"] if event["topic"] == topic]


def plans(summary):
    return len({(adoption["round"], adoption["digest"]) for adoption in summary["adoptions"]})


def place_at(flight, time):
    points = flight["waypoints"]
    before = next((one for one in reversed(points) if one["arrive"] <= time), points[0])
    after = next((one for one in points if one["arrive"] > time), before)
    share = max(time - before["depart"], 0) / max(after["arrive"] - before["depart"], 1e-9)
    return [round(before[axis] + (after[axis] - before[axis]) * min(share, 1), 2) for axis in "xyz"]
