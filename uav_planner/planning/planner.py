"""What the `mission_planner` node does: a snapshot goes in, a plan or the reason for none comes out."""

import traceback
from dataclasses import replace

from uav_planner.airspace.course_chart import CourseChart, Station
from uav_planner.airspace.flight_model import FlightModel
from uav_planner.airspace.itinerary import fly_through
from uav_planner.airspace.outline import square_round
from uav_planner.airspace.profile import knots_between, layer_z, relief_of
from uav_planner.airspace.sight import is_hidden
from uav_planner.kind import kind_of
from uav_planner.model.geometry import Point
from uav_planner.model.messages import Solved, SolveRequest
from uav_planner.model.mission import Job, Mission, Vehicle
from uav_planner.model.plan import Settings
from uav_planner.model.snapshot import anchor_at_start
from uav_planner.model.terrain import Terrain
from uav_planner.model.units import UNLIMITED
from uav_planner.numerics.compiled import compiling_alone
from uav_planner.planning.solve import solve


def warm_flight_model() -> None:
    """Load the kernels that an obstacle, a slope or a wind will call for, before one does."""
    vehicle, zone = (
        Vehicle("a", Point(0, 0), "any", 1000, 1000, 1000, 1000, allowance=1),
        square_round(Point(3000, 0), 1000),
    )
    mission = Mission((vehicle,), Job(), no_fly=(zone, replace(zone, top=1)))
    model, stations = (
        FlightModel(mission, vehicle),
        [Station(vehicle.start), Station(Point(6000, 0), height=1)],
    )
    with compiling_alone():
        chart = CourseChart([model], stations, (), keeps_layer=False)
        fly_through(model, anchor_at_start(mission, vehicle), chart.stops(model, 0, 1), UNLIMITED)
        chart.has_way(0, 1)
        chart.legs()
        chart.low.airspace.sees(vehicle.start, vehicle.start)
        layer_z(relief := relief_of(mission), 0, 0, 0, 0)
        knots_between(relief, 0, 0, 0, 1, 1, 0, 0)
        is_hidden(Terrain(1, 1, 1, vehicle.start, bytes(4)), (0, 0, 0), (0, 0, 0))


class Planner:
    def __init__(self, mission: Mission, settings: Settings) -> None:
        self._mission, self._settings = mission, settings

    def warm_up(self) -> Solved:
        """Compile or load every kernel, so that the first real solve is as quick as any."""
        warm_flight_model()
        with compiling_alone():
            kind_of(self._mission).warm_up(self._mission)
        return Solved()

    def answer(self, request: SolveRequest) -> Solved:
        try:
            return Solved(request.snapshot.digest, solve(self._mission, self._settings, request.snapshot))
        except Exception as error:  # the others may still have a plan, and the next snapshot may do
            return Solved(
                request.snapshot.digest, error="".join(traceback.format_exception_only(error)).strip()
            )
