"""PyVRP, OR-Tools and VROOM on a flat route mission, with their routes put through our checker."""

import time
from datetime import timedelta

import numpy as np

from uav_planner.kinds.route.arrays import build_problem, homeward, outward
from uav_planner.kinds.route.instance import Tour, instance_of
from uav_planner.model.plan import Plan
from uav_planner.model.snapshot import opening_snapshot
from uav_planner.model.units import BILLION, MILLION, UNLIMITED
from uav_planner.planning.check.checker import check
from uav_planner.planning.measures import flown_length
from uav_planner.planning.timetable import unhindered

# Tenths of our millimetres would be finer than either solver's penalties are made for.
_UNIT = 10
# Of PyVRP's time, where vehicles count. The rest shortens the routes of the smallest fleet found.
_FOR_THE_FLEET = 0.9


class _Posed:
    """Nodes are the depots and then the targets. At 1 m/s, lengths and times are the same numbers."""

    def __init__(self, mission):
        self.targets, self.vehicles = mission.job.targets, mission.vehicles
        self.depots = sorted({vehicle.start for vehicle in self.vehicles})
        self.places = np.array([*self.depots, *(target.at for target in self.targets)])
        gaps = self.places[:, None, :] - self.places[None, :, :]
        self.lengths = np.ceil(np.hypot(gaps[..., 0], gaps[..., 1]) / _UNIT).astype(np.int64)
        self.horizon = min(mission.deadline // _UNIT, int(self.lengths.max()) * 2 * len(self.places))
        self.windows = [
            (target.opens // _UNIT, min(target.closes // _UNIT, self.horizon)) for target in self.targets
        ]
        self.is_timed = mission.deadline < UNLIMITED
        self.capacity = min(self.vehicles[0].payload // 1000, 10**9)
        # For the fleet objective, a vehicle costs more than any saving in distance.
        self.fixed_cost = int(self.lengths[0].max()) * 20 if mission.job.objective == "fleet" else 0


def flown_routes(mission, routes):
    """These (vehicle index, targets) as flights, or None if they break a rule or leave a target out."""
    instance = instance_of(mission, opening_snapshot(mission))
    flown = tuple(
        unhindered(instance.path(index, Tour(tuple(stops), mission.vehicles[index].start)))
        for index, stops in routes
        if stops
    )
    objective = {
        "fleet": len(flown) * BILLION,
        "distance": flown_length(flown) * MILLION,
        "makespan": max((one.waypoints[-1].depart for one in flown), default=0) * MILLION,
    }[mission.job.objective]
    return None if check(mission, Plan("route", flown, (), objective)) else flown


def _checked(mission, routes):
    """Their vehicles and metres."""
    flown = flown_routes(mission, routes)
    return flown and (len(flown), flown_length(flown) / 1000)


def _cpu_limit(seconds):
    """As PyVRP's stopping criterion."""
    end = time.process_time() + seconds
    return lambda _: time.process_time() >= end


def _with_cpu_time(solve_for, seconds):
    """For a solver that goes by the wall clock: if other work took some of its time, it runs again
    with more."""
    wall, cpu = time.perf_counter(), time.process_time()
    result = solve_for(seconds)
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    return result if cpu >= 0.95 * min(wall, seconds) else solve_for(seconds * wall / cpu)


def _smallest_fleet(data, seconds):
    """`minimise_fleet` returns no routes, so the last that fitted are kept from its runs."""
    import pyvrp

    fitted, stop = [], _cpu_limit(seconds)

    class Keeper(pyvrp.IteratedLocalSearchCallbacks):
        def on_end(self, result):
            fitted.extend([result.best] * result.is_feasible())

    keeping = pyvrp.SolveParams(ils=pyvrp.IteratedLocalSearchParams(callbacks=Keeper()))
    fleet = pyvrp.minimise_fleet(data, _cpu_limit(seconds * _FOR_THE_FLEET), params=keeping)
    if fitted:
        data = data.replace(vehicle_types=[fleet.replace(num_available=fitted[-1].num_routes())])
        visits = [[one.idx for one in route.schedule() if one.is_client()] for route in fitted[-1].routes()]
    start = pyvrp.Solution(data, visits) if fitted else None
    return pyvrp.solve(data, stop, collect_stats=False, initial_solution=start).best


def with_pyvrp(mission, seconds):
    import pyvrp

    posed = _Posed(mission)
    homes = [
        [index for index, vehicle in enumerate(posed.vehicles) if vehicle.start == depot]
        for depot in posed.depots
    ]
    shift = {"tw_late": posed.horizon} if posed.is_timed else {}
    clients = [
        pyvrp.Client(
            len(homes) + index,
            [target.demand // 1000],
            [0],
            target.service // _UNIT,
            *(window if posed.is_timed else ()),
        )
        for index, (target, window) in enumerate(zip(posed.targets, posed.windows, strict=True))
    ]
    data = pyvrp.ProblemData(
        [pyvrp.Location(x / _UNIT, y / _UNIT) for x, y in posed.places],
        clients,
        [pyvrp.Depot(index) for index in range(len(homes))],
        [
            pyvrp.VehicleType(len(home), [posed.capacity], index, index, fixed_cost=posed.fixed_cost, **shift)
            for index, home in enumerate(homes)
        ],
        [posed.lengths],
        [posed.lengths * posed.is_timed],
    )
    if posed.fixed_cost and len(homes) == 1:
        best = _smallest_fleet(data, seconds)
    else:
        best = pyvrp.solve(data, _cpu_limit(seconds), collect_stats=False).best
    routes = [
        (homes[route.vehicle_type()].pop(), [stop.idx for stop in route.schedule() if stop.is_client()])
        for route in best.routes()
    ]
    return _checked(mission, routes)


def with_pyvrp_on_our_legs(instance, seconds):
    """The quickest order of one vehicle's targets, by the flight model's times. Making those is not timed."""
    import pyvrp

    problem, count = build_problem(instance), len(instance.targets)
    start, end = count, int(problem.vehicles.end[0])
    times = np.zeros((count + 1, count + 1), dtype=np.int64)
    times[0, 1:], times[1:, 0] = outward(problem, 0, start).times, homeward(problem, 0, end).times
    times[1:, 1:] = [outward(problem, 0, target).times for target in range(count)]
    data = pyvrp.ProblemData(
        [pyvrp.Location(x / _UNIT, y / _UNIT) for x, y in (instance.places[start], *instance.places[:count])],
        [pyvrp.Client(1 + index) for index in range(count)],
        [pyvrp.Depot(0)],
        [pyvrp.VehicleType(1)],
        [times],
        [np.zeros_like(times)],
    )
    (route,) = pyvrp.solve(data, _cpu_limit(seconds), collect_stats=False).best.routes()
    return [stop.idx for stop in route.schedule() if stop.is_client()]


def with_vroom(mission, seconds):
    """At its highest level of exploration. It may stop sooner, and always finishes its first routes."""
    import vroom

    posed = _Posed(mission)
    day = vroom.TimeWindow(0, posed.horizon) if posed.is_timed else None

    def solve_for(limit):
        problem, costs = vroom.Input(), vroom.VehicleCosts(fixed=posed.fixed_cost)
        problem.set_durations_matrix("car", posed.lengths.astype(np.uint32))
        for index, vehicle in enumerate(posed.vehicles):
            home = posed.depots.index(vehicle.start)
            problem.add_vehicle(
                vroom.Vehicle(index, home, home, capacity=[posed.capacity], time_window=day, costs=costs)
            )
        for index, (target, window) in enumerate(zip(posed.targets, posed.windows, strict=True)):
            problem.add_job(
                vroom.Job(
                    index,
                    len(posed.depots) + index,
                    default_service=target.service // _UNIT,
                    delivery=vroom.Amount([target.demand // 1000]),
                    time_windows=[vroom.TimeWindow(*window)] * posed.is_timed,
                )
            )
        return problem.solve(exploration_level=5, nb_threads=1, timeout=timedelta(seconds=limit)).routes

    stops = _with_cpu_time(solve_for, seconds).query("type == 'job'").groupby("vehicle_id")["id"]
    return _checked(mission, [(int(vehicle), [*map(int, targets)]) for vehicle, targets in stops])


def with_ortools(mission, seconds):
    return _with_cpu_time(lambda limit: _ortools_for(mission, limit), seconds)


def _ortools_for(mission, seconds):
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    posed = _Posed(mission)
    depots, homes = len(posed.depots), [posed.depots.index(vehicle.start) for vehicle in posed.vehicles]
    manager = pywrapcp.RoutingIndexManager(len(posed.places), len(homes), homes, homes)
    model = pywrapcp.RoutingModel(manager)
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(posed.lengths.tolist()))
    model.SetFixedCostOfAllVehicles(posed.fixed_cost)
    demands = [0] * depots + [target.demand // 1000 for target in posed.targets]
    model.AddDimension(model.RegisterUnaryTransitVector(demands), 0, posed.capacity, True, "load")
    if posed.is_timed:
        services = np.array([0] * depots + [target.service // _UNIT for target in posed.targets])
        model.AddDimension(
            model.RegisterTransitMatrix((posed.lengths + services[:, None]).tolist()),
            posed.horizon,
            posed.horizon,
            False,
            "time",
        )
        for node, window in enumerate(posed.windows, depots):
            model.GetDimensionOrDie("time").CumulVar(manager.NodeToIndex(node)).SetRange(*window)
    parameters = pywrapcp.DefaultRoutingSearchParameters()
    parameters.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PARALLEL_CHEAPEST_INSERTION
    parameters.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    parameters.time_limit.FromMilliseconds(round(seconds * 1000))
    if (solution := model.SolveWithParameters(parameters)) is None:
        return None
    routes = []
    for vehicle in range(len(homes)):
        index, stops = solution.Value(model.NextVar(model.Start(vehicle))), []
        while not model.IsEnd(index):
            stops.append(manager.IndexToNode(index) - depots)
            index = solution.Value(model.NextVar(index))
        routes.append((vehicle, stops))
    return _checked(mission, routes)
