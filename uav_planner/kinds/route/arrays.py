"""From an instance to the kernels' arrays, and from their solution back to tours."""

from collections.abc import Sequence

import numpy as np

from uav_planner.airspace.itinerary import vertical_time
from uav_planner.airspace.paths import NO_PATH
from uav_planner.kinds.route.instance import Instance, Tour
from uav_planner.kinds.route.legs import (
    ANYWHERE,
    NOWHERE,
    Legs,
    build_legs,
    lengths_from,
    nearest_neighbours,
)
from uav_planner.kinds.route.problem import OBJECTIVES, Problem, Targets, Vehicles
from uav_planner.model.units import UNLIMITED
from uav_planner.numerics.compiled import Ints, filled, ints
from uav_planner.numerics.integers import PACE_BITS, pace_of

_NEIGHBOURS = 100


def row_of(legs: Legs, place: int, count: int) -> Ints:
    """The legs between `place` and each of the first `count` places."""
    lengths = filled(count)
    lengths_from(legs, int(place), lengths)
    return lengths


def times_of(lengths: Ints, pace: int) -> Ints:
    """Travel times as the kernels reckon them; 0 where there is no path."""
    return ints((np.where(lengths < NO_PATH, lengths, 0) * pace + (1 << PACE_BITS) - 1) >> PACE_BITS)


def _targets(instance: Instance, legs: Legs) -> Targets:
    targets = instance.targets
    # The allowance of the leg to a target is reckoned as part of its service.
    allowance = max(vehicle.allowance for vehicle in instance.vehicles)
    priorities = sorted({target.priority for target in targets}, reverse=True)
    levels = {priority: level for level, priority in enumerate(priorities)}
    remoteness = filled(len(targets), UNLIMITED)
    for index in range(len(instance.anchors)):
        np.minimum(remoteness, row_of(legs, len(targets) + index, len(targets)), out=remoteness)
    return Targets(
        service=ints([target.service + allowance for target in targets]),
        opens=ints([max(target.opens - allowance, 0) for target in targets]),
        closes=ints(
            [instance.closes(target) - allowance * (target.closes < UNLIMITED) for target in targets]
        ),
        demand=ints([target.demand for target in targets]),
        level=ints([levels[target.priority] for target in targets]),
        remoteness=remoteness,
        neighbours=nearest_neighbours(ints([target.at for target in targets]).reshape(-1, 2), _NEIGHBOURS),
    )


def _vehicle_row(instance: Instance, index: int) -> tuple[int, ...]:
    """One vehicle's values, in the order of `Vehicles`, up to `chooses`."""
    vehicle, anchor, home = instance.vehicles[index], instance.anchors[index], instance.situation.homes[index]
    unreal = len(instance.places) + (NOWHERE if home.chooses else ANYWHERE)
    return (
        pace_of(vehicle.speed),
        anchor.time,
        anchor.time if anchor.airborne else UNLIMITED,
        vertical_time(vehicle, anchor.height, vehicle.altitude),
        vertical_time(vehicle, vehicle.altitude, 0) + vehicle.allowance,
        abs(vehicle.altitude - anchor.height) + vehicle.altitude,
        anchor.budget,
        instance.capacity(index),
        max(instance.job.min_load - len(anchor.served), 0),
        max(instance.job.max_load - len(anchor.served), 0),
        anchor.airborne,
        instance.end_places[home.place] if home.place else unreal,
        home.chooses,
    )


def _vehicles(instance: Instance) -> Vehicles:
    rows, last_alike = [], dict[object, int]()
    for index, anchor in enumerate(instance.anchors):
        row = _vehicle_row(instance, index)
        # Vehicles that choose a site hold different ones, so none stands for another.
        likeness = (row, anchor.place, index if instance.situation.homes[index].chooses else -1)
        rows.append((*row, last_alike.get(likeness, -1)))
        last_alike[likeness] = index
    return Vehicles(*(ints(column) for column in zip(*rows, strict=True)))


def build_problem(instance: Instance) -> Problem:
    legs = build_legs(instance.chart.paths, instance.barred)
    targets = _targets(instance, legs)
    return Problem(
        legs=legs,
        targets=targets,
        vehicles=_vehicles(instance),
        sites=ints([instance.end_places[site] for site in instance.free_sites]),
        site_count=len(instance.free_sites),
        target_count=len(instance.targets),
        vehicle_count=len(instance.anchors),
        levels=int(targets.level.max(initial=0)) + 1,
        objective=OBJECTIVES[instance.job.objective],
        deadline=instance.mission.deadline,
        timed=bool((targets.opens > 0).any() or (targets.closes < UNLIMITED).any()),
        soft_load=instance.snapshot.underway,
    )


def first_ends(problem: Problem) -> list[int]:
    """Each vehicle's end place, with the free sites dealt out nearest first."""
    ends, starts = problem.vehicles.end.tolist(), problem.target_count
    offers = sorted(
        (not problem.vehicles.airborne[index], length, index, site)
        for site in problem.sites.tolist()
        for index, length in enumerate(row_of(problem.legs, site, starts + len(ends))[starts:].tolist())
        if problem.vehicles.chooses[index] and problem.vehicles.capacity[index] >= 0
    )
    for _, _, index, site in offers:
        if ends[index] == problem.legs.places + NOWHERE and site not in ends:
            ends[index] = site
    return list(ends)


def successors(problem: Problem, routes: Sequence[Sequence[int]], ends: Sequence[int]) -> Ints:
    """Routes in the form of `restore`."""
    first_end = problem.target_count + problem.vehicle_count
    after = filled(first_end + problem.vehicle_count)
    for index, route in enumerate(routes):
        after[[problem.target_count + index, *route]] = [*route, first_end + index]
    after[first_end:] = ends
    return after


def routes_of(problem: Problem, after: Ints) -> tuple[list[list[int]], list[int]]:
    """The inverse of `successors`."""
    following, routes = after.tolist(), []
    for index in range(problem.vehicle_count):
        route, node = [], following[problem.target_count + index]
        while node < problem.target_count:
            route.append(node)
            node = following[node]
        routes.append(route)
    return routes, following[problem.target_count + problem.vehicle_count :]


def tours_of(instance: Instance, routes: Sequence[Sequence[int]], ends: Sequence[int]) -> list[Tour]:
    places = instance.places
    return [
        Tour(tuple(route), places[end] if end < len(places) else None)
        for route, end in zip(routes, ends, strict=True)
    ]
