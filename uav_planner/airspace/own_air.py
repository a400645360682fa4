"""The air that is a vehicle's own, in which it needs no agreement with the others.

That is its layer and the column over its pads. A vehicle that shares its layer has a spare one above
all others. Vehicles whose pads are close take turns in their columns, in fixed slots of mission time.
All this follows from the mission alone, so it holds among vehicles that cannot hear each other.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from uav_planner.airspace.detours import distance
from uav_planner.airspace.flight_model import FlightModel
from uav_planner.airspace.itinerary import Slots
from uav_planner.airspace.surface import highest_layer, layer_gap, layer_spacing, surface_of
from uav_planner.model.geometry import Point
from uav_planner.model.mission import Job, Mission, Vehicle, pads_of
from uav_planner.model.snapshot import Snapshot
from uav_planner.model.units import MILLI, ceil_div

# Covers differences between the vehicles' clocks, in ms.
_SLOT_GRACE = 2_000
# A timetable may go round one or two columns on its way in or out, and each turn takes an allowance.
_TURNS_IN_A_SLOT = 2
_NO_JOB = Job()


class OwnAir(NamedTuple):
    layer: int  # its altitude, or its spare layer if it shares that and the ceiling leaves room for one
    shares_layer: bool = False
    pad_partners: frozenset[str] = frozenset()  # with whom it takes turns
    slots: Slots = Slots()
    pads: tuple[Point, ...] = ()  # over which it climbs and descends only in its turn
    columns: tuple[Point, ...] = ()  # of its higher partners, which it enters only in its turn
    radius: int = 0  # of a column

    def is_in_column(self, place: Point) -> bool:
        return any(distance(place, column) < self.radius for column in self.columns)

    def is_over_pad(self, place: Point) -> bool:
        return any(distance(place, pad) < self.radius for pad in self.pads)

    def needs_turn(self, model: FlightModel, place: Point, z: int) -> bool:
        return self.is_in_column(place) or (self.is_over_pad(place) and model.is_below(place, z, self.layer))


class _Pad(NamedTuple):
    place: Point
    users: frozenset[str]
    is_site: bool


def pad_reach(separation: int, margin: int) -> int:
    """Pads further apart than this lie outside the square that is kept round each other's column."""
    return 3 * (separation + margin) // 2


def _own_layers(mission: Mission) -> dict[str, OwnAir]:
    by_height, gap = sorted(mission.vehicles, key=lambda one: (one.altitude, one.id)), layer_gap(mission)
    sharing = {
        one.id for pair in pairwise(by_height) if pair[1].altitude - pair[0].altitude < gap for one in pair
    }
    airs, spare = {}, by_height[-1].altitude
    for vehicle in by_height:
        shares = vehicle.id in sharing
        spare += layer_spacing(mission) * shares
        airs[vehicle.id] = OwnAir(
            spare if shares and spare <= highest_layer(mission) else vehicle.altitude, shares
        )
    return airs


def _contested(vehicles: Sequence[Vehicle], sites: Iterable[Point], reach: int) -> list[_Pad]:
    """The pads within reach of one that another vehicle may use, each with the users of both."""
    choosers = frozenset(vehicle.id for vehicle in vehicles if vehicle.end == "site")
    users: dict[Point, frozenset[str]] = {}
    for vehicle in vehicles:
        users |= {pad: users.get(pad, frozenset()) | {vehicle.id} for pad in pads_of(vehicle)}
    pads = [_Pad(place, names, False) for place, names in users.items()]
    pads = sorted(pads + [_Pad(site, choosers, True) for site in sites if choosers])
    # A site takes one vehicle, so it is not contested by itself.
    rivals = [set() if pad.is_site else set(pad.users) for pad in pads]
    for index, pad in enumerate(pads):
        for later, other in enumerate(pads[index + 1 :], index + 1):
            if other.place.x - pad.place.x > reach:
                break
            if distance(pad.place, other.place) <= reach:
                for side in (index, later):
                    rivals[side] |= pad.users | other.users
    return [
        pad._replace(users=frozenset(names))
        for pad, names in zip(pads, rivals, strict=True)
        if len(names) > 1
    ]


def _groups(pads: Iterable[_Pad]) -> list[frozenset[str]]:
    groups: list[frozenset[str]] = []
    for pad in pads:
        joined = pad.users.union(*(group for group in groups if group & pad.users))
        groups = [*(group for group in groups if not group & pad.users), joined]
    return groups


def _time_in_column(model: FlightModel, pads: Sequence[Point], length: int) -> int:
    """To climb or descend over any of these pads, and fly this far into the wind and over the slope there."""
    vehicle, surface = model.vehicle, surface_of(model.mission)
    vertical = max(max(model.climb_time(pad), model.descent_time(pad)) for pad in pads)
    rise = max(surface.slope_within(pad, length) for pad in pads) * length // MILLI if surface else 0
    return (
        vertical
        + ceil_div(length * MILLI, model.least_speed)
        + rise * MILLI // min(vehicle.climb, vehicle.descent)
    )


def _slots(
    models: Sequence[FlightModel], pads: Sequence[Point], reach: int, slack: int | None
) -> list[Slots]:
    """`slack` is None for explorers, who keep no timetable and fly straight in from beside the column."""
    span = max(distance(a, b) for a in pads for b in pads if distance(a, b) <= 2 * reach * len(models))
    lengths = [
        _time_in_column(model, pads if model.mission.terrain else pads[:1], span + 2 * reach)
        + model.vehicle.allowance
        + (0 if slack is None else slack + _TURNS_IN_A_SLOT * model.vehicle.allowance)
        + 2 * _SLOT_GRACE
        for model in models
    ]
    return [Slots(sum(lengths[:index]), _SLOT_GRACE, sum(lengths)) for index in range(len(models))]


@lru_cache(maxsize=8)
def _own_airs(mission: Mission, sites: tuple[Point, ...], slack: int | None) -> dict[str, OwnAir]:
    airs, reach = _own_layers(mission), pad_reach(mission.separation, mission.margin) + 10
    contested = _contested(mission.vehicles, sites, reach) if mission.separation else []
    for names in _groups(contested):
        group = [vehicle for vehicle in mission.vehicles if vehicle.id in names]
        pads = tuple(sorted({pad.place for pad in contested if pad.users <= names}))
        usable = {one.id: pads_of(one).union(sites if one.end == "site" else ()) for one in group}
        tops = {pad: max(airs[name].layer for name in names if pad in usable[name]) for pad in pads}
        models = [FlightModel(mission, replace(one, altitude=airs[one.id].layer)) for one in group]
        for one, slots in zip(group, _slots(models, pads, reach, slack), strict=True):
            airs[one.id] = airs[one.id]._replace(
                pad_partners=names - {one.id},
                slots=slots,
                pads=pads,
                columns=tuple(pad for pad in pads if tops[pad] > airs[one.id].layer),
                radius=mission.separation + mission.margin,
            )
    return airs


def own_airs(mission: Mission) -> dict[str, OwnAir]:
    """By vehicle."""
    mission = mission.given or mission
    slack = mission.slack if mission.job.has_timetable else None
    # The job and the zones are slow to look up, and have no more bearing than this.
    return _own_airs(replace(mission, job=_NO_JOB, no_fly=()), mission.job.landing_sites, slack)


def absent_from(mission: Mission, snapshot: Snapshot) -> set[str]:
    """The vehicles that take no part in a plan, and yet may be flying."""
    return mission.fleet.keys() - {anchor.vehicle for anchor in snapshot.anchors}


def as_flown(mission: Mission, snapshot: Snapshot) -> Mission:
    """The mission with the speed that each member really makes, and in a part of the team its own layer."""
    airs = own_airs(mission) if absent_from(mission, snapshot) else {}
    fleet = dict(mission.fleet)
    for anchor in snapshot.anchors:
        vehicle = fleet[anchor.vehicle]
        fleet[vehicle.id] = replace(
            vehicle,
            speed=max(vehicle.speed * anchor.pace // MILLI, 1),
            top_speed=ceil_div(vehicle.top_speed * anchor.pace, MILLI),
            altitude=airs[vehicle.id].layer if airs else vehicle.altitude,
        )
    if fleet == mission.fleet:
        return mission
    return replace(mission, vehicles=tuple(fleet.values()), given=mission.given or mission)
