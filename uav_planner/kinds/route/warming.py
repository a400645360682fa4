"""A tiny mission that calls every kernel of the route solver."""

from uav_planner.kinds.route.job import RouteJob
from uav_planner.model.geometry import Point
from uav_planner.model.mission import Mission, Target, Vehicle
from uav_planner.model.plan import Settings
from uav_planner.planning.solve import solve


def warm_up(_: Mission) -> None:
    # Each vehicle can reach only one target in time, so the attempt to do without one is made.
    vehicles = tuple(Vehicle(name, Point(0, 0), Point(0, 0), 1000, 1000, 1000, 0) for name in "ab")
    targets = tuple(Target(str(x), Point(x, 0), closes=1000) for x in (-1000, 1000))
    solve(Mission(vehicles, RouteJob(targets, "fleet")), Settings(effort=0.05))
