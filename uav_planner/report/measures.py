"""The figures that are particular to each kind of mission."""

from uav_planner.formats.plan_file import growth_data
from uav_planner.model.mission import ExploreJob, Mission, SearchJob
from uav_planner.model.outcome import Outcome
from uav_planner.model.units import from_milli
from uav_planner.planning.explore.measures import measures_of
from uav_planner.planning.search.coverage import Coverage


def measures(mission: Mission, outcome: Outcome) -> dict[str, object]:
    if isinstance(mission.job, ExploreJob):
        return measures_of(mission, outcome)
    if isinstance(mission.job, SearchJob):
        growth = Coverage(mission.job).fly(
            [(flight.vehicle, flight.waypoints, True) for flight in outcome.flights]
        )
        return growth_data(growth) | {
            "found": [[from_milli(x), from_milli(y)] for x, y in outcome.facts.found]
        }
    return {}
