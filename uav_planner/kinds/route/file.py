"""Reads and writes the keys of a route mission."""

from typing import Any

from uav_planner.formats.mission.batteries import (
    BATTERY_KEYS,
    battery_data,
    check_batteries,
    read_batteries,
)
from uav_planner.formats.mission.numbers import number_data, place_data, without_none
from uav_planner.formats.mission.places import Places
from uav_planner.formats.mission.targets import read_risk, read_targets, target_data
from uav_planner.formats.syntax.field import Field
from uav_planner.kind import JobFormat
from uav_planner.kinds.route.job import RouteJob
from uav_planner.model.geometry import Point
from uav_planner.model.units import UNLIMITED

KEYS = ("objective", "targets", "landing_sites", "load", "risk", *BATTERY_KEYS, "attempts", "confirm")


def read_route_job(root: Field, places: Places) -> RouteJob:
    targets = read_targets(root["targets"], places, RouteJob.target_keys)
    for item in root["targets"] if root["confirm"].flag(False) else ():
        if not item["service"].scaled(0):
            item.fail("with `confirm`, each target needs a `service` in which the payload can answer")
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
        **read_batteries(root),
        attempts=root["attempts"].whole(RouteJob.attempts, least=1, most=100),
        confirm=root["confirm"].flag(False),
    )


def route_data(job: RouteJob) -> dict[str, Any]:
    return {
        "objective": job.objective,
        "targets": [target_data(target) for target in job.targets],
        "landing_sites": [place_data(site) for site in job.landing_sites],
        "load": without_none(
            {"min": job.min_load, "max": job.max_load if job.max_load < UNLIMITED else None}
        ),
        "risk": {
            "threshold": number_data(job.risk_threshold),
            "links": [[first, second, number_data(level)] for first, second, level in job.risks],
        },
        **battery_data(job),
        "attempts": job.attempts,
        "confirm": job.confirm,
    }


FORMAT = JobFormat(KEYS, read_route_job, route_data, check_batteries)
