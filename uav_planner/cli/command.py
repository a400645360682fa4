"""`uav-planner command`"""

from argparse import Namespace
from pathlib import Path

from uav_planner.cli.sim import why_no_ros
from uav_planner.formats.mission.mission_file import readings_of
from uav_planner.formats.mission.operator_file import read_operator_facts, read_vehicle_id
from uav_planner.formats.mission.places import places_of
from uav_planner.formats.syntax.document import read_document, to_node
from uav_planner.formats.syntax.field import Field
from uav_planner.formats.syntax.text import read_key
from uav_planner.model.errors import InputError
from uav_planner.report.terminal import say


def _wanted(action: str, what: list[str]) -> Field:
    if action == "change":
        if len(what) != 1:
            raise InputError(action, "needs one file")
        return read_document(Path(what[0])).only("add", "cancel", "zone", "withdraw", "wind")
    if action in ("lost", "back"):
        if len(what) != 1:
            raise InputError(action, "needs one vehicle's id")
        return Field(to_node({action: what[0]}, action), action)
    if action == "wind":
        if len(what) not in (2, 3):
            raise InputError(action, "needs the degrees that it comes from, its speed, and any gust")
        return Field(
            to_node({action: dict(zip(("from", "speed", "gust"), what, strict=False))}, action), action
        )
    if action == "found":
        if len(what) != 2:
            raise InputError(action, "needs the X and Y of its place")
        return Field(to_node({action: what}, action), action)
    if action == "withdraw":
        if len(what) != 3:
            raise InputError(action, "needs `obstacle` or `found`, and the X and Y of its place")
        return Field(to_node({action: {what[0]: what[1:]}}, action), action)
    if bool(what) != (action == "cancel"):
        raise InputError(action, "takes nothing more" if what else "needs target ids")
    return Field(to_node({"pause": False} if action == "resume" else {action: what or True}, action), action)


def run(arguments: Namespace) -> int:
    readings = readings_of(arguments.mission)
    mission = readings[0]
    vehicle = read_vehicle_id(Field.of(arguments.via, "--via"), mission)
    facts = read_operator_facts(_wanted(arguments.action, arguments.what), mission, places_of(mission), None)
    key = read_key(arguments.key) if arguments.key else b""
    if obstacle := why_no_ros():
        raise InputError("command", obstacle)
    from uav_planner.nodes.operator import send_command

    is_taken, answer = send_command(readings, vehicle, facts, key, arguments.timeout)
    say(answer)
    return int(not is_taken)
