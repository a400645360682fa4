"""The pilot for each kind of mission."""

from uav_planner.flight.airframe import Airframe
from uav_planner.flight.explore_pilot import ExplorePilot
from uav_planner.flight.pilot import Pilot
from uav_planner.flight.route_pilot import RoutePilot
from uav_planner.flight.search_pilot import SearchPilot
from uav_planner.model.mission import Mission, Vehicle

_PILOTS: dict[str, type[Pilot]] = {"route": RoutePilot, "search": SearchPilot, "explore": ExplorePilot}


def pilot_for(mission: Mission, vehicle: Vehicle, airframe: Airframe, autostart: bool = True) -> Pilot:
    """Without `autostart` each flight after the first needs a start, unless the mission says otherwise."""
    return _PILOTS[mission.kind](mission, vehicle, airframe, autostart)
