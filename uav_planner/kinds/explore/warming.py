"""A tiny mission that calls every kernel of the explore policies."""

from uav_planner.kinds.explore.adaptive import Adaptive
from uav_planner.kinds.explore.job import ExploreJob
from uav_planner.kinds.explore.online_search import OnlineSearch
from uav_planner.kinds.route import warming
from uav_planner.model.geometry import Point
from uav_planner.model.messages import Question, RevealedPoint
from uav_planner.model.mission import Mission, Target, Vehicle
from uav_planner.model.plan import Settings
from uav_planner.model.wind import Wind


def warm_up(mission: Mission) -> None:
    warming.warm_up(mission)
    vehicle, point = Vehicle("a", Point(0, 0), Point(0, 0), 1000, 1000, 1000, 0), Target("p", Point(1000, 0))
    policy = OnlineSearch(
        Mission((vehicle,), ExploreJob((point,)), wind=Wind(0, 1)), vehicle, Adaptive(Settings(effort=0.001))
    )
    policy.handle(RevealedPoint(point.id, 1.0, 1.0), 0)
    policy.handle(Question(1, point.id, point.at, 10_000, 0, 1, (point.id,)), 0)
