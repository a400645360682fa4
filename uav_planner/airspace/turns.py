"""Makes a path wait for its turn wherever it enters a column that it shares with other vehicles."""

from dataclasses import replace
from math import isqrt

from uav_planner.airspace.flight_model import FlightModel
from uav_planner.airspace.itinerary import Itinerary, Stop, Turn
from uav_planner.airspace.own_air import OwnAir
from uav_planner.model.geometry import Point

_SHARES = 1 << 30  # of a leg


def _entry(start: Point, end: Point, column: Point, radius: int) -> int:
    """The share of a leg that lies before a column; all of it, if it stays outside."""
    x, y, dx, dy = column.x - start.x, column.y - start.y, end.x - start.x, end.y - start.y
    square, across = dx * dx + dy * dy, x * dy - y * dx
    depth = radius * radius * square - across * across
    if depth <= 0 or x * dx + y * dy <= 0:
        return _SHARES
    return min(max((x * dx + y * dy - isqrt(depth)) * _SHARES // square, 0), _SHARES)


def _part(before: Stop, stop: Stop, share: int) -> tuple[Stop, Stop]:
    """The leg to `stop`, cut in two."""
    x, y, z = (a + (b - a) * share // _SHARES for a, b in zip(before.position, stop.position, strict=True))
    travel = stop.travel * share // _SHARES
    return Stop(Point(x, y), z, travel), stop._replace(travel=stop.travel - travel)


def taking_turns(model: FlightModel, path: Itinerary, air: OwnAir) -> Itinerary:
    first = path.stops[0]
    if not path.anchor.airborne and air.is_over_pad(first.place):
        first = first._replace(turn=Turn.WAITS)
    stops = [first]
    is_inside = air.needs_turn(model, first.place, first.height)
    for stop in path.stops[1:]:
        before = stops[-1]
        if not is_inside and stop.place != before.place:
            # A little early, so that the place where it waits is outside after rounding.
            radius = air.radius + 1
            share = min((_entry(before.place, stop.place, at, radius) for at in air.columns), default=_SHARES)
            if share < _SHARES:
                gate, stop = _part(before, stop, share)
                stops.append(gate._replace(turn=Turn.WAITS))
        elif not is_inside and air.needs_turn(model, stop.place, stop.height):
            stops.append(Stop(before.place, before.height, turn=Turn.WAITS))
        is_inside = air.needs_turn(model, stop.place, stop.height)
        stops.append(stop._replace(turn=Turn.HURRIES) if is_inside else stop)
    return replace(path, stops=tuple(stops), slots=air.slots)
