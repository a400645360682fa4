"""Writes each flight for QGroundControl or Mission Planner."""

import json
import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from shapely import ops

from uav_planner.airspace.flight_model import FlightModel
from uav_planner.airspace.frame import Frame
from uav_planner.flight.airframe import steps_of
from uav_planner.flight.fence import Fence, fit_fence, track_of
from uav_planner.flight.items import (
    CIRCLE_OUT,
    EXCLUSION,
    INCLUSION,
    LAND,
    TAKE_OFF,
    TARGET_RADIUS,
    WAYPOINT,
    Item,
    Trigger,
    speed_item,
    stop_items,
    waypoint_item,
)
from uav_planner.formats.mission.names import safe_names
from uav_planner.kind import kind_of
from uav_planner.model.geometry import Point
from uav_planner.model.mission import Mission
from uav_planner.model.plan import Plan, Route, Waypoint
from uav_planner.model.units import MILLI, from_milli

_ABSOLUTE, _NO_POSITION, _RELATIVE = 0, 2, 3
_PX4, _QUADROTOR = 12, 2


def _speed_on(model: FlightModel, before: Waypoint, after: Waypoint) -> int:
    """Over the ground: what the wind allows, or less where the plan goes slower than it has to."""
    time = after.arrive - before.depart - model.vehicle.allowance
    if time * 99 > model.straight_time(before, after) * 100:
        return round(math.dist(before.place, after.place) * MILLI / time)
    return model.ground_speed(before.place, after.place)


def items_of(mission: Mission, route: Route) -> list[Item]:
    """Heights are above the take-off point, as PX4 has no frame for terrain."""
    model, trigger = FlightModel(mission, mission.fleet[route.vehicle]), Trigger()
    steps, (home, climbed, *_, last) = (
        kind_of(mission).equip(mission, steps_of(route.waypoints), None),
        route.waypoints,
    )
    items, speed = [Item(TAKE_OFF, home.place, climbed.z - home.z)], 0
    for index, (step, onward) in enumerate(pairwise(steps[:-1])):
        before, after = step.waypoint, onward.waypoint
        if (
            before.place != after.place
            and abs((wanted := _speed_on(model, before, after)) - speed) * 100 > wanted
        ):
            items.append(speed_item(speed := wanted))
        items += trigger.items_for(onward.trigger)
        if (hold := after.depart - after.arrive) or after.task or (index and before[:3] != after[:3]):
            items += stop_items(
                waypoint_item(after.place, after.z - home.z, hold, TARGET_RADIUS * bool(after.task)),
                onward.actions,
            )
    return [*items, *trigger.items_for(0), Item(LAND, last.place, last.z - home.z)]


def flight_names(mission: Mission, plan: Plan) -> list[tuple[str, Route]]:
    """For files. Flights are numbered where a mission has several for each vehicle."""
    is_numbered = mission.job.flights > 1 and mission.job.has_timetable
    return [
        (f"{name}.{number}" if is_numbered else name, route)
        for vehicle, name in safe_names(mission).items()
        for number, route in enumerate(plan.flights_of(vehicle), 1)
    ]


def _home(mission: Mission, frame: Frame, pad: Point) -> list[float]:
    return [*_degrees(frame, pad), round(frame.altitude + from_milli(mission.ground(pad)), 3)]


def _degrees(frame: Frame, place: Point) -> list[float]:
    return [round(angle, 8) for angle in frame.to_degrees(*place)]


def _parameters(frame: Frame, item: Item) -> list[float]:
    *first, heading = item.parameters
    return [
        *first,
        heading or 360 * (item.command == WAYPOINT),  # to a ground station 0 is no heading
        *(_degrees(frame, item.place) if item.place else (0, 0)),
        from_milli(item.height),
    ]


def fence_for(mission: Mission, routes: Sequence[Route]) -> Fence:
    """As a stock autopilot can hold it."""
    tracks = [track_of([waypoint.place for waypoint in route.waypoints]) for route in routes]
    return fit_fence(mission, (), ops.unary_union(tracks or [track_of([mission.vehicles[0].start])]))


def _qgc_fence(frame: Frame, fence: Fence) -> dict[str, object]:
    shapes: dict[str, list[object]] = {"circles": [], "polygons": []}
    for is_inclusion, points, radius in fence.shapes:
        places = [_degrees(frame, point) for point in points]
        shape = (
            {"circle": {"center": places[0], "radius": from_milli(radius)}} if radius else {"polygon": places}
        )
        shapes["circles" if radius else "polygons"].append({"inclusion": is_inclusion, **shape, "version": 1})
    return {"version": 2, **shapes}


def _qgc_item(frame: Frame, item: Item, number: int) -> dict[str, object]:
    altitude = (
        {"Altitude": from_milli(item.height), "AltitudeMode": 1, "AMSLAltAboveTerrain": None}
        if item.place
        else {}
    )
    parameters = [None if math.isnan(value) else value for value in _parameters(frame, item)]
    common = {"type": "SimpleItem", "autoContinue": True, "command": item.command, "doJumpId": number}
    return common | {"frame": _RELATIVE if item.place else _NO_POSITION, "params": parameters} | altitude


def qgc_files(mission: Mission, plan: Plan, frame: Frame) -> Iterator[tuple[str, str]]:
    for name, route in flight_names(mission, plan):
        vehicle = mission.fleet[route.vehicle]
        flight = {
            "version": 2,
            "firmwareType": _PX4,
            "vehicleType": _QUADROTOR,
            "globalPlanAltitudeMode": 1,
            "cruiseSpeed": from_milli(vehicle.speed),
            "hoverSpeed": from_milli(vehicle.speed),
            "plannedHomePosition": _home(mission, frame, route.waypoints[0].place),
            "items": [
                _qgc_item(frame, item, number) for number, item in enumerate(items_of(mission, route), 1)
            ],
        }
        # QGroundControl needs the last two even where they are empty.
        document = {
            "fileType": "Plan",
            "version": 1,
            "groundStation": "uav_planner",
            "mission": flight,
            "geoFence": _qgc_fence(frame, fence_for(mission, [route])),
            "rallyPoints": {"version": 2, "points": []},
        }
        yield f"{name}.plan", json.dumps(document, indent=2) + "\n"


def _waypoints_text(home: Sequence[float], rows: Sequence[tuple[int, int, Sequence[float]]]) -> str:
    lines = ["QGC WPL 110"]
    for index, (frame, command, values) in enumerate([(_ABSOLUTE, 16, [0, 0, 0, 0, *home]), *rows]):
        numbers = [f"{0 if math.isnan(value) else value:.8f}" for value in values]
        lines.append("\t".join([str(index), str(int(index == 0)), str(frame), str(command), *numbers, "1"]))
    return "\n".join(lines) + "\n"


def wpl_files(mission: Mission, plan: Plan, frame: Frame) -> Iterator[tuple[str, str]]:
    """Mission Planner keeps a fence in a file of its own, which all vehicles share."""
    for name, route in flight_names(mission, plan):
        rows = [
            (_RELATIVE if item.place else _NO_POSITION, item.command, _parameters(frame, item))
            for item in items_of(mission, route)
        ]
        yield (
            f"{name}.waypoints",
            _waypoints_text(_home(mission, frame, route.waypoints[0].place), rows),
        )
    vertices = [
        (
            _RELATIVE,
            (CIRCLE_OUT, EXCLUSION, INCLUSION)[(not radius) + is_inclusion],
            [from_milli(radius) or len(points), 0, 0, 0, *_degrees(frame, point), 0],
        )
        for is_inclusion, points, radius in fence_for(mission, plan.routes).shapes
        for point in points
    ]
    if vertices:
        yield (
            "fence.txt",
            _waypoints_text(_home(mission, frame, mission.vehicles[0].start), vertices),
        )
