"""The online policy for each solver of explore missions."""

from collections.abc import Callable

from uav_planner.kinds.explore.adaptive import Adaptive
from uav_planner.kinds.explore.basic_price import BasicPrice
from uav_planner.kinds.explore.online_search import OnlineSearch
from uav_planner.kinds.explore.territory import Policy
from uav_planner.kinds.explore.two_stage import TwoStage
from uav_planner.model.facts import Revealed
from uav_planner.model.mission import Mission
from uav_planner.model.plan import Settings


def policy_for(
    mission: Mission, vehicle: str, settings: Settings, truth: Callable[[str], Revealed]
) -> OnlineSearch:
    """Only `two-stage`, the offline baseline, is handed the truth."""
    policy: Policy
    if settings.solver == "two-stage":
        policy = TwoStage(truth, settings)
    else:
        policy = BasicPrice() if settings.solver == "basic-price" else Adaptive(settings)
    return OnlineSearch(mission, mission.fleet[vehicle], policy)
