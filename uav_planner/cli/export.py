"""`uav-planner export`"""

from argparse import Namespace

from uav_planner.airspace.frame import Frame
from uav_planner.formats.export.maps import geojson_files, kml_files
from uav_planner.formats.export.stations import qgc_files, wpl_files
from uav_planner.formats.mission_file import read_mission
from uav_planner.formats.plan_file import read_plan
from uav_planner.formats.text import write_file
from uav_planner.model.errors import InputError
from uav_planner.model.units import from_milli
from uav_planner.planning.check.checker import check
from uav_planner.report.console import say

_WRITERS = {"qgc": qgc_files, "wpl": wpl_files, "kml": kml_files, "geojson": geojson_files}


def run(arguments: Namespace) -> int:
    mission, (plan, _) = read_mission(arguments.mission, arguments.real), read_plan(arguments.plan)
    if mission.origin is None:
        raise InputError(
            arguments.mission, "is missing; an export needs to know where on Earth the mission is", "origin"
        )
    if faults := [violation for violation in check(mission, plan) if not violation.flyable]:
        raise InputError(arguments.plan, f"does not fit {arguments.mission}: {faults[0]}")
    is_for_flight = arguments.format in ("qgc", "wpl")
    flat = [route.vehicle for route in plan.routes if not mission.fleet[route.vehicle].altitude]
    if is_for_flight and flat:
        raise InputError(arguments.mission, "is 0, which cannot be flown", f"the altitude of {flat[0]}")
    for name, text in list(_WRITERS[arguments.format](mission, plan, Frame(mission.origin))):
        write_file(arguments.out / name, text)
        say(f"wrote {arguments.out / name}")
    for route in plan.routes if is_for_flight else ():
        if take_off := route.waypoints[0].depart:
            say(
                f"note: start {route.vehicle} {from_milli(take_off):.1f} s into "
                "the mission; separation and windows depend on it"
            )
    return 0
