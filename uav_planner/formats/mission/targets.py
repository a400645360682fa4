"""Reads and writes targets, and the risks between them."""

from collections.abc import Collection, Sequence

from uav_planner.formats.mission.numbers import number_data, place_data
from uav_planner.formats.mission.places import Places
from uav_planner.formats.syntax.field import LARGEST, Field, suggestion
from uav_planner.model.mission import (
    GIMBAL,
    HEADING,
    MOST_ACTIONS,
    MOST_PHOTOS,
    MOST_VALUE,
    PHOTO,
    VIDEO,
    CameraAction,
    Risk,
    Target,
)
from uav_planner.model.units import MILLI, UNLIMITED

MAX_TARGETS = 100_000


def read_action(field: Field) -> CameraAction:
    if not field.is_mapping or len(field.only(HEADING, GIMBAL, PHOTO, VIDEO).names()) != 1:
        field.fail(
            "an action is one of {heading: DEGREES}, {gimbal: DEGREES}, {photo: COUNT} or {video: start}"
        )
    (kind,) = field.names()
    if kind == HEADING:
        return CameraAction(kind, field[kind].scaled(least=-360, most=360) % (360 * MILLI))
    if kind == GIMBAL:
        return CameraAction(kind, field[kind].scaled(least=-90, most=90))
    if kind == PHOTO:
        return CameraAction(kind, field[kind].whole(least=1, most=MOST_PHOTOS))
    return CameraAction(kind, int(field[kind].choice("start", "stop") == "start"))


def action_data(action: CameraAction) -> dict[str, object]:
    kind, amount = action
    return {kind: {PHOTO: amount, VIDEO: "start" if amount else "stop"}.get(kind, number_data(amount))}


def read_target(field: Field, places: Places, keys: Sequence[str]) -> Target:
    field.only(*keys)
    opens, closes = 0, UNLIMITED
    if window := field["window"]:
        first, last = window.exactly(2, "a window: [opens, closes]")
        opens, closes = first.scaled(0), last.scaled(UNLIMITED)
        if closes < opens:
            window.fail("the window closes before it opens")
    service, demand = field["service"].scaled(0), field["demand"].scaled(0)
    priority = field["priority"].whole(0, least=-LARGEST)
    height = field["height"].scaled(0, least=0.01, most=20_000)
    value, actions = field["value"].scaled(MILLI, most=MOST_VALUE), tuple(map(read_action, field["actions"]))
    if len(actions) > MOST_ACTIONS:
        field["actions"].fail(f"has more than the limit of {MOST_ACTIONS}")
    place = places.point(field["at"])
    return Target(field["id"].text(), place, service, opens, closes, demand, priority, height, value, actions)


def read_targets(field: Field, places: Places, keys: Sequence[str]) -> tuple[Target, ...]:
    if not field:
        field.fail("is missing; expected a list of targets")
    targets: dict[str, Target] = {}
    for item in field:
        target = read_target(item, places, keys)
        if targets.setdefault(target.id, target) is not target:
            item["id"].fail(f"another target is also named {target.id!r}")
        if len(targets) > MAX_TARGETS:
            item.fail(f"is past the limit of {MAX_TARGETS} targets")
    return tuple(sorted(targets.values()))


def read_task(field: Field, tasks: Collection[str]) -> str:
    if field.text() not in tasks:
        field.fail(f"there is no target {field.text()!r}; {suggestion(field.text(), sorted(tasks))}")
    return field.text()


def read_risk(field: Field, tasks: Collection[str]) -> Risk:
    first, second, level = field.exactly(3, "a link: [target, target, risk]")
    one, other = sorted((read_task(first, tasks), read_task(second, tasks)))
    if one == other:
        field.fail("a link joins two different targets")
    return Risk(one, other, level.scaled())


def target_data(target: Target) -> dict[str, object]:
    window = (
        [number_data(target.opens), number_data(target.closes)]
        if target.opens or target.closes < UNLIMITED
        else None
    )
    extras = {
        "service": number_data(target.service),
        "window": window,
        "demand": number_data(target.demand),
        "priority": target.priority,
        "height": number_data(target.height),
        "actions": [action_data(action) for action in target.actions],
    }
    worth = {} if target.value == MILLI else {"value": number_data(target.value)}
    return (
        {"id": target.id, "at": place_data(target.at)}
        | worth
        | {key: value for key, value in extras.items() if value}
    )
