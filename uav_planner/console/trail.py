"""A line that grows for hours in bounded memory."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from shapely import geometry

from uav_planner.model.facts import Intent
from uav_planner.model.geometry import Point
from uav_planner.model.plan import position_at

_BATCH, _TOLERANCE = 32, 500  # points; mm


def _simplified(points: Sequence[Point], tolerance: int) -> list[Point]:
    return [
        Point(round(x), round(y))
        for x, y in geometry.LineString(points).simplify(tolerance, preserve_topology=False).coords
    ]


class Trail:
    """In pieces, where it was broken off. With `most` points it grows coarser as it grows longer."""

    def __init__(self, most: int | None = None) -> None:
        self.pieces: list[list[Point]] = []
        self._most, self._tolerance, self._new = most, _TOLERANCE, 0

    def add(self, point: Point, is_joined: bool) -> None:
        if not (is_joined and self.pieces):
            self.pieces.append([point])
        elif point != (piece := self.pieces[-1])[-1]:
            piece.append(point)
            self._new += 1
            if self._new >= _BATCH:
                piece[-_BATCH - 1 :], self._new = _simplified(piece[-_BATCH - 1 :], _TOLERANCE), 0
        while self._most and sum(map(len, self.pieces)) > self._most:
            self._tolerance *= 2
            pieces = self.pieces[-self._most // 4 :]
            self.pieces = [_simplified(piece, self._tolerance) if piece[1:] else piece for piece in pieces]


def as_planned(intents: Sequence[Intent], since: int, until: int) -> Iterator[Point]:
    """Where a vehicle said that it would be between two times. Its intents are in order."""
    for intent, following in pairwise([*intents, None]):
        assert intent
        start, end, track = (
            max(intent.time, since),
            min(following.time if following else until, until),
            intent.track,
        )
        if start < end:
            yield position_at(track, start).place
            yield from (waypoint.place for waypoint in track if start < waypoint.arrive < end)
            yield position_at(track, end).place
