"""Reads an operator's changes to a mission in flight."""

from collections.abc import Collection

from uav_planner.formats.mission.places import Places
from uav_planner.formats.mission.targets import read_targets, read_task
from uav_planner.formats.mission.wind import read_wind
from uav_planner.formats.syntax.field import Field, suggestion
from uav_planner.model.facts import PAUSE, RECALL, RESUME, START, Facts, Loss
from uav_planner.model.geometry import Zone
from uav_planner.model.mission import Mission
from uav_planner.model.wind import WindReport

OPERATOR_KEYS = ("add", "cancel", "zone", "withdraw", "start", "recall", "pause", "lost", "back", "wind")


def read_vehicle_id(field: Field, mission: Mission) -> str:
    if field.text() not in mission.fleet:
        field.fail(
            f"the mission has no vehicle {field.text()!r}; {suggestion(field.text(), list(mission.fleet))}"
        )
    return field.text()


def read_operator_facts(
    field: Field, mission: Mission, places: Places, tasks: Collection[str] | None
) -> Facts:
    """`tasks` are those that exist so far, or None where that is not known."""
    if not mission.job.target_keys and (field["add"] or field["cancel"]):
        field.fail(f"a {mission.kind} mission has no targets to add or cancel")
    added = read_targets(field["add"], places, mission.job.target_keys) if field["add"] else ()
    known = tasks or {target.id for target in mission.job.targets}
    for target in added:
        if target.id in known:
            field["add"].fail(f"there is a target {target.id!r} already")
    withdraw = field["withdraw"]
    if withdraw and not withdraw.only("obstacle", "found").names():
        withdraw.fail("expected `obstacle` or `found`, with a position")
    losses = tuple(
        Loss(read_vehicle_id(field[key], mission), 0, key == "lost", by_operator=True)
        for key in ("lost", "back")
        if field[key]
    )
    return Facts(
        losses=losses,
        winds=(WindReport(0, "", read_wind(field["wind"])),) if field["wind"] else (),
        withdrawn=(Zone((places.point(withdraw["obstacle"]),)),) if withdraw["obstacle"] else (),
        dismissed=(places.point(withdraw["found"]),) if withdraw["found"] else (),
        obstacles=(places.zone(field["zone"]),) if field["zone"] else (),
        found=(places.point(field["found"]),) if field["found"] else (),
        added=added,
        cancelled=tuple(
            sorted(item.text() if tasks is None else read_task(item, tasks) for item in field["cancel"])
        ),
        commands=tuple(command for command in (RECALL, START) if field[command].flag(False)),
        pauses=(PAUSE if field["pause"].flag(False) else RESUME).pauses if field["pause"] else (),
    )
