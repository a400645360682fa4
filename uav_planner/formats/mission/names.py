"""Vehicles' ids as names that are safe for ROS namespaces and for files."""

import re

from uav_planner.model.mission import Mission

_RESERVED = ("team", "world")


def safe_names(mission: Mission) -> dict[str, str]:
    """By id. An id of letters, digits and single underscores that starts with a letter is kept."""
    names: dict[str, str] = {}
    taken = set(_RESERVED)
    for index, vehicle in enumerate(mission.vehicles, 1):
        name = re.sub("[^A-Za-z0-9]+", "_", vehicle.id).strip("_")
        name = name if name[:1].isalpha() else f"uav_{name}".rstrip("_")
        # Some file systems take upper and lower case for the same.
        while name.lower() in taken or (name != vehicle.id and name in mission.fleet):
            name = f"{name}_{index}"
        names[vehicle.id] = name
        taken.add(name.lower())
    return names
