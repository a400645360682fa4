"""Checks what is particular to search missions, and scores them by the area that is really seen."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from uav_planner.kinds.search.camera import seeing
from uav_planner.kinds.search.job import SearchJob
from uav_planner.model.geometry import Point
from uav_planner.model.mission import Mission
from uav_planner.model.plan import Cell, Plan, Route, Waypoint
from uav_planner.model.snapshot import Snapshot
from uav_planner.planning.check.tasks import check_coverage, check_objective
from uav_planner.planning.check.violation import Violation

_SAMPLES_PER_SWATH = 16
_MOST_SAMPLES = 50_000_000
# Both the planner and this estimate areas by sampling.
_AREA_TOLERANCE = 0.02


def _probabilities(job: SearchJob) -> NDArray[np.float64]:
    """The southern row first."""
    return np.frombuffer(job.map.values, dtype="<i8").reshape(job.map.rows, job.map.columns) / 1e12


def _pieces(
    waypoints: Sequence[Waypoint], origin: complex, longest: float
) -> Iterator[tuple[complex, complex]]:
    for before, after in pairwise(waypoints):
        start, end = complex(*before.place) - origin, complex(*after.place) - origin
        yield from pairwise(np.linspace(start, end, math.ceil(abs(end - start) / longest) + 1).tolist())


def _samples_near(start: float, end: float, radius: float, pitch: float, count: int) -> NDArray[np.int64]:
    first, last = int((min(start, end) - radius) // pitch), int((max(start, end) + radius) // pitch)
    return np.arange(max(first, 0), min(last + 1, count), dtype=np.int64)


def probability_seen(job: SearchJob, flights: Iterable[tuple[str, Sequence[Waypoint]]]) -> float:
    """By one random point in each of many small squares: a pass is each time the footprint comes over it."""
    chances = _probabilities(job)
    split = max(math.ceil(_SAMPLES_PER_SWATH * job.map.cell / job.swath), math.isqrt(150_000 // chances.size))
    split = max(min(split, math.isqrt(_MOST_SAMPLES // chances.size)), 1)
    pitch = job.map.cell / split
    passes = np.zeros((job.map.rows * split, job.map.columns * split), dtype=np.uint8)
    offsets = np.random.default_rng(0).random((251, 241, 2)) @ np.array([1, 1j])
    found = 0.0
    tracks = ((job.swath_of(name) / 2, one) for name, flight in flights for one in seeing(job, flight, True))
    for radius, track in tracks:
        for number, (start, end) in enumerate(_pieces(track, complex(*job.map.corner), 24 * radius)):
            rows = _samples_near(start.imag, end.imag, radius, pitch, passes.shape[0])
            columns = _samples_near(start.real, end.real, radius, pitch, passes.shape[1])
            box = np.ix_(rows, columns)
            points = (box[1] + 1j * box[0] + offsets[box[0] % 251, box[1] % 241]) * pitch - start
            share = np.clip((points / (end - start)).real, 0, 1)
            seen = np.abs(points - share * (end - start)) <= radius
            if number:  # the piece before has seen the disc at this one's start
                seen &= np.abs(points) > radius
            before = passes[box]
            missed = (1 - job.detection / 1e6) ** before[seen].astype(float)
            found += (
                float((chances[box[0] // split, box[1] // split][seen] * missed).sum()) * job.detection / 1e6
            )
            passes[box] = before + (seen & (before < 255))
    return found / split**2


def _check_lanes(mission: Mission, job: SearchJob, plan: Plan) -> Iterator[Violation]:
    seen, alpha = (
        probability_seen(job, [(route.vehicle, route.waypoints) for route in plan.routes]),
        job.alpha / 1e6,
    )
    budget = sum(
        min(vehicle.budget, max(mission.deadline - flight * (vehicle.budget + job.turnaround), 0))
        for vehicle in mission.vehicles
        for flight in range(job.flights)
    )
    flown = sum(route.airborne for route in plan.routes) / max(budget, 1)
    # Where the ground that counts is only a few samples, their number sets the error.
    coarsest = (
        max(job.map.cell * math.sqrt(job.map.rows * job.map.columns / _MOST_SAMPLES), job.swath / 14)
        / job.map.cell
    )
    tolerance = _AREA_TOLERANCE * seen + float(_probabilities(job).max()) * min(coarsest, 1) / 4 + 1e-5
    yield from check_objective(plan, alpha * seen - (1 - alpha) * flown, tolerance, maximised=True)
    if plan.growth and abs(plan.growth[-1].probability / 1e9 - seen) > tolerance:
        yield Violation(
            "objective",
            "plan",
            f"states a probability of {plan.growth[-1].probability / 1e9:.6g}, but sees {seen:.6g}",
        )


def cell_of(job: SearchJob, place: Point) -> Cell:
    """As the user counts rows."""
    row, column = (place.y - job.map.corner.y) // job.map.cell, (place.x - job.map.corner.x) // job.map.cell
    return Cell(job.map.rows - 1 - row if job.map.north_first else row, column)


def _check_walk(job: SearchJob, base: Cell, route: Route) -> Iterator[Violation]:
    cells = route.cells
    if len(cells) != job.steps or cells[0] != base or cells[-1] != base:
        yield Violation("steps", route.vehicle, f"needs {job.steps} cells, from the base and back to it")
    for step, (before, after) in enumerate(pairwise(cells), 1):
        move = max(abs(after.row - before.row), abs(after.column - before.column))
        if not (0 <= after.row < job.map.rows and 0 <= after.column < job.map.columns):
            yield Violation("steps", route.vehicle, f"step {step} leaves the map")
        elif move != 1 and not before == after == base:
            yield Violation("steps", route.vehicle, f"step {step} does not go to a neighbouring cell")
    flown = (cell_of(job, waypoint.place) for waypoint in route.waypoints)
    if not all(cell in flown for cell in cells if cell != base):
        yield Violation("steps", route.vehicle, "its waypoints do not pass through its cells in order")


def _check_steps(mission: Mission, job: SearchJob, plan: Plan) -> Iterator[Violation]:
    base = cell_of(job, mission.vehicles[0].start)
    if violations := [violation for route in plan.routes for violation in _check_walk(job, base, route)]:
        yield from violations
        return
    away = [(step, cell) for route in plan.routes for step, cell in enumerate(route.cells) if cell != base]
    entered = Counter(cell for _, cell in away)
    for (step, cell), count in Counter(away).items():
        if count > 1:
            yield Violation("steps", f"cell {list(cell)}", f"is shared at step {step}")
    for cell, count in entered.items():
        if count > 1 and not job.revisit:
            yield Violation("revisit", f"cell {list(cell)}", f"is entered {count} times")
    chances, alpha = _probabilities(job)[:: -1 if job.map.north_first else 1], job.alpha / 1e6
    flown = len(away) / (len(mission.vehicles) * job.steps)
    score = alpha * math.fsum(chances[cell] for cell in entered) - (1 - alpha) * flown
    yield from check_objective(plan, score, 1e-6, maximised=True)


def check_search_job(mission: Mission, job: SearchJob, snapshot: Snapshot, plan: Plan) -> Iterator[Violation]:
    """A re-plan's score depends on the ground already seen, and is no matter of safety."""
    yield from check_coverage((), plan)
    if not snapshot.underway:
        yield from _check_steps(mission, job, plan) if job.steps else _check_lanes(mission, job, plan)
