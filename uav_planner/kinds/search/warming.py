"""A tiny mission that calls every kernel of the search solver that a mission will use."""

from uav_planner.kinds.search.job import SearchJob
from uav_planner.model.geometry import Point
from uav_planner.model.mission import Mission, ProbabilityMap, Vehicle
from uav_planner.model.plan import Settings
from uav_planner.model.wind import Wind
from uav_planner.planning.solve import solve


def warm_up(mission: Mission) -> None:
    assert isinstance(mission.job, SearchJob)
    vehicle = Vehicle("a", Point(500, 500), Point(500, 500), 1000, 1000, 1000, 0)
    chances = ProbabilityMap(2, 2, 1000, Point(0, 0), (10**11).to_bytes(8, "little") * 4)
    solve(
        Mission((vehicle,), SearchJob(chances, 1000, steps=5 * bool(mission.job.steps)), wind=Wind(0, 1)),
        Settings(effort=0.001),
    )
