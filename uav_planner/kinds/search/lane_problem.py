"""A real search mission at a snapshot, as the lane kernels see it."""

from collections.abc import Sequence
from functools import cache, partial
from itertools import groupby
from math import isqrt
from typing import NamedTuple

import numpy as np

from uav_planner.airspace.profile import Relief, relief_of
from uav_planner.kinds.search.coverage import (
    DREGS_DIVISOR,
    MOST_PASSES,
    Coverage,
    pass_factors,
    sweeps_of,
    under_footprint,
)
from uav_planner.kinds.search.efforts import EFFORT_BITS, UP, efforts_of, surface_heights, weigh_distances
from uav_planner.kinds.search.flights import Flights
from uav_planner.kinds.search.grid import Lattice
from uav_planner.kinds.search.seeding import round_trips
from uav_planner.kinds.search.tiles import distances_from, tiles_of
from uav_planner.kinds.search.walks import Tiles
from uav_planner.model.facts import Sweep
from uav_planner.model.geometry import Point
from uav_planner.model.snapshot import Snapshot
from uav_planner.model.units import CERTAIN, MILLI, MILLION, UNLIMITED
from uav_planner.numerics.compiled import Ints, filled, ints

# Passes are worth budgeting for until they find this fraction of what the first does.
_LEAST_PASS_DIVISOR = 50
_FIXED_ALLOWANCES = 2  # one to set off and to halt, and about one to turn at the walk's two ends
_FAR = 1 << 38  # mm; stands for an unlimited range


def flying_time(flights: Flights, index: int) -> int:
    """A later flight has what the deadline leaves, if those before it use their whole budgets."""
    anchors, first = flights.snapshot.anchors, flights.of_vehicle[index].start
    earlier = sum(
        max(one.budget, 0) + flights.job.turnaround for one in anchors[first:index] if not one.grounded
    )
    return min(anchors[index].budget, flights.mission.deadline - anchors[index].time - earlier)


def team_time(flights: Flights) -> int:
    """What airborne time is a share of in the score; 0 where it is unlimited, and so costs nothing."""
    times = [max(flying_time(flights, index), 0) for index in range(len(flights.vehicles))]
    return sum(times) if max(times) < UNLIMITED // 2 else 0


def range_of(flights: Flights, index: int) -> int:
    """The length that a vehicle could fly in its layer, were that level and the air calm."""
    model, anchor = flights.models[index], flights.snapshot.anchors[index]
    if not flights.may_search(index):
        return -1
    climb = model.vertical(anchor.place, anchor.height, model.level(anchor.place, z=anchor.height))
    descent = model.descent_time(flights.situation.homes[index].place or anchor.place)
    level = flying_time(flights, index) - climb.time - climb.surcharge - descent
    return min(level * model.vehicle.speed // MILLI, _FAR)


def reach_of(flights: Flights, index: int) -> int:
    """The most that it can really fly, which a wind from behind adds to."""
    vehicle, length = flights.vehicles[index], range_of(flights, index)
    fastest = min(vehicle.top_speed, vehicle.speed + flights.mission.wind.speed)
    return min(length * max(fastest, vehicle.speed) // vehicle.speed, _FAR)


def past_sweeps(snapshot: Snapshot) -> list[Sweep]:
    """Over the ground that has been seen, or will be whatever the plan."""
    sweeps = list(snapshot.facts.sweeps)
    for vehicle, track in snapshot.foregone:
        sweeps += [sweep for _, sweep in sweeps_of(vehicle, track, _FAR, opens=False)]
    return sweeps


def _passes(lattice: Lattice, sweeps: Sequence[Sweep]) -> Ints:
    """How often each tile has been flown through, near the place at which a walk would pass it."""
    passes = filled(len(lattice.masks))
    for sweep in sweeps:
        near = lattice.around(sweep.start, sweep.end)
        x, y = (lattice.places[near] - sweep.start).T
        passes[near[under_footprint(x, y, sweep, lattice.pitch // 2)]] += 1
    return np.minimum(passes, MOST_PASSES)


def _unseen(lattice: Lattice, masses: Ints, factors: Ints, coverage: Coverage, past: Sequence[Sweep]) -> Ints:
    left = masses.copy()
    for xs, ys, found in (batch for sweep in past for batch in coverage.sweep(sweep)):
        columns, rows = (xs - lattice.corner.x) // lattice.pitch, (ys - lattice.corner.y) // lattice.pitch
        inside = (columns >= 0) & (columns < lattice.columns) & (rows >= 0) & (rows < lattice.rows)
        np.subtract.at(left, (rows * lattice.columns + columns)[inside], found[inside])
    # What a pass missed, in a corner or under a zone, the next would miss too. Each round would send for it.
    left = np.minimum(left, masses * factors[_passes(lattice, past)] // max(factors[0], 1))
    # Less than this is a sliver between lanes, or the sampling's noise.
    return ints(np.where((left * DREGS_DIVISOR > masses) & (lattice.masks > 0), left, 0))


class LaneProblem(NamedTuple):
    lattice: Lattice
    tiles: Tiles
    vehicles: list[int]  # those that can get to any probability
    floors: Ints  # by vehicle: the price of a step's flight time, which is 0 where alpha is 1
    overheads: list[int]  # by vehicle: what taking off at all costs, as a length
    is_plain: bool  # no step takes more or less than its length


def _hardest_step(tiles: Tiles, index: int) -> int:
    """Along a row or a column."""
    efforts, heights = tiles.efforts[index], tiles.heights.reshape(tiles.rows, tiles.columns)
    rise = max(int(abs(np.diff(heights, axis=axis)).max(initial=0)) for axis in (0, 1))
    return max(int(efforts[:UP:2].max()), rise * int(efforts[UP:].max()) >> EFFORT_BITS)


def _steps_to_see_all(tiles: Tiles) -> int:
    """Ample, with the ways from lane to lane."""
    passes = int((tiles.factors * _LEAST_PASS_DIVISOR > tiles.factors[0]).sum())
    return passes * int(np.count_nonzero(tiles.values > 0)) * 3 // 2


def _needed_flights(flights: Flights, tiles: Tiles, able: list[int]) -> list[int]:
    """Without the later flights, where the earlier ones have range enough for the whole map."""
    kept, steps_left = list[int](), _steps_to_see_all(tiles)

    def number(index: int) -> int:
        return index - flights.of_vehicle[index].start

    for _, group in groupby(sorted(able, key=number), key=number):
        if kept and steps_left <= 0:
            break
        for index in group:
            kept.append(index)
            spare = int(tiles.budgets[index]) - int(round_trips(tiles, index)[tiles.values > 0].max())
            steps_left -= max(spare, 0) // (_hardest_step(tiles, index) + int(tiles.corners[index]) // 2)
    return sorted(kept)


def _useful_budget(tiles: Tiles, index: int, sharers: int) -> int:
    """The range, less the allowances that every walk has, and no more than the map has use for."""
    reach = int(tiles.budgets[index])
    trips = round_trips(tiles, index)[tiles.values > 0]
    # With no limit to share the work out by, each takes an equal part.
    steps = _steps_to_see_all(tiles) // (sharers if reach == _FAR else 1) + 8
    corner = int(tiles.corners[index])
    ample = 2 * int(trips[trips <= reach].max()) + steps * (2 * _hardest_step(tiles, index) + corner)
    return max(min(reach - _FIXED_ALLOWANCES * corner, ample), int(trips.min()))


def _overhead(flights: Flights, index: int) -> int:
    model, anchor = flights.models[index], flights.snapshot.anchors[index]
    vertical = model.climb_time(anchor.place) + model.descent_time(anchor.place)
    return 0 if anchor.airborne else vertical * model.vehicle.speed // MILLI


class _Ends:
    """The rows of lengths between the tiles and where the vehicles are, or will land."""

    def __init__(self, flights: Flights, lattice: Lattice, relief: Relief, efforts: Ints, limit: int) -> None:
        self._flights, self._lattice, self._relief, self._efforts = flights, lattice, relief, efforts
        self._lengths = cache(
            partial(distances_from, lattice=lattice, airspace=flights.situation.airspace, limit=limit)
        )
        self.rows: dict[object, Ints] = {}

    def row(self, index: int, place: Point | None, sign: int) -> int:
        """From the place, or with a sign of -1 to it."""
        model, efforts = self._flights.models[index], self._efforts[index]
        key = (
            (place,)
            if not place or model.is_plain
            else (place, sign, model.vehicle.speed, model.vehicle.top_speed, efforts.tobytes())
        )
        if key not in self.rows:
            self.rows[key] = self._lengths(place).copy()
            if place and not model.is_plain:
                weigh_distances(
                    self._relief,
                    model.performance,
                    efforts,
                    *place,
                    sign,
                    self._lattice.places,
                    self.rows[key],
                )
        return list(self.rows).index(key)


def lane_problem_of(flights: Flights, coverage: Coverage) -> LaneProblem:
    """`coverage` takes in what has been seen so far."""
    job, airspace, indices = flights.job, flights.situation.airspace, range(len(flights.vehicles))
    starts = [anchor.place for anchor in flights.snapshot.anchors]
    homes = [home.place for home in flights.situation.homes]
    ranges = [range_of(flights, index) for index in indices]
    reaches = [max(reach_of(flights, index), 0) for index in indices]
    lattice, masses = tiles_of(job, airspace, list(zip(starts, reaches, strict=True)))
    relief, diagonal = relief_of(flights.mission), isqrt(2 * job.swath**2) + 1
    efforts = ints([efforts_of(model, job.swath, diagonal) for model in flights.models])
    ends = _Ends(flights, lattice, relief, efforts, max(reaches))
    entries = [ends.row(index, place, 1) for index, place in enumerate(starts)]
    exits = [ends.row(index, place, -1) for index, place in enumerate(homes)]
    factors = pass_factors(job.detection)
    ys, xs = np.divmod(np.arange(len(masses), dtype=np.int64), lattice.columns)
    tiles = Tiles(
        values=_unseen(lattice, masses, factors, coverage, past_sweeps(flights.snapshot)),
        masks=lattice.masks,
        xs=xs,
        ys=ys,
        columns=lattice.columns,
        rows=lattice.rows,
        factors=factors,
        straight=job.swath,
        is_level=not flights.mission.terrain,
        heights=surface_heights(relief, lattice.places),
        efforts=efforts,
        distances=ints(list(ends.rows.values())),
        entries=ints(entries),
        exits=ints(exits),
        budgets=ints(ranges),
        corners=ints([one.allowance * one.speed // MILLI for one in flights.vehicles]),
    )
    vehicles = [index for index in indices if tiles.values[round_trips(tiles, index) <= ranges[index]].any()]
    vehicles = _needed_flights(flights, tiles, vehicles)
    budgets = [_useful_budget(tiles, index, len(vehicles)) if index in vehicles else -1 for index in indices]
    time_price = 0
    if team_time(flights) and job.alpha:
        time_price = (MILLION - job.alpha) * CERTAIN * MILLI * job.swath // (job.alpha * team_time(flights))
    floors = ints([min(time_price // vehicle.speed, CERTAIN) for vehicle in flights.vehicles])
    return LaneProblem(
        lattice,
        tiles._replace(budgets=ints(budgets)),
        vehicles,
        floors,
        [_overhead(flights, index) for index in indices],
        all(model.is_plain for model in flights.models),
    )
