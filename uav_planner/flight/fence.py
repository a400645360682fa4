"""Fits a geofence and zones into the few points that an autopilot's fence holds.

A shape is simplified only to the safe side, and never so far that it would bar the route itself. What
does not fit is left to the planner alone.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from shapely import geometry

from uav_planner.airspace.barred_air import layer_over
from uav_planner.airspace.outline import Outline, outline_of
from uav_planner.model.geometry import Ellipse, Point, Zone
from uav_planner.model.mission import Mission
from uav_planner.model.units import UNLIMITED

MOST_POINTS = 64  # of PX4; a circle takes one
# In mm. A simplified shape keeps this far from the route, for the errors of flight; and it is tried with
# this much given away, and then twice as much, and so on.
_CLEAR, _FIRST_TOLERANCE, _DOUBLINGS = 3_000, 250, 14
_FEWEST = 4  # points that each zone may take, while any are left


class Shape(NamedTuple):
    """A polygon, or with a radius a circle round its one point."""

    is_inclusion: bool
    points: Outline
    radius: int = 0

    @property
    def area(self) -> Any:
        if self.radius:
            return geometry.Point(self.points[0]).buffer(self.radius, 32)
        return geometry.Polygon(self.points).buffer(0)

    def bars(self, track: Any, room: int = 0) -> bool:
        area = self.area
        if self.is_inclusion:
            return not area.contains(track) or area.boundary.distance(track) < room
        return bool(area.distance(track) <= room)

    @property
    def zones(self) -> tuple[Zone, ...]:
        """For the planner: an inclusion fence as a wall along each of its sides."""
        if not self.is_inclusion:
            circle = Ellipse(self.points[0], self.radius, self.radius, 0)
            return (Zone(ellipse=circle) if self.radius else Zone(self.points),)
        corners = _outline(self.area.simplify(self.radius / 50)) if self.radius else self.points
        sides = (geometry.LineString(side) for side in zip(corners, corners[1:] + corners[:1], strict=True))
        return tuple(Zone(_outline(side.buffer(500, cap_style=3))) for side in sides if side.length)


class Fence(NamedTuple):
    shapes: tuple[Shape, ...] = ()
    notes: tuple[str, ...] = ()  # on what is simplified or left out


def is_same(one: Shape, other: Shape) -> bool:
    """To the precision of a mission item."""
    pairs = zip(one.points, other.points, strict=False)
    is_alike = (one.is_inclusion, len(one.points)) == (other.is_inclusion, len(other.points))
    return is_alike and abs(one.radius - other.radius) < 100 and all(math.dist(*pair) < 100 for pair in pairs)


def track_of(places: Sequence[Point]) -> Any:
    return geometry.LineString(places) if len(set(places)) > 1 else geometry.Point(places[0])


def _outline(polygon: Any) -> Outline:
    return tuple(Point(round(x), round(y)) for x, y in polygon.exterior.coords[:-1])


def _exactly(zone: Zone) -> Shape:
    if zone.ellipse and zone.ellipse.along == zone.ellipse.across:
        return Shape(False, (zone.ellipse.center,), zone.ellipse.along)
    return Shape(False, outline_of(zone))


def _simpler(shape: Shape) -> Iterator[Shape]:
    """Ever coarser."""
    area, sign = shape.area, -1 if shape.is_inclusion else 1
    for tolerance in (_FIRST_TOLERANCE << doubling for doubling in range(_DOUBLINGS)):
        coarse = area.buffer(sign * tolerance, join_style=2).simplify(0.9 * tolerance)
        if coarse.geom_type == "Polygon" and not coarse.is_empty:
            simpler = shape._replace(points=_outline(coarse))
            if area.covers(simpler.area) if shape.is_inclusion else simpler.area.covers(area):
                yield simpler
    if not shape.is_inclusion:
        yield Shape(False, _outline(area.minimum_rotated_rectangle.buffer(2, join_style=2)))
        middle = Point(*map(round, area.envelope.centroid.coords[0]))
        yield Shape(False, (middle,), math.ceil(max(math.dist(middle, point) for point in shape.points)))


def _fitted(shape: Shape, track: Any, share: int, left: int) -> Shape | None:
    """The truest within its share of the points; or else the one with the fewest."""
    if len(shape.points) <= share:
        return shape
    options = [shape, *(one for one in _simpler(shape) if not one.bars(track, _CLEAR))]
    within = [one for one in options if len(one.points) <= share]
    if within:
        return min(within, key=lambda one: one.area.area * (-1 if one.is_inclusion else 1))
    fewest = min(options, key=lambda one: len(one.points))
    return fewest if len(fewest.points) <= left else None


def fit_fence(mission: Mission, sensed: Sequence[Zone], track: Any, room: int = MOST_POINTS) -> Fence:
    """`track` holds the route, the aircraft and its home. A shape that bars any of that would trap it."""
    zones = (*mission.no_fly, *sensed)
    solid = [_exactly(zone) for zone in zones if layer_over(mission, zone) == UNLIMITED]
    nearest_first = sorted(solid, key=lambda shape: shape.area.distance(track))
    wanted = [Shape(True, mission.geofence)] * bool(mission.geofence) + nearest_first
    free = [shape for shape in wanted if not shape.bars(track)]
    shapes, needed = list[Shape](), sum(len(shape.points) for shape in free)
    simplified = 0
    for index, shape in enumerate(free):
        others = sum(min(len(one.points), _FEWEST) for one in free[index + 1 : index + MOST_POINTS])
        share = room if needed <= room else min(max(min(room - others, room // 2), _FEWEST), room)
        if room and (fitted := _fitted(shape, track, share, room)):
            shapes.append(fitted)
            room, simplified = room - len(fitted.points), simplified + (fitted is not shape)
        needed -= len(shape.points)
    notes = {
        "simplified to the safe side": simplified,
        f"left to the planner alone, as the fence holds only {MOST_POINTS} points": len(free) - len(shapes),
        "left to the planner alone, as a fence has no top": len(zones) - len(solid),
        "left to the planner alone, as they would shut the aircraft in": len(wanted) - len(free),
    }
    return Fence(
        tuple(shapes), tuple(f"zones and geofences {what}: {count}" for what, count in notes.items() if count)
    )
