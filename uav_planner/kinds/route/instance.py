"""What is left of a route mission at a snapshot: its open targets, its vehicles and their places."""

from collections.abc import Container
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from uav_planner.airspace.course_chart import CourseChart, Station, pad_station, target_station
from uav_planner.airspace.itinerary import Itinerary, fly_through
from uav_planner.airspace.own_air import absent_from
from uav_planner.kinds.route.job import RouteJob
from uav_planner.model.geometry import Point
from uav_planner.model.mission import Mission, Target, Vehicle
from uav_planner.model.snapshot import Anchor, Snapshot
from uav_planner.model.units import UNLIMITED
from uav_planner.planning.later_flights import flights_among, with_later_flights
from uav_planner.planning.situation import Situation


class Tour(NamedTuple):
    """One vehicle's share, by the indices of an instance."""

    targets: tuple[int, ...]
    end: Point | None  # None to land at the last target


class Solution(NamedTuple):
    tours: list[Tour]
    bound: int | None = None  # in the units of a plan's objective
    proven: bool = False


@dataclass(frozen=True)
class Instance:
    mission: Mission
    job: RouteJob
    snapshot: Snapshot
    targets: tuple[Target, ...]
    situation: Situation

    @property
    def anchors(self) -> tuple[Anchor, ...]:
        return self.snapshot.anchors

    @cached_property
    def vehicles(self) -> list[Vehicle]:
        return [self.mission.fleet[anchor.vehicle] for anchor in self.anchors]

    @cached_property
    def flights(self) -> list[range]:
        """For each anchor, the indices of all that its aircraft has."""
        return flights_among(self.anchors)

    @cached_property
    def free_sites(self) -> list[Point]:
        if not any(home.chooses for home in self.situation.homes):
            return []
        held = {anchor.site for anchor in self.anchors}
        held |= {column.place for column in self.snapshot.columns}
        held |= {intent.landing.place for intent in self.snapshot.facts.intents}
        held |= {home.place for home in self.situation.homes if home.is_refuge}
        return [site for site in self.job.landing_sites if site not in held and self.situation.may_land(site)]

    @cached_property
    def end_places(self) -> dict[Point, int]:
        """The index of each place where a route may end, after the targets and the anchors."""
        homes = {home.place for home in self.situation.homes if home.place}
        first = len(self.targets) + len(self.anchors)
        return {end: first + index for index, end in enumerate(sorted(homes | set(self.free_sites)))}

    @cached_property
    def places(self) -> list[Point]:
        starts = [anchor.place for anchor in self.anchors]
        return [*(target.at for target in self.targets), *starts, *self.end_places]

    @cached_property
    def chart(self) -> CourseChart:
        stations = [
            *(target_station(self.mission, target) for target in self.targets),
            *(Station(anchor.place, anchor.height) for anchor in self.anchors),
            *(pad_station(self.mission, end) for end in self.end_places),
        ]
        is_split = bool(absent_from(self.mission, self.snapshot))
        return CourseChart(self.situation.models, stations, self.situation.obstacles, keeps_layer=is_split)

    def is_open(self, place: int) -> bool:
        target = self.targets[place]
        return self.situation.is_open(target.at) and not 0 < target.height < self.chart.roof_at(place)

    @cached_property
    def index_of(self) -> dict[str, int]:
        return {target.id: index for index, target in enumerate(self.targets)}

    @cached_property
    def barred(self) -> set[tuple[int, int]]:
        """Pairs of places between which no vehicle may fly, the lower index first."""
        places = {task: [index] for task, index in self.index_of.items()}
        # A vehicle that has just left a target must not go on to one that is barred from it.
        for index, anchor in enumerate(self.anchors):
            if anchor.airborne and anchor.carried:
                places.setdefault(anchor.served[-1], []).append(len(self.targets) + index)
        return {
            (min(first, second), max(first, second))
            for risk in self.job.risks + self.snapshot.facts.risks
            if risk.level > self.job.risk_threshold
            for first in places.get(risk.first, ())
            for second in places.get(risk.second, ())
        }

    def closes(self, target: Target) -> int:
        """The latest arrival to plan for. Of the mission's slack, a window gives up at most half itself."""
        if target.closes == UNLIMITED:
            return UNLIMITED
        return target.closes - min(self.mission.slack, (target.closes - target.opens) // 2)

    def capacity(self, index: int) -> int:
        """What is left of a vehicle's payload; negative if it can take no task at all."""
        if not self.situation.homes[index].usable:
            return -1
        served = set(self.anchors[index].carried)
        used = sum(target.demand for target in self.job.targets if target.id in served) if served else 0
        return self.vehicles[index].payload - used

    def path(self, index: int, tour: Tour, layer: int | None = None) -> Itinerary | None:
        """None for a vehicle that stays on the ground."""
        if not tour.targets and not self.anchors[index].airborne:
            return None
        here, stops, model = len(self.targets) + index, [], self.situation.models[index]
        model = model if layer in (None, model.layer) else model.flying(altitude=layer)
        for place in tour.targets:
            target, (*turns, last) = self.targets[place], self.chart.stops(model, here, place)
            stops += [
                *turns,
                last._replace(
                    task=target.id, service=target.service, opens=target.opens, closes=self.closes(target)
                ),
            ]
            here = place
        if tour.end:
            stops += self.chart.stops(model, here, self.end_places[tour.end])
        return fly_through(model, self.anchors[index], stops, self.mission.deadline)

    def can_fly(self, index: int, tour: Tour) -> bool:
        """Whether a tour keeps every limit but the load bounds and the separation."""
        if not tour.targets:
            return True
        if tour.end is None and (self.situation.homes[index].chooses or self.chart.roof_at(tour.targets[-1])):
            return False
        if not all(map(self.is_open, tour.targets)):
            return False
        places = [
            len(self.targets) + index,
            *tour.targets,
            *([self.end_places[tour.end]] if tour.end else []),
        ]
        for first, second in pairwise(places):
            is_barred = (min(first, second), max(first, second)) in self.barred
            if is_barred or not self.chart.has_way(first, second):
                return False
        if sum(self.targets[place].demand for place in tour.targets) > self.capacity(index):
            return False
        path = self.path(index, tour)
        return path is not None and path.fits(path.thrifty_departures())


def instance_of(mission: Mission, snapshot: Snapshot, only: Container[str] | None = None) -> Instance:
    job = mission.job
    assert isinstance(job, RouteJob)
    targets = tuple(
        target
        for target in job.targets
        if target.id not in snapshot.taken and (only is None or target.id in only)
    )
    snapshot = with_later_flights(mission, snapshot)
    situation = Situation(mission, snapshot, [*(target.at for target in targets), *job.landing_sites])
    return Instance(mission, job, snapshot, targets, situation)
