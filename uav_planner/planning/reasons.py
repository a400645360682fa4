"""Why a target goes unserved."""

from uav_planner.airspace.barred_air import is_over_bad_ground
from uav_planner.model.geometry import Point
from uav_planner.model.mission import Mission

_IMPOSSIBLE = "impossible for any vehicle: "
# In the order in which they are ruled out.
IMPOSSIBLE = tuple(
    _IMPOSSIBLE + cause
    for cause in (
        "it lies in a no-fly zone, in the margin or outside the geofence",
        "no open way leads to it and on to a landing place",
        "its demand is more than the payload",
        "its window closes before one could arrive",
        "serving it would pass the deadline",
        "serving it would take more than the endurance",
    )
)
BAD_GROUND = (
    _IMPOSSIBLE + "the ground there has no heights, or is too steep for the clearance and the ceiling"
)
OVER_A_PAD = _IMPOSSIBLE + "it lies over the pad of a higher vehicle, which cannot serve it"
NO_TURN = _IMPOSSIBLE + "the wait for a turn over pads so close together leaves no time for it"
CROWDED_OUT = "crowded out: a vehicle could serve it, but not as well as the targets that are served"
IN_THE_WAY = "crowded out: keeping the separation leaves no time for it"
GROUNDED = "waits for a vehicle that has to land first, or needs a start"
FAILED = "the payload failed at it too often"
RECALLED = "the team was recalled"


def why_closed(mission: Mission, place: Point) -> str:
    return BAD_GROUND if is_over_bad_ground(mission, place) else IMPOSSIBLE[0]
