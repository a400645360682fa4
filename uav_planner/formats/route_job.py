"""Reads the keys of a route mission."""

from collections.abc import Collection, Sequence

from uav_planner.formats.field import LARGEST, Field, suggestion
from uav_planner.formats.places import Places
from uav_planner.model.geometry import Point
from uav_planner.model.mission import Risk, RouteJob, Target
from uav_planner.model.units import UNLIMITED

KEYS = ("objective", "targets", "landing_sites", "load", "risk")
TARGET_KEYS = ("id", "at", "service", "window", "demand", "priority")
MAX_TARGETS = 100_000


def read_target(field: Field, places: Places, keys: Sequence[str] = TARGET_KEYS) -> Target:
    field.only(*keys)
    opens, closes = 0, UNLIMITED
    if window := field["window"]:
        first, last = window.exactly(2, "a window: [opens, closes]")
        opens, closes = first.scaled(0), last.scaled(UNLIMITED)
        if closes < opens:
            window.fail("the window closes before it opens")
    service, demand = field["service"].scaled(0), field["demand"].scaled(0)
    priority = field["priority"].whole(0, least=-LARGEST)
    return Target(field["id"].text(), places.point(field["at"]), service, opens, closes, demand, priority)


def read_targets(field: Field, places: Places, keys: Sequence[str] = TARGET_KEYS) -> tuple[Target, ...]:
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


def read_route_job(root: Field, places: Places) -> RouteJob:
    targets = read_targets(root["targets"], places)
    sites: list[Point] = []
    for item in root["landing_sites"]:
        if places.point(item) in sites:
            item.fail("this landing site is listed twice")
        sites.append(places.point(item))
    load, risk = root["load"], root["risk"]
    if load:
        load.only("min", "max")
    if risk:
        risk.only("threshold", "links")
    least, most = load["min"].whole(0), load["max"].whole(UNLIMITED, least=1)
    if least > most:
        load.fail("min is above max")
    if least * len(list(root["vehicles"])) > len(targets):
        load["min"].fail(f"{len(targets)} targets are too few to give every vehicle {least}")
    tasks = {target.id for target in targets}
    return RouteJob(
        targets=targets,
        objective=root["objective"].choice("distance", "makespan", "fleet")
        if root["objective"]
        else "distance",
        landing_sites=tuple(sorted(sites)),
        min_load=least,
        max_load=most,
        risk_threshold=risk["threshold"].scaled(None if risk else 0),
        risks=tuple(sorted({read_risk(link, tasks) for link in risk["links"]})),
    )
