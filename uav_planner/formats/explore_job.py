"""Reads the keys of an explore mission."""

from itertools import combinations

from uav_planner.formats.field import Field
from uav_planner.formats.places import Places
from uav_planner.formats.route_job import read_targets
from uav_planner.model.mission import ExploreJob, Mission

KEYS = ("targets", "rounds", "turnaround", "patience")


def read_explore_job(root: Field, places: Places) -> ExploreJob:
    return ExploreJob(
        targets=read_targets(root["targets"], places, ("id", "at")),
        rounds=root["rounds"].whole(1, least=1, most=1000),
        turnaround=root["turnaround"].scaled(0),
        patience=root["patience"].scaled(ExploreJob.patience, least=0.1, most=3600),
    )


def check_explore_team(root: Field, mission: Mission) -> None:
    """Routes are decided in flight, so only layers and known pads can keep the vehicles apart."""
    items = {item["id"].text(): item for item in root["vehicles"]}
    for one, other in combinations(mission.vehicles if mission.separation else (), 2):
        if abs(one.altitude - other.altitude) < mission.separation:
            cause = (
                f"is within the separation of {one.id}'s; "
                "exploring vehicles each need a layer, or `separation: 0`"
            )
            items[other.id]["altitude"].fail(cause)
        for vehicle in (one, other):
            if vehicle.end == "any":
                items[vehicle.id]["end"].fail(
                    "an exploring team needs fixed landing places, or `separation: 0`"
                )
