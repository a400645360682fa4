"""The stepped model of Saha et al. at a snapshot: cells, steps and a score in whole numbers."""

from collections.abc import Sequence
from itertools import pairwise
from math import isqrt
from typing import NamedTuple

import numpy as np

from uav_planner.airspace.flight_model import FlightModel
from uav_planner.airspace.surface import surface_of
from uav_planner.kinds.search.flights import Flights
from uav_planner.kinds.search.grid import Lattice
from uav_planner.kinds.search.job import SearchJob
from uav_planner.model.geometry import Point
from uav_planner.model.mission import Mission
from uav_planner.model.units import CERTAIN, MILLI, MILLION, ceil_div
from uav_planner.numerics.compiled import Ints, ints

# A walk has a cell for every step. Before its vehicle's first step it is at the base.
Walk = list[int]
FAR = 1 << 20


class Board(NamedTuple):
    gains: list[int]  # by cell, in units of 1 / CERTAIN of the score
    toll: int  # for each step away from the base
    moves: list[list[int]]  # by cell; the base can also be stayed at
    to_base: list[int]  # steps, or FAR
    columns: int
    base: int
    steps: int
    revisit: bool
    starts: list[tuple[int, int]]  # for each vehicle, its first step and its cell then

    def score(self, walks: Sequence[Walk]) -> int:
        away = [cell for walk in walks for cell in walk if cell != self.base]
        return sum(self.gains[cell] for cell in set(away)) - self.toll * len(away)

    def homeward(self, vehicle: int) -> Walk:
        step, cell = self.starts[vehicle]
        walk = [self.base] * step + [cell]
        while len(walk) < self.steps:
            walk.append(min(self.moves[walk[-1]], key=self.to_base.__getitem__))
        return walk


def step_time(mission: Mission, job: SearchJob) -> int:
    """Long enough for the slowest vehicle to make any step, also from a corner of the base cell."""
    first = mission.vehicles[0].start
    centre = [
        corner + (axis - corner) // job.map.cell * job.map.cell + job.map.cell // 2
        for axis, corner in zip(first, job.map.corner, strict=True)
    ]
    pads = [
        pad for vehicle in mission.vehicles for pad in (vehicle.start, vehicle.end) if isinstance(pad, Point)
    ]
    longest = max(
        isqrt(sum((job.map.cell + abs(axis - middle)) ** 2 for axis, middle in zip(pad, centre, strict=True)))
        for pad in pads
    )
    rise = _steepest_step(mission, job, longest)
    times = []
    for model in _models(mission):
        vertical = rise * MILLI // min(model.vehicle.climb, model.vehicle.descent)
        times.append(ceil_div((longest + 1) * MILLI, model.least_speed) + vertical + model.vehicle.allowance)
    return max(times)


def _steepest_step(mission: Mission, job: SearchJob, length: int) -> int:
    """Ample for the climb and the descent of one step."""
    if not (surface := surface_of(mission)):
        return 0
    return (
        length
        * surface.slope_within(mission.vehicles[0].start, job.steps // 2 * job.map.cell + length)
        // MILLI
    )


def _models(mission: Mission) -> list[FlightModel]:
    return [FlightModel(mission, vehicle) for vehicle in mission.vehicles]


def _longest_climb(mission: Mission) -> int:
    return max(model.climb_time(model.vehicle.start) for model in _models(mission))


def first_step_time(mission: Mission, job: SearchJob) -> int:
    """When step 0 is. Steps for which the deadline leaves no room lie before the take-off."""
    climb, pace = _longest_climb(mission), step_time(mission, job)
    descent = max(model.descent_time(model.vehicle.start) for model in _models(mission))
    return climb - pace * max(job.steps - 1 - (mission.deadline - climb - descent) // pace, 0)


class Setting(NamedTuple):
    board: Board
    lattice: Lattice
    values: Ints  # of its cells, before any was seen
    first_row: int  # of the lattice in the map, from the south
    first_column: int


def _steps_to(base: int, moves: list[list[int]]) -> list[int]:
    steps, frontier = [FAR] * len(moves), [base]
    steps[base] = 0
    for cell in frontier:
        for other in moves[cell]:
            if steps[other] == FAR:
                steps[other] = steps[cell] + 1
                frontier.append(other)
    return steps


def _unseen(flights: Flights, lattice: Lattice, values: Ints) -> Ints:
    """The values, without the cells whose middle has been flown over."""
    left = values.copy()
    stretches = [(sweep.start, sweep.end) for sweep in flights.snapshot.facts.sweeps]
    stretches += [(a.place, b.place) for _, track in flights.snapshot.foregone for a, b in pairwise(track)]
    for start, end in stretches:
        count = 1 + 8 * max(abs(end.x - start.x), abs(end.y - start.y)) // lattice.pitch
        for index in range(count + 1):
            place = Point(*(a + (b - a) * index // count for a, b in zip(start, end, strict=True)))
            centre = lattice.centre(cell := lattice.nearest(place))
            if 4 * max(abs(centre.x - place.x), abs(centre.y - place.y)) <= lattice.pitch:
                left[cell] = 0
    return left


def set_up(flights: Flights) -> Setting:
    job, mission, chances = flights.job, flights.mission, flights.job.map
    start, reach = mission.vehicles[0].start, job.steps // 2
    row, column = (start.y - chances.corner.y) // chances.cell, (start.x - chances.corner.x) // chances.cell
    first_row, first_column = max(row - reach, 0), max(column - reach, 0)
    window = chances.grid[first_row : row + reach + 1, first_column : column + reach + 1]
    corner = Point(
        chances.corner.x + first_column * chances.cell, chances.corner.y + first_row * chances.cell
    )
    lattice = Lattice(corner, chances.cell, window, flights.situation.airspace.walls)
    base, values = lattice.nearest(start), ints(window).ravel().copy()
    values[base] = 0
    moves = [lattice.neighbours(cell) + [base] * (cell == base) for cell in range(window.size)]
    to_base, pace, starts = _steps_to(base, moves), step_time(mission, job), []
    climb, zero = _longest_climb(mission), first_step_time(mission, job)
    for index, anchor in enumerate(flights.snapshot.anchors):
        cell = lattice.nearest(anchor.place) if anchor.airborne else base
        vertical = climb + flights.models[index].descent_time(start)
        affordable = (min(anchor.budget, mission.deadline - anchor.time) - vertical) // pace
        left = min(job.steps - 1 - ceil_div(max(anchor.time, climb) - zero, pace), affordable)
        is_free = flights.may_search(index) and to_base[cell] < left
        starts.append((job.steps - 1 - left, cell) if is_free else (job.steps - 1, base))
    gains = (_unseen(flights, lattice, values) * job.alpha // MILLION).tolist()
    toll = (MILLION - job.alpha) * (CERTAIN // MILLION) // (len(mission.vehicles) * job.steps)
    # A vehicle that turns back in flight may have to cross its own track.
    board = Board(
        gains,
        toll,
        moves,
        to_base,
        lattice.columns,
        base,
        job.steps,
        job.revisit or flights.snapshot.underway,
        starts,
    )
    return Setting(board, lattice, np.asarray(values), first_row, first_column)
