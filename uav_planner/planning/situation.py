"""Where the vehicles of a snapshot may fly and where each will land, for every kind of mission."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from uav_planner.airspace.detours import Airspace, Chart, airspace_of, distance, is_covered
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
        pairs = [(mission.fleet[anchor.vehicle], anchor) for anchor in snapshot.anchors]
        ends = [end for vehicle, anchor in pairs if (end := landing_place(vehicle, anchor))]
        needed = [*task_places, *ends, *(anchor.place for anchor in snapshot.anchors)]
        columns = _column_zones(mission, snapshot, needed)
        self.airspace: Airspace = airspace_of(mission, snapshot.facts.obstacles + columns)
        self._bare = airspace_of(mission, snapshot.facts.obstacles)
        if columns and not self._connects(snapshot.anchors[0].place, needed):
            self.airspace = self._bare
        self.is_covered = partial(is_covered, mission, snapshot.facts.obstacles)
        self._mission, self._snapshot, self.homes = mission, snapshot, list[Home]()
        for vehicle, anchor in pairs:
            self.homes.append(self._home(vehicle, anchor))

    def _connects(self, start: Point, places: Sequence[Point]) -> bool:
        """Whether the columns cut off no place. They give way if they do."""
        with_columns, without = (Chart(air, [start, *places]) for air in (self.airspace, self._bare))
        return all(
            with_columns.length(0, index) < NO_PATH or without.length(0, index) >= NO_PATH
            for index in range(1, len(places) + 1)
        )

    def is_open(self, place: Point) -> bool:
        return self.airspace.allows(place)

    def _home(self, vehicle: Vehicle, anchor: Anchor) -> Home:
        end = landing_place(vehicle, anchor)
        usable = anchor.airborne or not (anchor.grounded or self.is_covered(anchor.place))
        if end is None:
            if anchor.airborne and not self.is_open(anchor.place):
                return Home(self.airspace.portal(anchor.place), usable=False)
            return Home(chooses=vehicle.end == "site", usable=usable)
        is_covered = self.is_covered(end)
        if not is_covered and self._has_way(anchor.place, end):
            return Home(end, usable=usable)
        taken = {home.place for home in self.homes}
        pads = [pad for pad in free_pads(self._mission, self._snapshot, anchor) if pad not in taken]
        if refuge := nearest_pad(self.airspace, vehicle, anchor, pads):
            return Home(refuge, usable=usable, is_refuge=True)
        if is_covered and self._has_way(anchor.place, edge := self.airspace.portal(end)):
            return Home(edge, usable=usable)
        return Home(self.airspace.portal(anchor.place), usable=False)

    def _has_way(self, start: Point, end: Point) -> bool:
        return Chart(self.airspace, [start, end]).length(0, 1) < NO_PATH
