"""Reads and writes the keys of an explore mission."""

from itertools import combinations
from typing import Any

from uav_planner.airspace.surface import layer_gap
from uav_planner.formats.mission.batteries import BATTERY_KEYS, battery_data, read_batteries
from uav_planner.formats.mission.numbers import number_data
from uav_planner.formats.mission.places import Places
from uav_planner.formats.mission.targets import read_targets, target_data
from uav_planner.formats.syntax.field import Field
from uav_planner.kind import JobFormat
from uav_planner.kinds.explore.job import ExploreJob
from uav_planner.model.mission import Mission
from uav_planner.model.units import from_milli

KEYS = ("targets", *BATTERY_KEYS, "patience")


def read_explore_job(root: Field, places: Places) -> ExploreJob:
    return ExploreJob(
        targets=read_targets(root["targets"], places, ExploreJob.target_keys),
        **read_batteries(root),
        patience=root["patience"].scaled(ExploreJob.patience, least=0.1, most=3600),
    )


def check_explore_team(root: Field, mission: Mission) -> None:
    """Routes are decided in flight, so only layers and known pads can keep the vehicles apart."""
    gap = layer_gap(mission)
    items = {item["id"].text(): item for item in root["vehicles"]}
    for one, other in combinations(mission.vehicles if mission.separation else (), 2):
        if abs(one.altitude - other.altitude) < gap:
            cause = (
                f"is within the separation of {one.id}'s; exploring vehicles each need a layer, "
                f"{from_milli(gap):.1f} m from the next and under any ceiling, or `separation: 0`"
            )
            items[other.id]["altitude"].fail(cause)
        for vehicle in (one, other):
            if vehicle.end == "any":
                items[vehicle.id]["end"].fail(
                    "an exploring team needs fixed landing places, or `separation: 0`"
                )


def explore_data(job: ExploreJob) -> dict[str, Any]:
    return {
        "targets": [target_data(target) for target in job.targets],
        **battery_data(job),
        "patience": number_data(job.patience),
    }


FORMAT = JobFormat(KEYS, read_explore_job, explore_data, check_explore_team)
