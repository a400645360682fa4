"""Reads the keys by which every kind of mission has several flights."""

from typing import Any

from uav_planner.formats.mission.numbers import number_data
from uav_planner.formats.syntax.field import Field
from uav_planner.model.mission import Job, Mission

BATTERY_KEYS = ("flights", "rounds", "turnaround")
MOST_FLIGHTS = 1000


def read_batteries(root: Field) -> dict[str, Any]:
    """As the arguments of a job."""
    if root["flights"] and root["rounds"]:
        root["rounds"].fail("is another name for `flights`; give only one of them")
    flights = (root["flights"] or root["rounds"]).whole(1, least=1, most=MOST_FLIGHTS)
    return {"flights": flights, "turnaround": root["turnaround"].scaled(0)}


def check_batteries(root: Field, mission: Mission) -> None:
    """For a kind whose flights are planned beforehand."""
    flights = mission.job.flights
    if flights > 1 and flights * len(mission.vehicles) > MOST_FLIGHTS:
        (root["flights"] or root["rounds"]).fail(f"gives the team more than {MOST_FLIGHTS} flights")
    for item in root["vehicles"] if flights > 1 else ():
        if mission.fleet[item["id"].text()].end == "any":
            item["end"].fail("a vehicle with several `flights` needs a known place to change its battery")


def battery_data(job: Job) -> dict[str, object]:
    return {"flights": job.flights, "turnaround": number_data(job.turnaround)}
