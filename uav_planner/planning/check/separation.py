"""Checks the distance between airborne vehicles, in three dimensions and continuous time."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from uav_planner.model.plan import Waypoint
from uav_planner.planning.check.violation import LENGTH_TOLERANCE, Violation, metres, seconds


class Track(NamedTuple):
    vehicle: str
    times: NDArray[np.float64]
    positions: NDArray[np.float64]
    is_given: bool  # flown before the plan begins, so not the plan's doing


def track_of(vehicle: str, waypoints: Sequence[Waypoint], airborne: bool, is_given: bool = False) -> Track:
    samples = [(time, *waypoint[:3]) for waypoint in waypoints for time in (waypoint.arrive, waypoint.depart)]
    table = np.array(samples[0 if airborne else 1 :], dtype=float)
    return Track(vehicle, table[:, 0], table[:, 1:], is_given)


def approaches(one: Track, other: Track) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The least distance, and its time, for each stretch in which both are airborne and neither turns."""
    begins, ends = max(one.times[0], other.times[0]), min(one.times[-1], other.times[-1])
    if begins > ends:
        return np.array([np.inf]), np.array([begins])
    times = np.unique(np.clip(np.concatenate([one.times, other.times]), begins, ends))
    times = np.append(times, times[-1])
    gaps = np.column_stack(
        [
            np.interp(times, one.times, one.positions[:, axis])
            - np.interp(times, other.times, other.positions[:, axis])
            for axis in range(3)
        ]
    )
    steps = np.diff(gaps, axis=0)
    shares = np.clip(-(gaps[:-1] * steps).sum(axis=1) / np.maximum((steps**2).sum(axis=1), 1e-12), 0, 1)
    distances = np.linalg.norm(gaps[:-1] + shares[:, None] * steps, axis=1)
    return distances, times[:-1] + shares * np.diff(times)


def closest_approach(one: Track, other: Track) -> tuple[float, float]:
    distances, times = approaches(one, other)
    return float(distances.min()), float(times[distances.argmin()])


def check_separation(tracks: Sequence[Track], separation: int) -> Iterator[Violation]:
    for one, other in combinations(tracks if separation else (), 2):
        if one.vehicle != other.vehicle and not (one.is_given and other.is_given):
            distance, time = closest_approach(one, other)
            if distance < separation - LENGTH_TOLERANCE:
                yield Violation(
                    "separation", one.vehicle, f"{metres(distance)} from {other.vehicle} at {seconds(time)}"
                )
