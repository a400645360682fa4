"""PyVRP and OR-Tools on a flat route mission, with their routes put through our checker."""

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


def _checked(mission, routes):
    """The vehicles and metres of these (vehicle index, targets), or None if they break a rule."""
    instance = instance_of(mission, opening_snapshot(mission))
    flown = tuple(
        unhindered(instance.path(index, Tour(tuple(stops), mission.vehicles[index].start)))
        for index, stops in routes
        if stops
    )
    objective = len(flown) * BILLION if mission.job.objective == "fleet" else flown_length(flown) * MILLION
    return (
        None
        if check(mission, Plan("route", flown, (), objective))
        else (len(flown), flown_length(flown) / 1000)
    )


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
    best = pyvrp.solve(data, pyvrp.stop.MaxRuntime(seconds), collect_stats=False).best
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
    (route,) = pyvrp.solve(data, pyvrp.stop.MaxRuntime(seconds), collect_stats=False).best.routes()
    return [stop.idx for stop in route.schedule() if stop.is_client()]


def with_ortools(mission, seconds):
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
