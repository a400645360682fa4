"""`uav-planner export`"""

import re
from argparse import Namespace
from pathlib import Path

from uav_planner.airspace.frame import Frame
from uav_planner.flight.items import MOST_ITEMS
from uav_planner.formats.export.maps import geojson_files, kml_files
from uav_planner.formats.export.stations import fence_for, flight_names, items_of, qgc_files, wpl_files
from uav_planner.formats.mission.mission_file import read_mission
from uav_planner.formats.mission.names import safe_names
from uav_planner.formats.results.plan_file import read_plan
from uav_planner.formats.syntax.text import write_file
from uav_planner.model.errors import InputError
from uav_planner.model.mission import Mission
from uav_planner.model.plan import Plan
from uav_planner.model.units import from_milli
from uav_planner.planning.check.checker import check
from uav_planner.planning.check.heights import height_caution
from uav_planner.report.terminal import say

_WRITERS = {"qgc": qgc_files, "wpl": wpl_files, "kml": kml_files, "geojson": geojson_files}
_SUFFIXES = {"qgc": ".plan", "wpl": ".waypoints"}  # of those that write a file for each flight


def _set_aside(path: Path) -> None:
    """A route of an earlier plan has not been checked against the new ones, and must not be uploaded."""
    if path.is_file():
        kept = path.with_name(f"{path.name}.old")
        try:
            path.replace(kept)
        except OSError as error:
            raise InputError(path, f"is of an earlier plan, and cannot be moved: {error.strerror}") from None
        say(f"note: {path} was of an earlier plan, and is now {kept.name}")


def _brief(mission: Mission, plan: Plan, folder: Path, suffix: str) -> None:
    if caution := height_caution(mission, plan):
        say(f"note: {caution}")
    flights = dict(flight_names(mission, plan))
    fences = (
        {name + suffix: [route] for name, route in flights.items()}
        if suffix == ".plan"
        else {"fence.txt": [*plan.routes]}
    )
    for name, routes in fences.items():
        for note in fence_for(mission, routes).notes:
            say(f"note: in {name}, {note}")
    for name, route in flights.items():
        if (count := len(items_of(mission, route))) > MOST_ITEMS:
            say(
                f"note: {name}{suffix} has {count:,} items, and autopilots hold {MOST_ITEMS} to 1,000; "
                "a shorter `endurance` with more `flights` splits it"
            )
    for vehicle, name in safe_names(mission).items():
        if not plan.route_of(vehicle):
            say(f"note: {vehicle} stays on the ground")
        for path in sorted(folder.glob(f"{name}*{suffix}")):
            if re.fullmatch(rf"{re.escape(name)}(\.\d+)?", path.stem) and path.stem not in flights:
                _set_aside(path)
    for name, route in flights.items():
        if take_off := from_milli(route.waypoints[0].depart):
            flight = route.vehicle if name == safe_names(mission)[route.vehicle] else name
            say(
                f"note: start {flight} {take_off:.1f} s into the mission; separation and windows depend on it"
            )


def run(arguments: Namespace) -> int:
    mission, (plan, _) = read_mission(arguments.mission, arguments.real), read_plan(arguments.plan)
    if mission.origin is None:
        raise InputError(
            arguments.mission, "is missing; an export needs to know where on Earth the mission is", "origin"
        )
    if faults := [violation for violation in check(mission, plan) if not violation.flyable]:
        hint = "; was it planned with --real too?" * arguments.real
        raise InputError(arguments.plan, f"does not fit {arguments.mission}: {faults[0]}{hint}")
    is_for_flight = arguments.format in _SUFFIXES
    flat = [route.vehicle for route in plan.routes if not mission.fleet[route.vehicle].altitude]
    if is_for_flight and flat:
        raise InputError(arguments.mission, "is 0, which cannot be flown", f"the altitude of {flat[0]}")
    for name, text in list(_WRITERS[arguments.format](mission, plan, Frame(mission.origin))):
        write_file(arguments.out / name, text)
        say(f"wrote {arguments.out / name}")
    if is_for_flight:
        _brief(mission, plan, arguments.out, _SUFFIXES[arguments.format])
    elif not (mission.origin.altitude or mission.terrain):
        say(
            "note: the heights are above the sea, and the origin's `alt` is 0; "
            "set it, or they may show underground"
        )
    return 0
