"""A mission as the plain data of its file, with every default spelled out. It reads back the same."""

from decimal import Decimal
from typing import Any

from uav_planner.model.geometry import Point, Zone
from uav_planner.model.mission import ExploreJob, Mission, RouteJob, SearchJob, Target, Vehicle
from uav_planner.model.units import BILLION, CERTAIN, MILLI, MILLION, UNLIMITED


def _number(value: int, unit: int = MILLI) -> float | None:
    return None if value >= UNLIMITED else float(Decimal(value) / unit)


def _place(point: Point) -> list[float | None]:
    return [_number(point.x), _number(point.y)]


def _without_none(data: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in data.items() if value is not None}


def _zone(zone: Zone) -> dict[str, object]:
    if ellipse := zone.ellipse:
        radii = [_number(ellipse.along), _number(ellipse.across)]
        return {
            "ellipse": {"center": _place(ellipse.center), "radii": radii, "angle": _number(ellipse.angle)}
        }
    return {"polygon": [_place(vertex) for vertex in zone.polygon]}


def _vehicle(vehicle: Vehicle) -> dict[str, object]:
    end = _place(vehicle.end) if isinstance(vehicle.end, Point) else "any" if vehicle.end == "any" else None
    numbers = {
        key: _number(getattr(vehicle, key))
        for key in ("speed", "climb", "descent", "altitude", "endurance", "payload", "allowance")
    }
    return _without_none(
        {
            "id": vehicle.id,
            "start": _place(vehicle.start),
            "end": end,
            **numbers,
            "reserve": _number(vehicle.reserve, MILLION),
        }
    )


def _target(target: Target) -> dict[str, object]:
    window = (
        [_number(target.opens), _number(target.closes)] if target.opens or target.closes < UNLIMITED else None
    )
    extras = {
        "service": _number(target.service),
        "window": window,
        "demand": _number(target.demand),
        "priority": target.priority,
    }
    return {"id": target.id, "at": _place(target.at)} | {key: value for key, value in extras.items() if value}


def _job(job: RouteJob | SearchJob | ExploreJob) -> dict[str, Any]:
    if isinstance(job, SearchJob):
        chances = job.map
        rows = chances.grid[:: -1 if chances.north_first else 1]
        grid = {
            "cell": _number(chances.cell),
            "corner": _place(chances.corner),
            "first_row": "north" if chances.north_first else "south",
        }
        shares = {key: _number(getattr(job, key), MILLION) for key in ("alpha", "detection")}
        return {
            "map": grid | {"values": (rows / CERTAIN).tolist()},
            "swath": _number(job.swath),
            **shares,
            "steps": job.steps or None,
            "revisit": job.revisit,
        }
    targets = [_target(target) for target in job.targets]
    if isinstance(job, ExploreJob):
        return {
            "targets": targets,
            "rounds": job.rounds,
            "turnaround": _number(job.turnaround),
            "patience": _number(job.patience),
        }
    return {
        "objective": job.objective,
        "targets": targets,
        "landing_sites": [_place(site) for site in job.landing_sites],
        "load": _without_none(
            {"min": job.min_load, "max": job.max_load if job.max_load < UNLIMITED else None}
        ),
        "risk": {
            "threshold": _number(job.risk_threshold),
            "links": [[first, second, _number(level)] for first, second, level in job.risks],
        },
    }


def data_of(mission: Mission) -> dict[str, Any]:
    origin = mission.origin
    return _without_none(
        {
            "version": 1,
            "kind": mission.kind,
            "origin": origin
            and {
                "lat": _number(origin.latitude, BILLION),
                "lon": _number(origin.longitude, BILLION),
                "alt": _number(origin.altitude),
            },
            **{key: _number(getattr(mission, key)) for key in ("separation", "deadline", "margin", "slack")},
            "relaunch": mission.relaunch or None,
            "radio": {"range": _number(mission.radio_range)} if mission.radio_range else None,
            "vehicles": [_vehicle(vehicle) for vehicle in mission.vehicles],
            "no_fly": [_zone(zone) for zone in mission.no_fly],
            "geofence": [_place(vertex) for vertex in mission.geofence] or None,
            **_job(mission.job),
        }
    )
