"""Whether a message from outside is well formed and of a sensible size."""

from collections.abc import Sequence
from dataclasses import replace

from uav_planner.airspace.outline import twice_area
from uav_planner.model.facts import RECALL, START, Claim, Facts, Intent, Loss
from uav_planner.model.geometry import MAX_VERTICES, Point, Zone
from uav_planner.model.mission import (
    GIMBAL,
    HEADING,
    MOST_ACTIONS,
    MOST_PHOTOS,
    MOST_VALUE,
    PHOTO,
    VIDEO,
    Mission,
    Target,
)
from uav_planner.model.plan import Waypoint
from uav_planner.model.units import MAX_EXTENT, MILLI, UNLIMITED
from uav_planner.model.wind import FULL_TURN, WindReport
from uav_planner.team.wire import (
    Briefing,
    Command,
    Entry,
    Fix,
    Heartbeat,
    Holdings,
    Pledge,
    Status,
    TeamMessage,
    Watch,
)

MAX_ITEMS = 100_000  # in any one list
MAX_ENTRIES = 256
MAX_LOGS = 4096
MAX_NAME = 1024
_LARGEST = 10**12
_HIGHEST, _STRONGEST = 100_000_000, 1_000_000  # mm, and mm/s
_MOST_COUNTED, _FEW = 2**31, 32
_ACTIONS = {
    HEADING: range(FULL_TURN),
    GIMBAL: range(-90_000, 90_001),
    PHOTO: range(1, MOST_PHOTOS + 1),
    VIDEO: range(2),
}


class Sanity:
    def __init__(self, mission: Mission) -> None:
        self._ids = [vehicle.id for vehicle in mission.vehicles]
        self._flights = mission.job.flights
        places = [vehicle.start for vehicle in mission.vehicles]
        places += [target.at for target in mission.job.targets]
        xs, ys = zip(*places, strict=True)
        # A box as wide as the kernels allow, round the mission.
        self._middle = Point((min(xs) + max(xs)) // 2, (min(ys) + max(ys)) // 2)

    def is_near(self, place: Point, radius: int = 0) -> bool:
        return max(abs(place.x - self._middle.x), abs(place.y - self._middle.y)) + radius <= MAX_EXTENT // 2

    def _are_vehicles(self, indices: Sequence[int]) -> bool:
        return not indices or (min(indices) >= 0 and max(indices) < len(self._ids))

    def is_zone(self, zone: Zone) -> bool:
        if not (0 < zone.top <= _HIGHEST or zone.top == UNLIMITED):
            return False
        if ellipse := zone.ellipse:
            radii = ellipse.along, ellipse.across
            return not zone.polygon and min(radii) >= 10 and self.is_near(ellipse.center, max(radii))
        return (
            3 <= len(zone.polygon) <= MAX_VERTICES
            and all(map(self.is_near, zone.polygon))
            and twice_area(zone.polygon) != 0
        )

    def _is_target(self, target: Target) -> bool:
        amounts = target.service, target.opens, target.demand
        return (
            0 < len(target.id) <= MAX_NAME
            and self.is_near(target.at)
            and all(0 <= amount <= _LARGEST for amount in amounts)
            and target.opens <= target.closes <= UNLIMITED
            and 0 <= target.height <= _HIGHEST
            and 0 <= target.value <= MOST_VALUE * MILLI
            and len(target.actions) <= MOST_ACTIONS
            and all(amount in _ACTIONS.get(kind, range(0)) for kind, amount in target.actions)
        )

    def are_facts(self, facts: Facts) -> bool:
        return (
            all(len(items) <= MAX_ITEMS for items in vars(facts).values())
            and all(len(name) <= MAX_NAME for name in facts.finished + facts.cancelled)
            and all(map(self.is_zone, facts.obstacles))
            and all(map(self._is_target, facts.added))
            and all(map(self.is_near, facts.found))
            and all(abs(risk.level) <= _LARGEST for risk in facts.risks)
            and all(
                sweep.vehicle in self._ids and self.is_near(sweep.start) and self.is_near(sweep.end)
                for sweep in facts.sweeps
            )
            and all(point.payoff >= 0 and 0 <= point.cost <= _LARGEST for point in facts.revealed)
            and all(command in (START, RECALL) for command in facts.commands)
            and all(0 < number < 2**63 - 1 for number in facts.pauses)
            and all(map(self.is_zone, facts.withdrawn))
            and all(map(self.is_near, facts.dismissed))
            and all(abs(time) <= _LARGEST for time in facts.starts)
            and all(map(self._is_intent, facts.intents))
            and all(map(self._is_claim, facts.claims))
            and all(map(self._is_loss, facts.losses))
            and all(map(self._is_wind, facts.winds))
            and all(
                one.vehicle in self._ids and len(one.task + one.cause) <= 2 * MAX_NAME
                for one in facts.failures
            )
        )

    def _is_wind(self, report: WindReport) -> bool:
        bearing, speed, gust = report.wind
        is_possible = 0 <= bearing < FULL_TURN and min(speed, gust) >= 0 and max(speed, gust) <= _STRONGEST
        return is_possible and report.vehicle in ("", *self._ids) and abs(report.time) <= _LARGEST

    def _is_claim(self, claim: Claim) -> bool:
        sizes = len(claim.tasks), len(claim.lanes)
        return (
            claim.vehicle in self._ids
            and max(sizes) <= MAX_ITEMS
            and all(map(self._is_waypoint, claim.lanes))
        )

    def _is_loss(self, loss: Loss) -> bool:
        is_placed = not any(loss.last_known) or self._is_waypoint(loss.last_known)
        return (
            loss.vehicle in self._ids
            and abs(loss.time) <= _LARGEST
            and len(loss.cause) <= MAX_NAME
            and is_placed
        )

    def _is_intent(self, intent: Intent) -> bool:
        return (
            intent.vehicle in self._ids
            and 0 < len(intent.waypoints) <= MAX_ITEMS
            and len(intent.later) <= self._flights
            and all(0 < len(route.waypoints) <= MAX_ITEMS for route in intent.later)
            and all(map(self._is_waypoint, intent.track))
            and 0 <= intent.landings <= self._flights
            and len(intent.diverted) <= MAX_NAME
        )

    def is_command(self, facts: Facts) -> bool:
        """An operator names an obstacle that is to be withdrawn by a place in it."""
        return (
            facts == facts.changes
            and self.are_facts(replace(facts, withdrawn=()))
            and len(facts.withdrawn) <= MAX_ITEMS
            and all(len(zone.polygon) == 1 and self.is_near(zone.polygon[0]) for zone in facts.withdrawn)
        )

    def _are_holdings(self, holdings: Holdings) -> bool:
        sizes = {len(column) for column in holdings}
        return len(sizes) == 1 and max(sizes) <= MAX_LOGS and self._are_vehicles(holdings.authors)

    def _is_waypoint(self, waypoint: Waypoint) -> bool:
        return (
            self.is_near(waypoint.place)
            and abs(waypoint.z) <= MAX_EXTENT
            and abs(waypoint.arrive) + abs(waypoint.depart) <= _LARGEST
        )

    def _is_pledge(self, pledge: Pledge, vehicle: int) -> bool:
        anchor = pledge.anchor
        return (
            0 < pledge.round < _MOST_COUNTED
            and anchor.vehicle == self._ids[vehicle]
            and self._is_waypoint(Waypoint(*anchor.place, anchor.height, anchor.time, anchor.time))
            and abs(anchor.budget) <= UNLIMITED
            and 0 <= anchor.spares.number <= self._flights
            and len(anchor.spares.planned) <= self._flights
            and max(abs(anchor.spares.budget), abs(anchor.spares.ready), abs(anchor.unloaded)) <= UNLIMITED
            and 0 < anchor.pace <= MILLI
            and max(len(pledge.doubtful), len(pledge.deferred)) <= len(self._ids)
            and max(map(len, (anchor.finished, anchor.approach, anchor.remaining, pledge.sites))) <= MAX_ITEMS
            and all(map(self._is_waypoint, anchor.approach))
            and all(
                self.is_near(place)
                for place in (anchor.site or anchor.place, *(site.place for site in pledge.sites))
            )
            and self._are_holdings(pledge.holdings)
        )

    def _is_status(self, status: Status) -> bool:
        return (
            self._are_vehicles((status.vehicle, *status.hears, *status.members))
            and max(len(status.hears), len(status.members)) <= len(self._ids)
            and 0 <= status.solve_time < _MOST_COUNTED
            and (not status.pledge or self._is_pledge(status.pledge, status.vehicle))
            and (not status.adoption or 0 < status.adoption.round < _MOST_COUNTED)
        )

    def _is_entry(self, entry: Entry) -> bool:
        return self._are_vehicles((entry.author,)) and entry.index >= 0 and self.are_facts(entry.facts)

    def _is_fix(self, fix: Fix) -> bool:
        texts = fix.state, fix.problem, *fix.cautions
        return (
            self._are_vehicles((fix.vehicle,))
            and self._is_waypoint(Waypoint(*fix.place, fix.z, fix.time or 0, 0))
            and max(len(texts), len(fix.marks)) <= _FEW
            and max(map(len, texts)) <= MAX_NAME
        )

    def _is_briefing(self, briefing: Briefing) -> bool:
        absences = briefing.standing.absences if briefing.standing else ()
        return (
            len(absences) <= len(self._ids)
            and max(len(briefing.entries), len(briefing.receipts)) <= MAX_ENTRIES
            and all(map(self._is_entry, briefing.entries))
            and all(
                one.vehicle in self._ids and (not one.last_known or self._is_waypoint(one.last_known))
                for one in absences
            )
        )

    def is_sound(self, message: TeamMessage) -> bool:
        size = len(self._ids)
        if isinstance(message, Heartbeat):
            columns = message.incarnations, message.beats, message.silences, message.versions
            return (
                0 <= message.origin < size
                and all(len(column) == size for column in columns)
                and self._are_holdings(message.holdings)
                and abs(message.clock or 0) <= _LARGEST
                and len(message.fixes) <= size
                and all(map(self._is_fix, message.fixes))
            )
        if isinstance(message, Watch):
            return 0 <= message.via < size and self._are_holdings(message.holdings)
        if isinstance(message, Briefing):
            return self._is_briefing(message)
        if isinstance(message, Command):
            return 0 <= message.via < size and self.is_command(message.facts)
        return (
            len(message.statuses) <= size
            and len(message.entries) <= MAX_ENTRIES
            and all(map(self._is_status, message.statuses))
            and all(map(self._is_entry, message.entries))
        )
