"""What bars a mission's air at a height: zones, the geofence, and ground that is unknown or too steep."""

from functools import lru_cache

import numpy as np

from uav_planner.airspace.detours import Airspace, airspace_among, box_of, walls_of
from uav_planner.airspace.outline import outline_of
from uav_planner.airspace.surface import Surface, ground_limits, layer_gap, surface_of
from uav_planner.airspace.walls import Walls, admits
from uav_planner.model.geometry import Point, Zone
from uav_planner.model.mission import Mission, Vehicle
from uav_planner.model.units import MILLI, UNLIMITED, ceil_div
from uav_planner.numerics.compiled import ints

ON_THE_GROUND, ANY_HEIGHT = 0, UNLIMITED - 1


def layer_over(mission: Mission, zone: Zone) -> int:
    """The lowest layer that passes over a zone; UNLIMITED if the ceiling leaves no room for that."""
    layer, terrain = zone.top + mission.margin, mission.terrain
    headroom = mission.ceiling - layer
    if zone.top < UNLIMITED and terrain and (surface := surface_of(mission)):
        (west, south, east, north), reach = box_of(zone), mission.margin + surface.step
        headroom -= terrain.tolerance + surface.roughness(
            Point(west - reach, south - reach), Point(east + reach, north + reach)
        )
    return layer if zone.top < UNLIMITED and headroom >= 0 else UNLIMITED


def airspace_of(mission: Mission, sensed: tuple[Zone, ...] = (), layer: int | None = None) -> Airspace:
    """For flight in a layer or above it. The default is the mission's lowest."""
    layer = mission.lowest_layer if layer is None else layer
    zones = tuple(
        zone for zone in mission.no_fly + sensed if zone.top == UNLIMITED or layer_over(mission, zone) > layer
    )
    ground, edges = ground_limits(mission)
    # Each turn costs some rounding, and at most an allowance.
    bend = ceil_div(max(vehicle.speed * (1 + vehicle.allowance) for vehicle in mission.vehicles), MILLI)
    return airspace_among(
        zones + ground, mission.margin, (mission.geofence,) * bool(mission.geofence) + edges, bend
    )


@lru_cache(maxsize=16)
def _ducking(surface: Surface, room: int) -> tuple[Zone, ...]:
    return surface.zones_without_room(room, for_layer=True)


def where_it_ducks(mission: Mission, vehicle: Vehicle) -> tuple[Zone, ...]:
    """Where the ceiling would press a vehicle down to within the separation of the layer below."""
    below = [other.altitude for other in mission.vehicles if other.altitude < vehicle.altitude]
    if not (below and mission.separation and mission.terrain and (surface := surface_of(mission))):
        return ()
    return _ducking(surface, mission.ceiling - mission.terrain.tolerance - max(below) - layer_gap(mission))


def is_covered(mission: Mission, sensed: tuple[Zone, ...], pad: Point) -> bool:
    """Whether an obstacle has closed a pad. The mission's own zones were held against it on loading."""
    return bool(sensed) and not airspace_among(sensed, mission.margin).allows(pad)


def is_over_bad_ground(mission: Mission, place: Point) -> bool:
    """Whether the terrain itself bars a place."""
    zones, edges = ground_limits(mission)
    return not airspace_among(zones, mission.margin, edges).allows(place)


class Roofs:
    """The zones that can be passed over."""

    def __init__(self, mission: Mission, sensed: tuple[Zone, ...]) -> None:
        layers = {zone: layer_over(mission, zone) for zone in mission.no_fly + sensed if zone.top < UNLIMITED}
        self.layers = {zone: layer for zone, layer in layers.items() if layer < UNLIMITED}
        self._all = airspace_among(tuple(self.layers), mission.margin)

    @property
    def walls(self) -> Walls:
        """Whose edges have the layer that clears them."""
        tops = np.repeat(ints([*self.layers.values()]), [len(outline_of(zone)) for zone in self.layers])
        return self._all.walls._replace(edges=ints(np.column_stack([self._all.walls.edges[:, :4], tops])))

    def layer_at(self, place: Point) -> int:
        """The lowest that clears them there; 0 in the open."""
        zones = self._all.zones_near(place) if self.layers else ()
        under = (zone for zone in zones if not admits(walls_of(zone, self._all.walls.clearance), *place))
        return max((self.layers[zone] for zone in under), default=0)
