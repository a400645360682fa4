"""What the `mission_planner` node does: a snapshot goes in, a plan or the reason for none comes out."""

import traceback

from uav_planner.airspace.detours import Airspace, Chart
from uav_planner.kind import kind_of
from uav_planner.model.geometry import Ellipse, Point, Zone
from uav_planner.model.messages import Solved, SolveRequest
from uav_planner.model.mission import Mission
from uav_planner.model.plan import Settings
from uav_planner.numerics.compiled import compiling_alone
from uav_planner.planning.solve import solve


def warm_detours() -> None:
    """Load the kernels that an obstacle will call for, before one does."""
    airspace = Airspace([Zone(ellipse=Ellipse(Point(0, 0), 1000, 1000, 0))], (), 0, 1)
    with compiling_alone():
        chart = Chart(airspace, [Point(-2000, 0), Point(2000, 0)])
        chart.way(0, 1)
        chart.length(0, 1)


class Planner:
    def __init__(self, mission: Mission, settings: Settings) -> None:
        self._mission, self._settings = mission, settings

    def warm_up(self) -> Solved:
        """Compile or load every kernel, so that the first real solve is as quick as any."""
        warm_detours()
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
