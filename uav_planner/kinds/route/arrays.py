"""From an instance to the kernels' arrays, and from their solution back to tours."""

from collections.abc import Sequence

import numpy as np

from uav_planner.airspace.course_chart import target_station
from uav_planner.airspace.legs import ANYWHERE, NOWHERE, Legs, Row, legs_from, legs_to
from uav_planner.airspace.neighbours import nearest_neighbours
from uav_planner.kinds.route.instance import Instance, Tour
from uav_planner.kinds.route.problem import OBJECTIVES, Problem, Targets, Vehicles
from uav_planner.model.units import UNLIMITED
from uav_planner.numerics.compiled import Ints, filled, ints
from uav_planner.numerics.integers import pace_of

_NEIGHBOURS = 100


def _targets(instance: Instance, legs: Legs) -> Targets:
    targets = instance.targets
    allowance = max(vehicle.allowance for vehicle in instance.vehicles)
    turning = ints([allowance * (not target_station(instance.mission, one).halts) for one in targets])
    priorities = sorted({target.priority for target in targets}, reverse=True)
    levels = {priority: level for level, priority in enumerate(priorities)}
    remoteness = filled(len(targets), UNLIMITED)
    for index, fleet_class in enumerate(instance.chart.classes):
        lengths = legs_from(legs, fleet_class, len(targets) + index, len(targets)).lengths
        np.minimum(remoteness, lengths, out=remoteness)
    worth = ints([max(target.value, 1) for target in targets])
    closes = ints([instance.closes(target) for target in targets])
    return Targets(
        service=ints([target.service for target in targets]),
        opens=ints([target.opens for target in targets]),
        # The kernels reckon all of a turn after its target, and half of it is really spent before.
        closes=closes - turning // 2 * (closes < UNLIMITED),
        demand=ints([target.demand for target in targets]),
        level=ints([levels[target.priority] for target in targets]),
        remoteness=remoteness,
        neighbours=nearest_neighbours(ints([target.at for target in targets]).reshape(-1, 2), _NEIGHBOURS),
        turning=turning,
        worth=ints(worth // max(np.gcd.reduce(worth), 1)),
    )


def _vehicle_row(instance: Instance, index: int, is_directed: bool) -> tuple[int, ...]:
    """One vehicle's values, in the order of `Vehicles`, up to `chooses`."""
    model, anchor, home = (
        instance.situation.models[index],
        instance.anchors[index],
        instance.situation.homes[index],
    )
    served = instance.anchors[first := instance.flights[index].start].served
    unreal = len(instance.places) + (NOWHERE if home.chooses else ANYWHERE)
    verticals = (0, 0, 0)
    if not is_directed:
        metres = abs(model.layer - anchor.height) + model.layer
        verticals = model.climb_time(anchor.place, anchor.height), model.descent_time(anchor.place), metres
    return (
        pace_of(model.vehicle.speed),
        instance.chart.classes[index],
        model.vehicle.allowance,
        max(anchor.time, anchor.spares.ready * anchor.grounded),
        anchor.time if anchor.airborne else UNLIMITED,
        *verticals,
        anchor.budget,
        instance.capacity(index),
        max(instance.job.min_load - len(served), 0) * (first == index),
        max(instance.job.max_load - len(served), 0),
        anchor.airborne,
        instance.end_places[home.place] if home.place else unreal,
        home.chooses,
    )


def _vehicles(instance: Instance, is_directed: bool) -> Vehicles:
    rows, last_alike = [], dict[object, int]()
    for index, anchor in enumerate(instance.anchors):
        row = _vehicle_row(instance, index, is_directed)
        # Vehicles that choose a site hold different ones, so none stands for another.
        flights = instance.flights[index]
        is_unlike = instance.situation.homes[index].chooses or len(flights) > 1
        likeness = row, anchor.place, anchor.height, flights.start if is_unlike else -1
        moves_on = anchor.place != instance.anchors[flights[-1]].place
        rows.append((*row, last_alike.get(likeness, -1), flights.start, flights[-1], moves_on))
        last_alike[likeness] = index
    return Vehicles(*(ints(column) for column in zip(*rows, strict=True)))


def build_problem(instance: Instance) -> Problem:
    legs = instance.chart.legs(instance.barred)
    targets = _targets(instance, legs)
    return Problem(
        legs=legs,
        targets=targets,
        vehicles=_vehicles(instance, legs.directed),
        sites=ints([instance.end_places[site] for site in instance.free_sites]),
        site_count=len(instance.free_sites),
        target_count=len(instance.targets),
        vehicle_count=len(instance.anchors),
        levels=int(targets.level.max(initial=0)) + 1,
        objective=OBJECTIVES[instance.job.objective],
        deadline=instance.mission.deadline,
        timed=bool((targets.opens > 0).any() or (targets.closes < UNLIMITED).any()),
        soft_load=instance.snapshot.underway,
        chained=any(len(flights) > 1 for flights in instance.flights),
        turnaround=instance.job.turnaround,
        prized=bool((targets.worth > 1).any()),
    )


def outward(problem: Problem, vehicle: int, place: int) -> Row:
    """A vehicle's legs from a place to each target."""
    return legs_from(problem.legs, problem.vehicles.fleet_class[vehicle], place, problem.target_count)


def homeward(problem: Problem, vehicle: int, end: int) -> Row:
    return legs_to(problem.legs, problem.vehicles.fleet_class[vehicle], end, problem.target_count)


def first_ends(problem: Problem) -> list[int]:
    """Each vehicle's end place, with the free sites dealt out nearest first."""
    ends, starts = problem.vehicles.end.tolist(), problem.target_count
    offers = sorted(
        (not problem.vehicles.airborne[index], length, index, site)
        for site in problem.sites.tolist()
        for index, length in enumerate(
            legs_to(problem.legs, 0, site, starts + len(ends)).lengths[starts:].tolist()
        )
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
