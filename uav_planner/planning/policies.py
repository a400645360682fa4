"""The online policy for each solver of explore missions."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from uav_planner.model.facts import Revealed
from uav_planner.model.mission import ExploreJob, Mission
from uav_planner.model.plan import Settings

if TYPE_CHECKING:
    from uav_planner.planning.explore.online_search import OnlineSearch


def has_policy(mission: Mission) -> bool:
    return isinstance(mission.job, ExploreJob)


def policy_for(
    mission: Mission, vehicle: str, settings: Settings, truth: Callable[[str], Revealed]
) -> "OnlineSearch | None":
    """Only `two-stage`, the offline baseline, is handed the truth."""
    if not has_policy(mission):
        return None
    from uav_planner.planning.explore.adaptive import Adaptive
    from uav_planner.planning.explore.basic_price import BasicPrice
    from uav_planner.planning.explore.online_search import OnlineSearch
    from uav_planner.planning.explore.two_stage import TwoStage

    if settings.solver == "two-stage":
        return OnlineSearch(mission, mission.fleet[vehicle], TwoStage(truth, settings))
    return OnlineSearch(
        mission,
        mission.fleet[vehicle],
        BasicPrice() if settings.solver == "basic-price" else Adaptive(settings),
    )
