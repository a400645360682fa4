"""Checks legs against zones and the geofence."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from uav_planner.model.geometry import Ellipse, Point, Zone
from uav_planner.model.mission import Mission
from uav_planner.model.plan import Waypoint
from uav_planner.model.units import UNLIMITED
from uav_planner.planning.check.heights import Ground
from uav_planner.planning.check.violation import LENGTH_TOLERANCE, Violation, metres

Plane = NDArray[np.complex128]  # x + iy
_ROUNDED_OUT = 1e-4  # of a zone's width
_FEW = 4  # boundaries, among which it does not pay to look for the near ones first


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

    def __init__(self, name: str, vertices: Plane, barred_inside: bool, top: int = UNLIMITED) -> None:
        self.name, self._barred_inside, self.top = name, barred_inside, top
        self._starts, self._ends = vertices, np.roll(vertices, -1)
        self.box = (vertices.real.min(), vertices.imag.min(), vertices.real.max(), vertices.imag.max())

    def _bars(self, point: complex) -> bool:
        if least_gap(point, self._starts, self._ends) <= LENGTH_TOLERANCE:
            return False
        winding = np.angle((self._ends - point) / (self._starts - point)).sum()
        return bool(abs(winding) > math.pi) == self._barred_inside

    def clearance(self, start: complex, end: complex, enough: float) -> float:
        """How near a leg comes, or -1 if it enters the barred side. Not exact beyond `enough`."""
        west, south, east, north = self.box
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


@lru_cache(maxsize=1 << 14)
def boundary_of(zone: Zone, name: str) -> Boundary:
    return Boundary(name, _rim(zone.ellipse) if zone.ellipse else _plane(zone.polygon), True, zone.top)


class Barriers:
    def __init__(self, mission: Mission, sensed: Sequence[Zone] = ()) -> None:
        self._margin = mission.margin
        self._boundaries = [
            boundary_of(zone, name)
            for name, zones in (("a no-fly zone", mission.no_fly), ("a sensed obstacle", sensed))
            for zone in zones
        ]
        boxes = [boundary.box for boundary in self._boundaries]
        if mission.geofence:
            self._boundaries.append(Boundary("the geofence", _plane(mission.geofence), False))
            boxes.append((-math.inf, -math.inf, math.inf, math.inf))
        self._boxes, self._ground = np.array(boxes).reshape(-1, 4).T, Ground(mission.terrain)

    def _near(self, start: Point, end: Point) -> list[Boundary]:
        if len(self._boundaries) <= _FEW:
            return self._boundaries
        (west, east), (south, north) = (sorted(axis) for axis in zip(start, end, strict=True))
        gaps = np.max(
            [self._boxes[0] - east, self._boxes[1] - north, west - self._boxes[2], south - self._boxes[3]],
            axis=0,
        )
        return [self._boundaries[index] for index in np.flatnonzero(gaps <= self._margin)]

    def _breach_of(self, boundary: Boundary, start: complex, end: complex) -> str:
        clearance = boundary.clearance(start, end, self._margin)
        if clearance < 0:
            return f"crosses {boundary.name}"
        return f"passes {metres(clearance)} from {boundary.name}" * (
            clearance < self._margin - LENGTH_TOLERANCE
        )

    def breach(self, start: Point, end: Point) -> str:
        """How a way on the ground breaks the rules, or an empty string."""
        breaches = (self._breach_of(one, complex(*start), complex(*end)) for one in self._near(start, end))
        return next(filter(None, breaches), "")

    def covers(self, place: Point) -> bool:
        """Whether a place is barred, or so nearly that a polygon drawn round an ellipse would bar it."""
        for boundary in self._boundaries:
            west, south, east, north = boundary.box
            reach = self._margin + 2 * LENGTH_TOLERANCE + _ROUNDED_OUT * max(east - west, north - south)
            if boundary.clearance(complex(*place), complex(*place), reach) < reach:
                return True
        return False

    def _below(self, start: Waypoint, end: Waypoint, height: float) -> Iterator[tuple[complex, complex]]:
        """The parts of a leg that are lower than this above the ground."""
        origin, way = complex(*start.place), complex(*end.place) - complex(*start.place)
        shares, heights = self._ground.along((start, end))
        for (first, at_first), (last, at_last) in pairwise(
            zip(shares.tolist(), heights.tolist(), strict=True)
        ):
            if min(at_first, at_last) < height:
                crossing = first + (last - first) * (height - at_first) / (at_last - at_first or 1)
                yield (
                    origin + way * (first if at_first < height else crossing),
                    origin + way * (last if at_last < height else crossing),
                )

    def breach_in_flight(self, start: Waypoint, end: Waypoint) -> str:
        """The same for a leg, which may pass over a zone that has a top."""
        for boundary in self._near(start.place, end.place):
            breach = self._breach_of(boundary, complex(*start.place), complex(*end.place))
            if breach and boundary.top < UNLIMITED:
                parts = self._below(start, end, boundary.top + self._margin - LENGTH_TOLERANCE)
                breach = next(filter(None, (self._breach_of(boundary, *part) for part in parts)), "")
            if breach:
                return breach
        return ""

    def way_out(self, waypoints: Sequence[Waypoint]) -> int:
        """How many legs a route that starts on the barred side takes to leave it, in one straight line."""
        start, count = waypoints[0], 0
        for before, after in pairwise(waypoints):
            aside = least_gap(complex(*before.place), complex(*start.place), complex(*after.place))
            if aside > LENGTH_TOLERANCE or not self.breach_in_flight(before, before):
                break
            count += 1
        return count

    def check(self, vehicle: str, waypoints: Sequence[Waypoint], may_escape: bool) -> Iterator[Violation]:
        escape = self.way_out(waypoints) if may_escape and self._boundaries else 0
        for index, (before, after) in enumerate(pairwise(waypoints), 1):
            if index > escape and (breach := self.breach_in_flight(before, after)):
                yield Violation("airspace", vehicle, f"the leg to waypoint {index} {breach}")
