"""Finds a place that cannot belong with the others."""

from collections.abc import Sequence

from uav_planner.airspace.frame import MAX_RANGE, Frame
from uav_planner.formats.gcs.findings import Findings, Spot
from uav_planner.model.errors import InputError

_REACH = MAX_RANGE / 2
_JURY = 40  # places, taken evenly from all


def _middle(spots: Sequence[Spot]) -> Frame:
    jury = spots[:: len(spots) // _JURY + 1]
    frames = [Frame(spot.origin) for spot in jury]
    return max(frames, key=lambda frame: sum(frame.range_to(*spot[:2]) <= _REACH for spot in jury))


def refuse_outliers(files: Sequence[Findings]) -> None:
    frame = _middle([spot for file in files for spot in file.spots()])
    for file in files:
        for latitude, longitude, place in file.spots():
            if frame.range_to(latitude, longitude) > _REACH:
                cause = (
                    f"{latitude:g}, {longitude:g} is more than {_REACH / 1000:g} km from most other places"
                )
                if abs(longitude) <= 90 and frame.range_to(longitude, latitude) <= _REACH:
                    cause += "; latitude and longitude seem to be swapped"
                raise InputError(file.source, cause, place)
