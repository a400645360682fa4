"""The `milp` route solver: tries to better the heuristic's solution, and to prove the result."""

from math import floor

from uav_planner.airspace.legs import NOWHERE, legs_to
from uav_planner.kinds.route.arrays import successors, tours_of
from uav_planner.kinds.route.instance import Instance, Solution
from uav_planner.kinds.route.milp_model import Flyer, Programme, Table, Task
from uav_planner.kinds.route.milp_stages import proofs
from uav_planner.kinds.route.problem import MAKESPAN, Problem
from uav_planner.kinds.route.vns import score_of
from uav_planner.model.units import BILLION, MILLI, MILLION
from uav_planner.numerics.compiled import ints
from uav_planner.planning.isolated import last_outcome

# Beyond this many arcs the model would only use up memory, so the heuristic's solution stands.
MAX_ARCS = 400_000
_MOST_PIECES = 2_000  # of a leg over terrain, each of which is rounded up


def _layers(problem: Problem) -> list[int]:
    vehicles, first_alike = problem.vehicles, dict[tuple[int, ...], int]()
    return [
        first_alike.setdefault(
            (
                (vehicles.fleet_class if problem.legs.directed else vehicles.pace)[index],
                vehicles.end[index],
                index if problem.objective == MAKESPAN or problem.chained else 0,
            ),
            index,
        )
        for index in range(problem.vehicle_count)
    ]


def _table(problem: Problem, vehicle: int) -> Table:
    places, fleet_class = problem.legs.places, problem.vehicles.fleet_class[vehicle]
    columns = [legs_to(problem.legs, fleet_class, head, places) for head in range(places + 2)]
    return Table(*(ints(values).T.tolist() for values in zip(*columns, strict=True)))


def _programme(instance: Instance, problem: Problem, routes: list[list[int]], ends: list[int]) -> Programme:
    places, vehicles, targets = problem.legs.places, problem.vehicles, problem.targets
    layers = _layers(problem)
    tables = {layer: _table(problem, layer) for layer in set(layers)}
    columns = [getattr(vehicles, name).tolist() for name in Flyer._fields[3:]]
    flyers = [
        Flyer(
            layer,
            tables[layer],
            problem.sites.tolist() if vehicles.chooses[index] else [int(vehicles.end[index])],
            *values,
        )
        for index, (layer, *values) in enumerate(zip(layers, *columns, strict=True))
    ]
    return Programme(
        tasks=[
            Task(*values)
            for values in zip(*(getattr(targets, name).tolist() for name in Task._fields), strict=True)
        ],
        flyers=flyers,
        nowhere=places + NOWHERE,
        sites=problem.sites.tolist(),
        objective=instance.job.objective,
        deadline=problem.deadline,
        soft_load=problem.soft_load,
        routes=routes,
        ends=ends,
        turnaround=problem.turnaround,
    )


def _plan_units(instance: Instance, bound: float) -> int:
    if instance.job.objective == "fleet":
        return round(bound) * BILLION
    # The model rounds each leg up and allows for its bends; a plan's objective does neither.
    airspace = instance.chart.low.airspace
    legs = len(instance.targets) + len(instance.anchors)
    rounding = legs * (1 + airspace.bend * min(len(airspace.graph.corners.points), 64))
    rounding += legs * _MOST_PIECES * bool(instance.mission.terrain)
    if instance.job.objective == "makespan":
        rounding = rounding * (1 + MILLI // min(vehicle.speed for vehicle in instance.vehicles))
    return max(floor(bound * MILLI) - rounding, 0) * MILLION


def _is_modelled(problem: Problem) -> bool:
    """The programme ties an aircraft's flights together by their durations alone."""
    vehicles = problem.vehicles
    has_loads = vehicles.min_load.any() or (vehicles.max_load < problem.target_count).any()
    return not (
        problem.chained and (problem.timed or has_loads or (vehicles.moves_on > vehicles.airborne).any())
    )


def prove(
    instance: Instance, problem: Problem, routes: list[list[int]], ends: list[int], seconds: float
) -> Solution:
    known = Solution(tours_of(instance, routes, ends))
    if len(set(_layers(problem))) * problem.legs.places**2 > MAX_ARCS or not _is_modelled(problem):
        return known
    proof = last_outcome(proofs, _programme(instance, problem, routes, ends), seconds)
    if proof is None:
        return known
    bound = None if proof.bound is None else _plan_units(instance, proof.bound)
    tours = tours_of(instance, proof.routes, proof.ends)
    # HiGHS works to a tolerance, so its solution is a proposal until the integers confirm it.
    if not all(instance.can_fly(index, tour) for index, tour in enumerate(tours)):
        return known._replace(bound=bound)
    before, after = (score_of(problem, successors(problem, *one)) for one in ((routes, ends), proof[:2]))
    # The model has no time for turns, so its makespan is then only a bound.
    is_exact = not (problem.objective == MAKESPAN and problem.targets.turning.any())
    return Solution(tours if after < before else known.tours, bound, proof.proven and is_exact)
