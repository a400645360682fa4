"""Where the vehicles of a snapshot may fly and where each will land, for every kind of mission."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from uav_planner.airspace.barred_air import ANY_HEIGHT, ON_THE_GROUND, airspace_of, is_covered
from uav_planner.airspace.detours import Chart, distance
from uav_planner.airspace.flight_model import FlightModel
from uav_planner.airspace.outline import square_round
from uav_planner.airspace.own_air import pad_reach
from uav_planner.airspace.paths import NO_PATH
from uav_planner.model.geometry import Point, Zone
from uav_planner.model.mission import Mission, Vehicle
from uav_planner.model.snapshot import Anchor, Snapshot
from uav_planner.planning.refuge import free_pads, nearest_pad


class Home(NamedTuple):
    place: Point | None = None  # None where the route may end anywhere, or a site is to be chosen
    chooses: bool = False
    usable: bool = True  # false for a vehicle that can only land, or stay on the ground
    is_refuge: bool = False  # a free pad or site, in place of an end that an obstacle has closed


def _column_zones(mission: Mission, snapshot: Snapshot, needed: Sequence[Point]) -> tuple[Zone, ...]:
    """Squares round the columns of absent vehicles, but for those that the others have to enter."""
    half = mission.separation
    reach = pad_reach(half, mission.margin)
    return tuple(
        square_round(column, half)
        for column in sorted({column.place for column in snapshot.columns})
        if half and all(distance(column, place) > reach for place in needed)
    )


def landing_place(vehicle: Vehicle, anchor: Anchor) -> Point | None:
    return anchor.site or (vehicle.end if isinstance(vehicle.end, Point) else None)


class Situation:
    def __init__(self, mission: Mission, snapshot: Snapshot, task_places: Sequence[Point]) -> None:
        self._mission, self._snapshot, self.homes = mission, snapshot, list[Home]()
        self.models = [FlightModel(mission, mission.fleet[anchor.vehicle]) for anchor in snapshot.anchors]
        pairs = list(zip(self.models, snapshot.anchors, strict=True))
        ends = [end for model, anchor in pairs if (end := landing_place(model.vehicle, anchor))]
        needed = [*task_places, *ends, *(anchor.place for anchor in snapshot.anchors)]
        # Only a timetable of visits has legs that climb over a zone.
        self._layer = ANY_HEIGHT if mission.job.visits_all else mission.lowest_layer
        self.obstacles = sensed = snapshot.facts.obstacles
        if (columns := _column_zones(mission, snapshot, needed)) and self._connects(sensed + columns, needed):
            self.obstacles += columns
        self.airspace = airspace_of(mission, self.obstacles, self._layer)
        self._landable = airspace_of(mission, self.obstacles, ON_THE_GROUND)
        self.is_covered = partial(is_covered, mission, sensed)
        for model, anchor in pairs:
            self.homes.append(self._home(model, anchor))

    def _connects(self, zones: tuple[Zone, ...], places: Sequence[Point]) -> bool:
        """Whether the columns among these zones cut off no place. They give way if they do."""
        with_columns, without = (
            Chart(airspace_of(self._mission, one, self._layer), [*places, self._snapshot.anchors[0].place])
            for one in (zones, self.obstacles)
        )
        return all(
            with_columns.length(len(places), index) < NO_PATH or without.length(len(places), index) >= NO_PATH
            for index in range(len(places))
        )

    def is_open(self, place: Point) -> bool:
        """To fly over."""
        return self.airspace.allows(place)

    def may_land(self, place: Point) -> bool:
        return self._landable.allows(place)

    def beside(self, place: Point) -> Point:
        """The nearest ground to land on."""
        return self._landable.portal(place)

    def _home(self, model: FlightModel, anchor: Anchor) -> Home:
        end, beside = landing_place(model.vehicle, anchor), self.beside
        usable = anchor.airborne or (
            model.can_hover and not (anchor.grounded or self.is_covered(anchor.place))
        )
        if end is None:
            is_chosen = model.vehicle.end == "site"
            if anchor.airborne and not self.is_open(anchor.place):
                return Home(beside(anchor.place), usable=False)
            if anchor.airborne and not (is_chosen or self.may_land(anchor.place)):
                return Home(beside(anchor.place))
            return Home(chooses=is_chosen, usable=usable)
        is_covered = self.is_covered(end)
        if not is_covered and self._has_way(anchor.place, end):
            return Home(end, usable=usable)
        taken = {home.place for home in self.homes}
        pads = free_pads(self._mission, self._snapshot, anchor)
        pads = [pad for pad in pads if pad not in taken and self._has_way(anchor.place, pad)]
        if refuge := nearest_pad(model, self.obstacles, anchor, pads):
            return Home(refuge, usable=usable, is_refuge=True)
        if is_covered and self._has_way(anchor.place, edge := beside(end)):
            return Home(edge, usable=usable)
        return Home(beside(anchor.place), usable=False)

    def _has_way(self, start: Point, end: Point) -> bool:
        return Chart(self.airspace, [start, end]).length(0, 1) < NO_PATH
