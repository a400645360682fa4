"""From paths to separated, timed routes, for every kind of mission."""

from collections.abc import Callable
from typing import NamedTuple

from uav_planner.airspace.columns import skirting
from uav_planner.airspace.itinerary import Itinerary
from uav_planner.airspace.separation import Blocked, separate
from uav_planner.model.mission import Mission
from uav_planner.model.plan import Route, Waypoint
from uav_planner.model.snapshot import Snapshot

# The path of the vehicle with this index at this height; None if it stays on the ground.
PathAt = Callable[[int, int], Itinerary | None]
# Takes work from a blocked vehicle. False if it has none left to give up.
Shorten = Callable[[int, Blocked], bool]


class Timetable(NamedTuple):
    routes: tuple[Route, ...]
    unseparated: tuple[str, ...]


def unhindered(itinerary: Itinerary) -> Route:
    return Route(itinerary.anchor.vehicle, itinerary.waypoints(itinerary.thrifty_departures()))


def alone(mission: Mission, snapshot: Snapshot, path: Itinerary | None) -> tuple[Waypoint, ...]:
    """The waypoints of a vehicle that times its path with no knowledge of the others'."""
    if path is None:
        return ()
    return unhindered(skirting(mission, snapshot.facts.obstacles, path)).waypoints


def draw_up(mission: Mission, snapshot: Snapshot, path_at: PathAt, shorten: Shorten) -> Timetable:
    """Vehicles wait for each other. One that cannot afford to gives up work.

    A vehicle in the air cannot always wait: another may be heading straight at it. It then climbs
    above every layer, and only if that fails too is it listed as unseparated.
    """
    anchors = snapshot.anchors
    index_of = {anchor.vehicle: index for index, anchor in enumerate(anchors)}
    heights = [mission.fleet[anchor.vehicle].altitude for anchor in anchors]

    def skirted(index: int, height: int) -> Itinerary | None:
        path = path_at(index, height)
        return path and skirting(mission, snapshot.facts.obstacles, path)

    paths = [skirted(index, height) for index, height in enumerate(heights)]
    top = max(vehicle.altitude for vehicle in mission.vehicles)
    exempt: list[int] = []
    while True:
        managed = [path for index, path in enumerate(paths) if path and index not in exempt]
        outcome = separate(managed, anchors, mission.separation, mission.slack)
        if not isinstance(outcome, Blocked):
            break
        index = index_of[outcome.vehicle]
        if outcome.trapped or not shorten(index, outcome):
            above = max(top, *heights) + 2 * mission.separation
            lifted = path_at(index, above) if heights[index] <= top else None
            if lifted and lifted.fits(lifted.thrifty_departures()):
                heights[index] = above
            else:
                heights[index] = mission.fleet[outcome.vehicle].altitude
                exempt.append(index)
        paths[index] = skirted(index, heights[index])
    routes = outcome + [unhindered(path) for index in exempt if (path := paths[index])]
    return Timetable(
        tuple(sorted(routes, key=lambda route: route.vehicle)),
        tuple(anchors[index].vehicle for index in sorted(exempt)),
    )
