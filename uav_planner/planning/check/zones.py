"""Checks legs against zones and the geofence."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from uav_planner.model.geometry import Ellipse, Point, Zone
from uav_planner.model.mission import Mission
from uav_planner.model.plan import Waypoint
from uav_planner.planning.check.violation import LENGTH_TOLERANCE, Violation, metres

Plane = NDArray[np.complex128]  # x + iy


def least_gap(points: Plane | complex, starts: Plane | complex, ends: Plane | complex) -> float:
    """The least distance between points and segments, taken pairwise."""
    along = np.asarray(ends - starts)
    share = np.real((points - starts) * along.conj()) / np.maximum(np.abs(along) ** 2, 1e-12)
    return float(np.abs(starts + np.clip(share, 0, 1) * along - points).min())


def _rim(ellipse: Ellipse) -> Plane:
    """A polygon just inside the ellipse."""
    radius = max(ellipse.along, ellipse.across)
    angles = np.linspace(0, 2 * np.pi, int(np.clip(math.sqrt(radius) * 2.3, 64, 4096)), endpoint=False)
    upright = ellipse.along * np.cos(angles) + 1j * ellipse.across * np.sin(angles)
    rim: Plane = complex(*ellipse.center) + upright * np.exp(1j * math.radians(ellipse.angle / 1000))
    return rim


class Boundary:
    """A closed line, one side of which is barred."""

    def __init__(self, name: str, vertices: Plane, barred_inside: bool) -> None:
        self.name, self._barred_inside = name, barred_inside
        self._starts, self._ends = vertices, np.roll(vertices, -1)
        self._box = (vertices.real.min(), vertices.imag.min(), vertices.real.max(), vertices.imag.max())

    def _bars(self, point: complex) -> bool:
        if least_gap(point, self._starts, self._ends) <= LENGTH_TOLERANCE:
            return False
        winding = np.angle((self._ends - point) / (self._starts - point)).sum()
        return bool(abs(winding) > math.pi) == self._barred_inside

    def clearance(self, start: complex, end: complex, enough: float) -> float:
        """How near a leg comes, or -1 if it enters the barred side. Not exact beyond `enough`."""
        west, south, east, north = self._box
        if self._barred_inside and (
            min(start.real, end.real) > east + enough
            or max(start.real, end.real) < west - enough
            or min(start.imag, end.imag) > north + enough
            or max(start.imag, end.imag) < south - enough
        ):
            return enough
        leg, edges, offsets = end - start, self._ends - self._starts, self._starts - start
        turn = (leg.conjugate() * edges).imag
        turn[turn == 0] = np.nan
        on_leg, on_edge = (offsets.conj() * edges).imag / turn, (offsets.conj() * leg).imag / turn
        crossings = np.sort(on_leg[(on_leg > 0) & (on_leg < 1) & (on_edge >= -1e-9) & (on_edge <= 1 + 1e-9)])
        shares = [0.0, 1.0, *((a + b) / 2 for a, b in pairwise([0.0, *crossings, 1.0]))]
        if any(self._bars(start + share * leg) for share in shares):
            return -1.0
        if len(crossings) or not enough:
            return 0.0
        ends = min(least_gap(point, self._starts, self._ends) for point in (start, end))
        return min(ends, least_gap(self._starts, start, end))


def _plane(points: Sequence[Point]) -> Plane:
    return np.array([complex(*point) for point in points])


def boundary_of(zone: Zone, name: str) -> Boundary:
    return Boundary(name, _rim(zone.ellipse) if zone.ellipse else _plane(zone.polygon), True)


class Barriers:
    def __init__(self, mission: Mission, sensed: Sequence[Zone] = ()) -> None:
        self._margin = mission.margin
        self._boundaries = [
            boundary_of(zone, name)
            for name, zones in (("a no-fly zone", mission.no_fly), ("a sensed obstacle", sensed))
            for zone in zones
        ]
        if mission.geofence:
            self._boundaries.append(Boundary("the geofence", _plane(mission.geofence), False))

    def breach(self, start: Point, end: Point) -> str:
        """How a leg breaks the rules, or an empty string."""
        for boundary in self._boundaries:
            clearance = boundary.clearance(complex(*start), complex(*end), self._margin)
            if clearance < 0:
                return f"crosses {boundary.name}"
            if clearance < self._margin - LENGTH_TOLERANCE:
                return f"passes {metres(clearance)} from {boundary.name}"
        return ""

    def check(self, vehicle: str, waypoints: Sequence[Waypoint], may_escape: bool) -> Iterator[Violation]:
        """With `may_escape`, a route that starts on the barred side may leave it by its first leg."""
        start = waypoints[0].place
        escaping = may_escape and bool(self.breach(start, start))
        for index, (before, after) in enumerate(pairwise(waypoints), 1):
            if escaping and before.place == start:
                continue
            escaping = False
            if breach := self.breach(before.place, after.place):
                yield Violation("airspace", vehicle, f"the leg to waypoint {index} {breach}")
