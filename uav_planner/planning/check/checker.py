"""Checks a plan against its mission."""

from collections import Counter
from collections.abc import Iterator

from uav_planner.kind import kind_of
from uav_planner.model.facts import revised
from uav_planner.model.geometry import Point
from uav_planner.model.mission import Mission
from uav_planner.model.plan import Plan, tasks_of
from uav_planner.model.snapshot import Snapshot, opening_snapshot
from uav_planner.planning.check.flight import check_flight, flights_from, is_at
from uav_planner.planning.check.separation import check_separation, track_of
from uav_planner.planning.check.violation import Violation
from uav_planner.planning.check.zones import Barriers


def _check_roster(mission: Mission, snapshot: Snapshot, plan: Plan) -> Iterator[Violation]:
    if plan.kind != mission.kind:
        yield Violation("kind", "plan", f"is for a {plan.kind} mission, not a {mission.kind} mission")
    anchors = {anchor.vehicle: anchor for anchor in snapshot.anchors}
    for vehicle, count in Counter(route.vehicle for route in plan.routes).items():
        if vehicle not in anchors:
            yield Violation("vehicle", vehicle, "is not in the team")
        elif count > (most := anchors[vehicle].spares.number + (not anchors[vehicle].grounded)):
            detail = (
                f"has {count} routes, and batteries for {most}"
                if most
                else "may not take off, and has a route"
            )
            yield Violation("vehicle", vehicle, detail)
    for route in plan.routes:
        if not route.waypoints:
            yield Violation("vehicle", route.vehicle, "has a route with no waypoints")
    for vehicle, anchor in anchors.items():
        if anchor.airborne and not plan.route_of(vehicle):
            yield Violation("vehicle", vehicle, "is airborne and has no route")
    for vehicle in plan.unseparated:
        if vehicle not in anchors or not anchors[vehicle].airborne:
            yield Violation("separation", vehicle, "could have waited on the ground")


def _check_landings(
    mission: Mission, snapshot: Snapshot, plan: Plan, barriers: Barriers
) -> Iterator[Violation]:
    held = {anchor.site for anchor in snapshot.anchors} | {column.place for column in snapshot.columns}
    free = [site for site in mission.job.landing_sites if site not in held]
    for anchor in snapshot.anchors:
        waypoints, end = plan.route_of(anchor.vehicle), anchor.site or mission.fleet[anchor.vehicle].end
        if not waypoints or end == "any":
            continue
        if not all(is_at(one.waypoints[-1], waypoints[-1].place) for one in plan.flights_of(anchor.vehicle)):
            yield Violation("end", anchor.vehicle, "its flights do not all end at its landing place")
        if isinstance(end, Point):
            # An obstacle may cover its landing place, or wall it in.
            diverted = snapshot.facts.obstacles and (barriers.covers(end) or not tasks_of(waypoints))
            if not is_at(waypoints[-1], end) and not diverted:
                yield Violation("end", anchor.vehicle, "the route does not end at its landing place")
        elif site := next((site for site in free if is_at(waypoints[-1], site)), None):
            free.remove(site)
        else:
            yield Violation("end", anchor.vehicle, "the route does not end at a landing site of its own")


def check(mission: Mission, plan: Plan, snapshot: Snapshot | None = None) -> list[Violation]:
    """Every way in which a plan breaks its mission's rules."""
    snapshot = snapshot or opening_snapshot(mission)
    mission = revised(mission, snapshot.facts)
    if violations := list(_check_roster(mission, snapshot, plan)):
        return violations
    barriers, tracks = Barriers(mission, snapshot.facts.obstacles), []
    for anchor in snapshot.anchors:
        if anchor.approach:
            tracks.append(track_of(anchor.vehicle, anchor.approach, airborne=True, is_given=True))
        for start, waypoints in flights_from(mission, anchor, plan):
            violations += check_flight(mission, start, waypoints, bool(tasks_of(waypoints)))
            violations += barriers.check(anchor.vehicle, waypoints, may_escape=start.airborne)
            if anchor.vehicle not in plan.unseparated:
                tracks.append(track_of(anchor.vehicle, waypoints, start.airborne))
    violations += _check_landings(mission, snapshot, plan, barriers)
    violations += check_separation(tracks, mission.separation)
    return violations + list(kind_of(mission).check(mission, mission.job, snapshot, plan))
