"""Holds what an autopilot has been set to against the mission. It changes nothing."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from shapely import geometry

from uav_planner.airspace.frame import place_text
from uav_planner.flight.fence import Shape
from uav_planner.model.mission import Mission, Vehicle, pads_of
from uav_planner.model.units import MILLI, from_milli
from uav_planner.model.version import NEWEST_PX4, OLDEST_PX4, SUPPORTED_PX4

FLOATS = (
    "MPC_XY_VEL_MAX",
    "MPC_Z_V_AUTO_UP",
    "MPC_Z_V_AUTO_DN",
    "MPC_Z_VEL_MAX_UP",
    "MPC_Z_VEL_MAX_DN",
    "RTL_RETURN_ALT",
)
WHOLES = ("NAV_RCL_ACT", "COM_RCL_EXCEPT", "COM_RC_IN_MODE", "NAV_DLL_ACT", "COM_DLL_EXCEPT")
_RETURNS, _IN_MISSIONS, _NO_STICKS = 2, 1, 4


class Setup(NamedTuple):
    version: tuple[int, int]
    parameters: Mapping[str, float]  # those that this version has
    fence: tuple[Shape, ...]


def _too_slow(vehicle: Vehicle, parameters: Mapping[str, float]) -> Iterator[str]:
    for key, needed, names in (
        ("speed", vehicle.top_speed or vehicle.speed, FLOATS[:1]),
        ("climb", vehicle.climb, FLOATS[1:5:2]),
        ("descent", vehicle.descent, FLOATS[2:5:2]),
    ):
        for name in names:
            if name in parameters and round(parameters[name] * MILLI) < needed:
                yield f"{name} is {parameters[name]:g} m/s, below the {key} of {from_milli(needed):g}"


def obstacles(mission: Mission, vehicle: Vehicle, setup: Setup, foreign: Sequence[Shape]) -> Iterator[str]:
    """What keeps it on the ground. `foreign` is the part of the fence that will stay."""
    if not OLDEST_PX4 <= setup.version <= NEWEST_PX4:
        yield f"the autopilot is at version {setup.version[0]}.{setup.version[1]}, and {SUPPORTED_PX4}"
        return
    yield from _too_slow(vehicle, setup.parameters)
    places = [*sorted(pads_of(vehicle)), *(target.at for target in mission.job.targets)]
    barred = (place for shape in foreign for place in places if shape.bars(geometry.Point(place)))
    if place := next(barred, None):
        yield (
            f"PX4 holds a fence from before that bars {place_text(mission, place)}; "
            "clear it from a ground station, or give the mission a `geofence`"
        )


def _returns(parameters: Mapping[str, float], action: str, exceptions: str) -> bool:
    return parameters.get(action) == _RETURNS and not int(parameters.get(exceptions, 0)) & _IN_MISSIONS


def cautions(mission: Mission, vehicle: Vehicle, setup: Setup, foreign: Sequence[Shape]) -> Iterator[str]:
    """What is the operator's to weigh."""
    parameters = setup.parameters
    if foreign:
        yield f"PX4 holds a fence from before, of {len(foreign)} shapes; the team will keep out of it"
    if len(mission.vehicles) > 1 or mission.no_fly:
        straight = "would fly it straight home, through zones and the others' layers"
        if parameters.get("COM_RC_IN_MODE") != _NO_STICKS and _returns(
            parameters, "NAV_RCL_ACT", "COM_RCL_EXCEPT"
        ):
            yield f"losing the radio control {straight} (NAV_RCL_ACT, COM_RCL_EXCEPT)"
        if _returns(parameters, "NAV_DLL_ACT", "COM_DLL_EXCEPT"):
            yield f"losing the ground station {straight} (NAV_DLL_ACT)"
    if mission.terrain and "RTL_RETURN_ALT" in parameters:
        rise = int(mission.terrain.grid.max()) - mission.ground(vehicle.start)
        if parameters["RTL_RETURN_ALT"] * MILLI < rise + mission.clearance:
            yield (
                f"RTL_RETURN_ALT is {parameters['RTL_RETURN_ALT']:g} m, and the terrain rises "
                f"{from_milli(rise):.0f} m above its pad: a failsafe's return could fly into it"
            )
