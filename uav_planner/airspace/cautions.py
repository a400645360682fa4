"""What a mission's layers, pads and radio cannot guarantee, to be said when it is loaded."""

from collections.abc import Iterable, Iterator

from uav_planner.airspace.barred_air import layer_over, where_it_ducks
from uav_planner.airspace.columns import columns_above
from uav_planner.airspace.detours import distance
from uav_planner.airspace.own_air import own_airs, pad_reach
from uav_planner.airspace.sight import may_be_hidden
from uav_planner.model.geometry import Point
from uav_planner.model.mission import Mission
from uav_planner.model.units import UNLIMITED, from_milli

_MOST_NAMED = 6
# Comparing more targets with pads than this would hold up the start.
_MOST_PAIRS = 1_000_000


def _listed(names: Iterable[str]) -> str:
    first = list(names)
    more = len(first) - _MOST_NAMED
    return ", ".join(first[:_MOST_NAMED]) + f" and {more} more" * (more > 0)


def _hears(mission: Mission, *pads: Point) -> bool:
    one, other = ((pad.x, pad.y, mission.ground(pad)) for pad in pads)
    return distance(*pads) <= mission.radio_range and not may_be_hidden(mission, one, other)


def _are_linked(mission: Mission, places: set[Point]) -> bool:
    """Directly, or through each other."""
    linked = [places.pop()] if places else []
    for place in linked:
        near = {other for other in places if _hears(mission, place, other)}
        linked += near
        places -= near
    return not places


def cautions(mission: Mission) -> Iterator[str]:
    yield from _of_the_radio(mission)
    yield from _of_the_air(mission)
    yield from _of_the_heights(mission)


def _of_the_heights(mission: Mission) -> Iterator[str]:
    if not mission.separation or len(mission.vehicles) < 2:
        return
    if ducking := [vehicle.id for vehicle in mission.vehicles if where_it_ducks(mission, vehicle)]:
        yield (
            f"Over the steepest ground the ceiling leaves no layer of their own for {_listed(ducking)}. "
            + (
                "There only an agreed plan separates them."
                if mission.job.has_timetable
                else "They go round it."
            )
        )
    is_above = (mission.lowest_layer < layer_over(mission, zone) < UNLIMITED for zone in mission.no_fly)
    if mission.job.visits_all and (any(is_above) or any(target.height for target in mission.job.targets)):
        yield (
            "A vehicle leaves its layer to climb over a zone, or to fly between near targets at their own "
            "heights. There only an agreed plan separates it."
        )


def _of_the_radio(mission: Mission) -> Iterator[str]:
    if not mission.radio_range or len(mission.vehicles) < 2:
        return
    if not _are_linked(mission, {vehicle.start for vehicle in mission.vehicles}):
        yield "The starts are beyond each other's radio, so each group plans the whole mission."
    ends = {*mission.job.landing_sites, *(one.end for one in mission.vehicles if isinstance(one.end, Point))}
    if any(one.end == "any" for one in mission.vehicles) or not _are_linked(mission, ends):
        yield (
            "Vehicles may land beyond each other's radio. A vehicle that is lost out of range is then not "
            "missed, and its work stays undone until the operator declares it lost."
        )


def _of_the_air(mission: Mission) -> Iterator[str]:
    if not mission.separation or len(mission.vehicles) < 2:
        return
    airs = own_airs(mission)
    sharing = {name: air.layer for name, air in airs.items() if air.shares_layer}
    if cramped := [name for name, layer in sharing.items() if layer == mission.fleet[name].altitude]:
        yield (
            f"{_listed(cramped)} share a layer, and the ceiling leaves no spare one. Only an agreed plan "
            "separates them, so they are not separated once one of them has left it out of contact."
        )
    if layers := {name: layer for name, layer in sharing.items() if name not in cramped}:
        yield (
            f"{_listed(layers)} share a layer. Out of contact they keep to the last agreed timetable, and "
            f"take new work in spare layers up to {from_milli(max(layers.values())):g} m. Separation is "
            "not guaranteed for a vehicle that is late, or while one climbs to its spare layer in mid-route. "
            "Give each an altitude of its own to be rid of this."
        )
    if cycles := {name: air.slots.cycle for name, air in airs.items() if air.pad_partners}:
        yield (
            f"{_listed(cycles)} have pads so close that they take turns over them, which out of contact can "
            f"cost {from_milli(max(cycles.values())):.0f} s of hovering. Separation is not guaranteed for a "
            "vehicle that is late, or is forced off its route there by its battery or an obstacle. "
            f"Stand them over {from_milli(pad_reach(mission.separation, mission.margin)):g} m apart to be "
            "rid of this."
        )
    if anywhere := [vehicle.id for vehicle in mission.vehicles if vehicle.end == "any"]:
        yield (
            f"{_listed(anywhere)} may land anywhere, and so descend through lower layers where a vehicle "
            "that is out of contact does not expect it."
        )
    columns = columns_above(mission, min(mission.vehicles, key=lambda vehicle: vehicle.altitude))
    if mission.job.visits_all and len(columns) * len(mission.job.targets) <= _MOST_PAIRS:
        over_pads = [
            target.id
            for target in mission.job.targets
            if any(distance(target.at, column) < mission.separation for column in columns)
        ]
        if over_pads:
            yield f"Over a pad, only an agreed plan separates a vehicle that serves {_listed(over_pads)}."
