"""A mission as the plain data of its file, with every default spelled out. It reads back the same."""

from typing import Any

from uav_planner.formats.mission.numbers import number_data, place_data, without_none
from uav_planner.formats.mission.terrain import terrain_data
from uav_planner.formats.mission.wind import wind_data
from uav_planner.kind import format_named
from uav_planner.model.geometry import Point, Zone
from uav_planner.model.mission import Mission, Vehicle
from uav_planner.model.units import BILLION, MILLION


def _zone(zone: Zone) -> dict[str, object]:
    return _shape(zone) | without_none({"top": number_data(zone.top)})


def _shape(zone: Zone) -> dict[str, object]:
    if ellipse := zone.ellipse:
        radii = [number_data(ellipse.along), number_data(ellipse.across)]
        return {
            "ellipse": {
                "center": place_data(ellipse.center),
                "radii": radii,
                "angle": number_data(ellipse.angle),
            }
        }
    return {"polygon": [place_data(vertex) for vertex in zone.polygon]}


def _vehicle(vehicle: Vehicle) -> dict[str, object]:
    end = (
        place_data(vehicle.end) if isinstance(vehicle.end, Point) else "any" if vehicle.end == "any" else None
    )
    numbers = {
        key: number_data(getattr(vehicle, key))
        for key in ("speed", "climb", "descent", "altitude", "endurance", "payload", "allowance")
    }
    return without_none(
        {
            "id": vehicle.id,
            "start": place_data(vehicle.start),
            "end": end,
            **numbers,
            "reserve": number_data(vehicle.reserve, MILLION),
            **{key: number_data(getattr(vehicle, key)) or None for key in ("top_speed", "climb_surcharge")},
        }
    )


def data_of(mission: Mission) -> dict[str, Any]:
    origin = mission.origin
    return without_none(
        {
            "version": 1,
            "kind": mission.kind,
            "origin": origin
            and {
                "lat": number_data(origin.latitude, BILLION),
                "lon": number_data(origin.longitude, BILLION),
                "alt": number_data(origin.altitude),
            },
            **{
                key: number_data(getattr(mission, key))
                for key in ("separation", "deadline", "margin", "slack")
            },
            "relaunch": mission.relaunch or None,
            "radio": {"range": number_data(mission.radio_range)} if mission.radio_range else None,
            "terrain": mission.terrain and terrain_data(mission.terrain, origin.altitude if origin else 0),
            "clearance": number_data(mission.clearance) if mission.clearance or mission.terrain else None,
            "ceiling": number_data(mission.ceiling),
            "wind": wind_data(mission.wind) if any(mission.wind) else None,
            "vehicles": [_vehicle(vehicle) for vehicle in mission.vehicles],
            "no_fly": [_zone(zone) for zone in mission.no_fly],
            "geofence": [place_data(vertex) for vertex in mission.geofence] or None,
            **format_named(mission.kind).data(mission.job),
        }
    )
