"""Exact tests, in three dimensions and continuous time, of a move against routes already timed."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from uav_planner.model.facts import Intent
from uav_planner.model.geometry import Position
from uav_planner.model.plan import Waypoint
from uav_planner.model.units import ceil_div

_SHIFT_STEP, _MOST_SHIFTS = 250, 64


class Move(NamedTuple):
    """Straight, uniform motion; a hold where both ends are the same."""

    start: Position
    end: Position
    begins: int
    ends: int

    def later(self, delay: int) -> "Move":
        return Move(self.start, self.end, self.begins + delay, self.ends + delay)


def moves_of(waypoints: Sequence[Waypoint], airborne: bool) -> list[Move]:
    """A route's moves. A wait at the first waypoint counts only if the vehicle is airborne."""
    moves = []
    for index, waypoint in enumerate(waypoints):
        here = waypoint[:3]
        if index:
            before = waypoints[index - 1]
            moves.append(Move(before[:3], here, before.depart, waypoint.arrive))
        if waypoint.depart > waypoint.arrive and (index or airborne):
            moves.append(Move(here, here, waypoint.arrive, waypoint.depart))
    return moves


def moves_in(intent: Intent) -> list[Move]:
    later = (move for route in intent.later for move in moves_of(route.waypoints, airborne=False))
    return [*moves_of(intent.waypoints, intent.airborne), *later]


def _boxes_apart(one: Move, other: Move, separation: int) -> bool:
    for axis in (2, 0, 1):
        a, b, c, d = one.start[axis], one.end[axis], other.start[axis], other.end[axis]
        if min(a, b) - max(c, d) >= separation or min(c, d) - max(a, b) >= separation:
            return True
    return False


def too_close(one: Move, other: Move, separation: int) -> bool:
    begins, ends = max(one.begins, other.begins), min(one.ends, other.ends)
    if begins > ends or _boxes_apart(one, other, separation):
        return False
    # Everything is scaled by both durations, which keeps it in whole numbers.
    mine, theirs = max(one.ends - one.begins, 1), max(other.ends - other.begins, 1)
    gap_squared = closing = speed_squared = 0
    for axis in range(3):
        my_speed = (one.end[axis] - one.start[axis]) * theirs
        their_speed = (other.end[axis] - other.start[axis]) * mine
        gap = (one.start[axis] - other.start[axis]) * mine * theirs
        gap += my_speed * (begins - one.begins) - their_speed * (begins - other.begins)
        gap_squared += gap * gap
        closing -= gap * (my_speed - their_speed)
        speed_squared += (my_speed - their_speed) ** 2
    limit, span = (separation * mine * theirs) ** 2, ends - begins
    if closing <= 0:
        return gap_squared < limit
    if closing >= speed_squared * span:
        return gap_squared - 2 * closing * span + speed_squared * span * span < limit
    return (gap_squared - limit) * speed_squared < closing * closing


def clearing_delay(move: Move, other: Move, separation: int) -> int:
    """The least delay that takes `move` clear of `other`. The delays that fail form an interval."""
    failing, clear = 0, other.ends - move.begins + 1
    while clear - failing > 1:
        middle = (failing + clear) // 2
        if too_close(move.later(middle), other, separation):
            failing = middle
        else:
            clear = middle
    return clear


class Traffic:
    """The moves that vehicles are already committed to."""

    def __init__(self, separation: int, slack: int) -> None:
        """With `slack`, a move is also tested against the others flown that much earlier or later."""
        self.separation, self._slack = separation, slack
        count = min(ceil_div(slack, _SHIFT_STEP), _MOST_SHIFTS)
        self._shifts = [slack * step // max(count, 1) for step in range(count, -count - 1, -1)]
        self._tracks: list[tuple[str, list[Move], list[int]]] = []

    def add(self, vehicle: str, moves: list[Move]) -> None:
        if moves and self.separation:
            self._tracks.append((vehicle, moves, [move.ends for move in moves]))

    def conflicts(self, vehicle: str, move: Move) -> Iterator[Move]:
        for owner, moves, ends in self._tracks:
            if owner == vehicle:
                continue
            for index in range(bisect_left(ends, move.begins - self._slack), len(moves)):
                if moves[index].begins > move.ends + self._slack:
                    break
                if not _boxes_apart(move, moves[index], self.separation):
                    shifted = (moves[index].later(shift) for shift in self._shifts)
                    yield from (other for other in shifted if too_close(move, other, self.separation))
