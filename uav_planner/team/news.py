"""What an operator should hear of the facts that reach a vehicle."""

from collections.abc import Iterator, Sequence

from uav_planner.airspace.frame import place_text
from uav_planner.airspace.outline import outline_of
from uav_planner.model.facts import Facts, Knowledge
from uav_planner.model.geometry import Point
from uav_planner.model.messages import Absence, Notice
from uav_planner.model.mission import Mission
from uav_planner.model.units import from_milli
from uav_planner.team.lookout import DOUBTFUL, OUT_OF_RANGE


def absence_text(mission: Mission, absence: Absence) -> str:
    name, last = absence.vehicle, absence.last_known
    if absence.state == OUT_OF_RANGE:
        return f"{name} is out of range, and due to land at {from_milli(absence.due):.0f} s"
    if absence.state == DOUBTFUL or not last:
        return f"{name} is silent where it should be heard"
    return (
        f"{name} is lost: {absence.cause}. It was last known at {place_text(mission, last.place)}, "
        f"{from_milli(last.z - mission.ground(last.place)):.0f} m up, at {from_milli(last.depart):.0f} s"
    )


class Herald:
    def __init__(self, mission: Mission) -> None:
        self._mission = mission
        self._refuges: dict[str, Point] = {}  # that it has told of

    def absences(self, before: Sequence[Absence], now: Sequence[Absence]) -> Iterator[Notice]:
        old = {absence[:2] for absence in before}
        for absence in now:
            if absence[:2] not in old:
                yield Notice(absence.state, absence_text(self._mission, absence), absence.vehicle)

    def notices(self, facts: Facts, knowledge: Knowledge) -> Iterator[Notice]:
        mission = self._mission
        for intent in facts.intents:
            name, place = intent.vehicle, intent.landing.place
            if intent.diverted and intent == knowledge.intents[name] and self._refuges.get(name) != place:
                self._refuges[name] = place
                yield Notice(
                    "diverted", f"{name} lands at {place_text(mission, place)}: {intent.diverted}", name
                )
        for zone in facts.obstacles:
            corner = place_text(mission, zone.ellipse.center if zone.ellipse else outline_of(zone)[0])
            yield Notice("obstacle", f"there is a zone to keep out of at {corner}")
        for report in facts.winds:
            yield Notice(
                "wind",
                f"{report.vehicle or 'the operator'} reports the wind as {report.wind}",
                report.vehicle,
            )
        for place in facts.found:
            yield Notice("found", f"the target is reported found at {place_text(mission, place)}")
