"""The courses between a list of places, for a team: as the solvers' legs, and as the stops of a flight."""

from collections.abc import Collection, Sequence
from functools import cached_property
from typing import NamedTuple

from uav_planner.airspace.barred_air import ANY_HEIGHT, Roofs, airspace_of
from uav_planner.airspace.courses import COURSE_SIZE, NO_LANDING, ROOF, Courses, layer_between
from uav_planner.airspace.detours import Chart
from uav_planner.airspace.flight_model import FlightModel
from uav_planner.airspace.itinerary import Stop
from uav_planner.airspace.legs import Legs, build_legs
from uav_planner.airspace.paths import NO_PATH
from uav_planner.airspace.profile import AT_LAYER, relief_of
from uav_planner.airspace.walls import build_walls
from uav_planner.model.geometry import Point, Zone
from uav_planner.model.mission import Mission, Target
from uav_planner.numerics.compiled import Ints, filled, ints


class Station(NamedTuple):
    """A place where legs begin and end."""

    place: Point
    z: int = AT_LAYER
    height: int = 0  # a target's own, above the ground
    halts: bool = True
    lands: bool = False


def pad_station(mission: Mission, place: Point) -> Station:
    return Station(place, mission.ground(place), lands=True)


def target_station(mission: Mission, target: Target) -> Station:
    z = mission.ground(target.at) + target.height if target.height else AT_LAYER
    return Station(target.at, z, target.height, target.halts)


class CourseChart:
    def __init__(
        self,
        models: Sequence[FlightModel],
        stations: Sequence[Station],
        obstacles: tuple[Zone, ...],
        keeps_layer: bool,
        layer: int | None = None,
    ) -> None:
        """Given a `layer`, courses never leave it, and no time is reckoned for a landing."""
        self._models, self._stations, self._keeps_layer, self._layer = models, stations, keeps_layer, layer
        self._mission = mission = models[0].mission
        self._roofs, places = Roofs(mission, obstacles), [station.place for station in stations]
        self.low = self.high = Chart(airspace_of(mission, obstacles, layer), places)
        if layer is None and (high := airspace_of(mission, obstacles, ANY_HEIGHT)) is not self.low.airspace:
            self.high = Chart(high, places)
        self._has_choices = self.high is not self.low or any(station.height for station in stations)
        # Vehicles that fly alike are one class, which shares its legs.
        rows = [tuple(model.performance.tolist()) for model in models]
        self._performances = list(dict.fromkeys(rows))
        self.classes = [self._performances.index(row) for row in rows]

    @property
    def is_directed(self) -> bool:
        """Whether a leg's time is anything but its length at the vehicle's speed."""
        return self._has_choices or any(
            not model.is_plain or model.vehicle.allowance or model.vehicle.climb_surcharge
            for model in self._models
        )

    @cached_property
    def _place_rows(self) -> Ints:
        rows = []
        for place, z, height, halts, lands in self._stations:
            roof = self._roofs.layer_at(place)
            ground = NO_LANDING if roof else self._mission.ground(place) if self._layer is None else AT_LAYER
            rows.append((z, height, roof if self._layer is None else 0, ground, halts, lands))
        return ints(rows).reshape(-1, 6)

    @cached_property
    def _courses(self) -> Courses:
        mission = self._mission
        return Courses(
            low=self.low.paths,
            high=self.high.paths,
            roofs=self._roofs.walls if self._has_choices else build_walls([], 0, 0),
            relief=relief_of(mission),
            places=self._place_rows,
            performances=ints(self._performances),
            lowest=mission.lowest_layer,
            clearance=mission.clearance,
            is_alone=len(mission.vehicles) == 1 or not mission.separation,
            keeps_layer=self._keeps_layer,
            way=max(self.low.room, self.high.room, key=len),
            trial=filled((1, COURSE_SIZE)),
        )

    def legs(self, barred: Collection[tuple[int, int]] = (), by_time: bool = False) -> Legs:
        return build_legs(self._courses, self.is_directed, barred, by_time)

    def roof_at(self, station: int) -> int:
        """The lowest layer that clears the zones there."""
        return int(self._place_rows[station, ROOF]) if self._roofs.layers else 0

    def has_way(self, first: int, second: int) -> bool:
        return self.high.length(first, second) < NO_PATH

    def stops(self, model: FlightModel, first: int, second: int) -> list[Stop]:
        """Those after `first`, up to and including `second`."""
        layer, end = 0, self._stations[second]
        if self._has_choices:
            layer = layer_between(
                self._courses, model.performance, min(first, second), max(first, second), filled(COURSE_SIZE)
            )
        z = end.z
        if z == AT_LAYER and self._has_choices:
            z = model.level(end.place, max(model.layer, self.roof_at(second)))
        *turns, _ = (self.high if layer else self.low).way(first, second)
        layer *= layer != model.layer
        return [
            *(Stop(turn, layer=layer) for turn in turns),
            Stop(end.place, AT_LAYER if end.lands else z, layer=layer, halts=end.halts),
        ]
