"""What stays the same on a mission's map, as the pages' drawing code takes it."""

import base64
from collections.abc import Iterable, Sequence

from uav_planner.airspace.outline import outline_of
from uav_planner.formats.export.maps import colour_of
from uav_planner.formats.mission.heights import job_places
from uav_planner.formats.mission.numbers import number_data
from uav_planner.model.geometry import Point, Zone
from uav_planner.model.mission import Mission, ProbabilityMap
from uav_planner.model.units import BILLION, from_milli
from uav_planner.report.heat import coarse_heat
from uav_planner.report.relief import Hillshade, hillshade

_HEAT_SIDE, _HILLS_SIDE = 220, 500


def metres(points: Iterable[Point]) -> list[list[float]]:
    return [[from_milli(x), from_milli(y)] for x, y in points]


def zone_data(zone: Zone) -> dict[str, object]:
    return {"outline": metres(outline_of(zone)), "top": number_data(zone.top)}


def _heat(chances: ProbabilityMap) -> dict[str, object]:
    corner, cell, shares = coarse_heat(chances, _HEAT_SIDE)
    return {"corner": metres([corner])[0], "cell": from_milli(cell), "shares": shares}


def _hills(shade: Hillshade) -> dict[str, object]:
    return {
        "corner": metres([shade.corner])[0],
        "cell": from_milli(shade.cell),
        "columns": shade.light.shape[1],
        "light": base64.b64encode(shade.light[::-1].tobytes()).decode(),
    }


def scenery_data(mission: Mission, flown: Sequence[Point] = ()) -> dict[str, object]:
    places, origin = [*job_places(mission), *flown], mission.origin
    xs, ys = zip(*places, strict=True)
    return {
        "kind": mission.kind,
        "origin": origin
        and [origin.latitude / BILLION, origin.longitude / BILLION, from_milli(origin.altitude)],
        "box": metres([Point(min(xs), min(ys)), Point(max(xs), max(ys))]),
        "fleet": [
            {
                "id": one.id,
                "colour": f"#{colour_of(mission, one.id)}",
                "start": metres([one.start])[0],
                "swath": from_milli(mission.job.swath_of(one.id)),
            }
            for one in mission.vehicles
        ],
        "no_fly": [*map(zone_data, mission.no_fly)],
        "geofence": metres(mission.geofence),
        "sites": metres(mission.job.landing_sites),
        "heat": mission.job.map and _heat(mission.job.map),
        "hills": mission.terrain and _hills(hillshade(mission.terrain, places, _HILLS_SIDE)),
    }
