"""Where a vehicle could fly, worked out with none of the planner's geometry."""

import heapq
import math
from collections.abc import Iterable
from functools import cached_property
from typing import Any

from shapely import affinity, geometry, ops, prepared

from uav_planner.model.geometry import Point, Zone
from uav_planner.model.mission import Mission
from uav_planner.model.units import MAX_EXTENT

# In mm. Planners may keep this much more than the margin, so a narrower gap counts as closed.
_ROOM = 1_000


def _shape_of(zone: Zone) -> Any:
    if ellipse := zone.ellipse:
        upright = affinity.scale(geometry.Point(ellipse.center).buffer(1, 8), ellipse.along, ellipse.across)
        return affinity.rotate(upright, ellipse.angle / 1000)
    return geometry.Polygon(zone.polygon)


class FreeSpace:
    def __init__(self, mission: Mission, obstacles: Iterable[Zone]) -> None:
        keep = mission.margin + _ROOM
        bounds = geometry.box(-MAX_EXTENT, -MAX_EXTENT, MAX_EXTENT, MAX_EXTENT)
        inside = geometry.Polygon(mission.geofence).buffer(-keep, 2) if mission.geofence else bounds
        zones = [_shape_of(zone).buffer(keep, 2) for zone in (*mission.no_fly, *obstacles)]
        self.area = inside.difference(ops.unary_union(zones)) if zones else inside
        self._parts = list(getattr(self.area, "geoms", [self.area]))

    def _part(self, place: Point) -> Any:
        return min(self._parts, key=geometry.Point(place).distance)

    def way_out(self, place: Point) -> float:
        """The distance to free air."""
        return float(self.area.distance(geometry.Point(place)))

    def connects(self, start: Point, end: Point) -> bool:
        """From the nearest free air, to a place that is itself free."""
        return not self._part(start).distance(geometry.Point(end))

    @cached_property
    def _sight(self) -> Any:
        return prepared.prep(self.area.buffer(1))

    def way(self, start: Point, end: Point) -> float:
        """The length of the shortest flight, or infinity."""
        part = self._part(start)
        if part.distance(geometry.Point(end)) > _ROOM:
            return math.inf
        first, last = (ops.nearest_points(part, geometry.Point(place))[0].coords[0] for place in (start, end))
        ahead = {last, *(corner for ring in (part.exterior, *part.interiors) for corner in ring.coords)}
        queue = [(0.0, math.dist(start, first), first, first)]
        while queue:
            _, length, here, before = heapq.heappop(queue)
            if here == before or (here in ahead and self._sight.covers(geometry.LineString([before, here]))):
                if here == last:
                    return length + math.dist(last, end)
                ahead.discard(here)
                for corner in ahead:
                    further = length + math.dist(here, corner)
                    heapq.heappush(queue, (further + math.dist(corner, last), further, corner, here))
        return math.inf
