"""When the targets of a lost vehicle are shared out.

Those out of range count on the others to be where they said they would be, and would take one that turned
aside for lost too. So the targets wait until the team has met, unless they cannot wait.
"""

from uav_planner.airspace.flight_model import FlightModel
from uav_planner.model.facts import Knowledge, Loss, revised
from uav_planner.model.mission import Mission
from uav_planner.model.plan import Waypoint
from uav_planner.team.lookout import OUT_OF_RANGE, Lookout
from uav_planner.team.ownership import Ownership
from uav_planner.team.timing import DOUBT, URGENT_DOUBT


class Handover:
    def __init__(
        self, mission: Mission, me: int, knowledge: Knowledge, ownership: Ownership, lookout: Lookout
    ) -> None:
        self._mission, self._me, self._knowledge = mission, me, knowledge
        self._ownership, self._lookout = ownership, lookout
        self._vehicle = mission.vehicles[me]

    def _can_wait(self, loss: Loss, time: int, meeting: int, energy: int) -> bool:
        """Whether this vehicle could still serve the targets from its pad, once the team has met."""
        vehicle, mine = self._vehicle, self._lookout.intent(self._me)
        targets = self._ownership.open_targets(loss.vehicle)
        if loss.by_operator or not targets or self._mission.job.flights > 1:
            return False
        model, pad = FlightModel(revised(self._mission, self._knowledge.changes), vehicle), mine.landing.place
        furthest = max(model.level_time(pad, one.at) + model.level_time(one.at, pad) for one in targets)
        services = sum(target.service for target in targets)
        trip = furthest + 2 * model.descent_time(pad) + services
        left = energy - (vehicle.endurance - vehicle.budget) - max(mine.due - time, 0)
        return left >= trip and not self._ownership.is_urgent(
            loss.vehicle, time, max(meeting, mine.due) + 2 * trip
        )

    def _is_far_from_home(self, time: int) -> bool:
        mine = self._lookout.intent(self._me)
        top_of_descent = mine.track[-2:][0]
        return (
            mine.due - time
            > FlightModel(self._mission, self._vehicle).descent_time(top_of_descent.place, top_of_descent.z)
            + URGENT_DOUBT
        )

    def deferred(self, here: Waypoint, energy: int) -> tuple[str, ...]:
        """The lost vehicles whose work is to wait. `here` is its own position, at the present time."""
        time, lookout = here.depart, self._lookout
        losses = self._knowledge.changes.losses if self._mission.job.visits_all else ()
        dues = [one.due for one in lookout.absences if one.state == OUT_OF_RANGE and time < one.due + DOUBT]
        return tuple(
            loss.vehicle
            for loss in losses
            if loss.is_lost
            and (dues or (lookout.may_be_out_of_range(loss.vehicle, here) and self._is_far_from_home(time)))
            and self._can_wait(loss, time, max(dues, default=time), energy)
        )
