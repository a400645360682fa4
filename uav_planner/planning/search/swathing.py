"""The `vns` solver for real search missions: lanes one swath apart, where they find the most."""

from collections.abc import Sequence
from math import isqrt

import numpy as np

from uav_planner.airspace.itinerary import vertical_time
from uav_planner.model.geometry import Point
from uav_planner.model.plan import Settings
from uav_planner.model.units import CERTAIN, MILLI, MILLION, UNLIMITED
from uav_planner.numerics.compiled import Ints, filled, ints
from uav_planner.numerics.dice import new_dice
from uav_planner.numerics.integers import cooling
from uav_planner.planning.search.coverage import FACTOR_BITS, MOST_PASSES, Coverage, pass_factors, sweeps_of
from uav_planner.planning.search.flights import Flights
from uav_planner.planning.search.grid import Lattice
from uav_planner.planning.search.lanes import LONGEST_DRAFT, Stage, Tiles, Walks, anneal, lay
from uav_planner.planning.search.seeding import best_tiles, by_blocks, by_strips, round_trips
from uav_planner.planning.search.tiles import distances_from, tiles_of

_WORK_PER_STEP, _MOST_WORK = 200_000, 900_000_000
# Each of the three first walks gets this fraction of the work, and the best of them the rest.
_TRIAL_DIVISOR = 8
# In 1024ths: temperatures, of the price; and the worth of coming first, of a tile's value.
_HOT, _COOL, _HASTE = 220, 30, 100
_FAR = 1 << 38  # mm; stands for an unlimited range


def flying_time(flights: Flights, index: int) -> int:
    anchor = flights.snapshot.anchors[index]
    return min(anchor.budget, flights.mission.deadline - anchor.time)


def team_time(flights: Flights) -> int:
    """What airborne time is a share of in the score; 0 where it is unlimited, and so costs nothing."""
    times = [max(flying_time(flights, index), 0) for index in range(len(flights.vehicles))]
    return sum(times) if max(times) < UNLIMITED // 2 else 0


def range_of(flights: Flights, index: int) -> int:
    """The length that a vehicle can fly in its layer."""
    vehicle, anchor = flights.vehicles[index], flights.snapshot.anchors[index]
    vertical = vertical_time(vehicle, anchor.height, vehicle.altitude) + vertical_time(
        vehicle, vehicle.altitude, 0
    )
    return (
        min((flying_time(flights, index) - vertical) * vehicle.speed // MILLI, _FAR)
        if flights.may_search(index)
        else -1
    )


def sweep_the_past(flights: Flights, coverage: Coverage) -> list[tuple[Ints, Ints, Ints]]:
    """Take in the ground that has been seen, or will have been at the anchors."""
    sweeps = list(flights.snapshot.facts.sweeps)
    for anchor in flights.snapshot.anchors:
        sweeps += [sweep for _, sweep in sweeps_of(anchor.vehicle, anchor.approach, _FAR, opens=False)]
    return [batch for sweep in sweeps for batch in coverage.sweep(sweep)]


def _unseen(lattice: Lattice, masses: Ints, seen: Sequence[tuple[Ints, Ints, Ints]]) -> Ints:
    left = masses.copy()
    for xs, ys, found in seen:
        columns, rows = (xs - lattice.corner.x) // lattice.pitch, (ys - lattice.corner.y) // lattice.pitch
        inside = (columns >= 0) & (columns < lattice.columns) & (rows >= 0) & (rows < lattice.rows)
        np.subtract.at(left, (rows * lattice.columns + columns)[inside], found[inside])
    # What is left of a tile that has been flown through is its corners and the sampling's noise.
    return ints(np.where((left * 12 > masses) & (lattice.masks > 0), left, 0))


class _Search:
    def __init__(self, flights: Flights, seen: Sequence[tuple[Ints, Ints, Ints]], seed: int) -> None:
        job, anchors, airspace = flights.job, flights.snapshot.anchors, flights.ground.airspace
        ranges = [range_of(flights, index) for index in range(len(anchors))]
        self.lattice, masses = tiles_of(
            job,
            airspace,
            [(anchor.place, max(reach, 0)) for anchor, reach in zip(anchors, ranges, strict=True)],
        )
        ends = [anchor.place for anchor in anchors], [home.place for home in flights.ground.homes]
        places = list(dict.fromkeys([*ends[0], *ends[1]]))
        ys, xs = np.divmod(np.arange(len(masses), dtype=np.int64), self.lattice.columns)
        tiles = Tiles(
            _unseen(self.lattice, masses, seen),
            self.lattice.masks,
            xs,
            ys,
            self.lattice.columns,
            self.lattice.rows,
            pass_factors(job.detection),
            job.swath,
            isqrt(2 * job.swath**2) + 1,
            ints([distances_from(place, self.lattice, airspace) for place in places]),
            ints([places.index(place) for place in ends[0]]),
            ints([places.index(place) for place in ends[1]]),
            ints(ranges),
        )
        self.vehicles = [
            index
            for index, reach in enumerate(ranges)
            if ((round_trips(tiles, index) <= reach) & (tiles.values > 0)).any()
        ]
        self.tiles = tiles._replace(budgets=self._budgets(flights, tiles))
        # With alpha below 1, flight time has a price of its own, for each step of each vehicle.
        time_price = (
            (MILLION - job.alpha)
            * CERTAIN
            * MILLI
            * job.swath
            // max(job.alpha, 1)
            // (team_time(flights) or UNLIMITED**2)
        )
        self.floors = ints([min(time_price // vehicle.speed, CERTAIN) for vehicle in flights.vehicles])
        self._dice = new_dice(seed)

    def _budgets(self, flights: Flights, tiles: Tiles) -> Ints:
        """The ranges, less the rounding of each lane's time, and no more than the map has use for."""
        passes = 1 if flights.job.detection == MILLION else int((tiles.factors * 50 > tiles.factors[0]).sum())
        budgets = tiles.budgets.copy()
        for index in self.vehicles:
            trips = round_trips(tiles, index)[tiles.values > 0]
            ample = (
                int(trips[trips <= budgets[index]].max())
                + (passes * len(trips) * 3 // 2 + 8) * tiles.straight
            )
            if budgets[index] == _FAR:
                # Without a limit to share the work out by, each takes an equal part.
                ample = (
                    2 * int(trips[trips <= _FAR].max())
                    + (passes * len(trips) * 3 // 2 // len(self.vehicles) + 8) * tiles.straight
                )
            rounding = (
                min(budgets[index], ample) // tiles.straight // 4 * flights.vehicles[index].speed // MILLI
            )
            budgets[index] = max(min(budgets[index] - rounding, 2 * ample), int(trips.min()))
        return budgets

    def begin(self, corners: dict[int, list[int]], price: int) -> Walks:
        tiles, count = self.tiles, len(self.tiles.budgets)
        room = int(tiles.budgets[self.vehicles].max() // tiles.straight) + 300
        spare = [filled(len(tiles.values)) for _ in range(4)]
        walks = Walks(
            filled((count, room)),
            filled(count),
            filled(count),
            np.maximum(self.floors, price),
            spare[0],
            spare[1],
            filled(LONGEST_DRAFT),
            self._dice,
            filled(1),
        )
        for vehicle in self.vehicles:
            trips = round_trips(tiles, vehicle)
            usable = [tile for tile in corners[vehicle] if trips[tile] <= tiles.budgets[vehicle]]
            if len(usable) < 2:
                usable = [
                    int(
                        np.argmax(
                            np.where(
                                trips <= tiles.budgets[vehicle], tiles.values // (1 + 3 * walks.passes), -1
                            )
                        )
                    )
                ]
            lay(tiles, walks, vehicle, ints(usable), spare[2], spare[3])
        return walks

    def anneal(self, walks: Walks, work: int, hot: int, cool: int, least_price: int, haste: int = 0) -> None:
        tiles, heats = self.tiles, cooling(hot, cool, 6)
        for number, heat in enumerate([*heats, cool, 0]):
            is_last = number >= len(heats)
            give = 0 if is_last else tiles.straight * (4 + 24 * (len(heats) - number) // len(heats))
            weights = walks.sizes + 20
            for vehicle in self.vehicles:
                if is_last:
                    self._trim(walks, vehicle)
                    walks.prices[vehicle] = max(walks.prices[vehicle] * 3 // 4, self.floors[vehicle], 1)
                share = work // (len(heats) + 2) * int(weights[vehicle]) // int(weights[self.vehicles].sum())
                anneal(tiles, walks, Stage(share, heat, give, haste), vehicle)
                if give:
                    strain = min(
                        max((int(walks.lengths[vehicle] - tiles.budgets[vehicle]) << 9) // give, -160), 256
                    )
                    walks.prices[vehicle] = min(
                        max(walks.prices[vehicle] * (1024 + strain) >> 10, self.floors[vehicle], least_price),
                        CERTAIN,
                    )

    def _trim(self, walks: Walks, vehicle: int) -> None:
        """Raise the price until the walk fits its budget."""
        price = walks.prices[vehicle]
        for _ in range(40):
            if walks.lengths[vehicle] <= self.tiles.budgets[vehicle]:
                break
            walks.prices[vehicle] = min(walks.prices[vehicle] * 17 // 16 + 1, CERTAIN)
            anneal(self.tiles, walks, Stage(100 * int(walks.sizes[vehicle]), 0, 0, 0), vehicle)
        walks.prices[vehicle] = price

    def worth(self, walks: Walks) -> int:
        """What the walks find, less the price of time and the corners of tiles that turns cut off."""
        found = np.concatenate([[0], np.cumsum(self.tiles.factors)])[np.minimum(walks.passes, MOST_PASSES)]
        total = int((self.tiles.values * found >> FACTOR_BITS).sum())
        for vehicle in self.vehicles:
            walk = walks.tiles[vehicle, : walks.sizes[vehicle]]
            turns = walk[1:-1][np.diff(walk, 2) != 0]
            total -= int(self.tiles.values[turns].sum()) * int(self.tiles.factors[0]) // 12 >> FACTOR_BITS
            total -= int(self.floors[vehicle]) * int(walks.lengths[vehicle]) // self.tiles.straight
        return total

    def finish(self, walks: Walks, vehicle: int, overhead: int) -> list[Point]:
        """The walk's points, the likelier end first. None, if the flight finds less than it costs."""
        tiles, walk = self.tiles, walks.tiles[vehicle, : walks.sizes[vehicle]]
        values = (
            tiles.values[walk] * tiles.factors[np.minimum(walks.passes[walk] - 1, MOST_PASSES)] >> FACTOR_BITS
        )
        own = np.bincount(walk, minlength=len(walks.passes))
        unshared = int(
            (tiles.values[(own > 0) & (own == walks.passes)] * tiles.factors[0] >> FACTOR_BITS).sum()
        )
        if (
            max(int(values.sum()), unshared)
            <= int(self.floors[vehicle]) * int(walks.lengths[vehicle] + overhead) // tiles.straight
        ):
            walks.passes[:] -= own
            return []
        entry, home = tiles.distances[tiles.entries[vehicle]], tiles.distances[tiles.exits[vehicle]]
        turned = walks.lengths[vehicle] + entry[walk[-1]] + home[walk[0]] - entry[walk[0]] - home[walk[-1]]
        lateness = int(((values >> 12) * (2 * np.arange(len(walk)) - len(walk) + 1)).sum())
        if lateness > 0 and turned <= min(tiles.budgets[vehicle], walks.lengths[vehicle] * 101 // 100):
            walk = walk[::-1]
        return [self.lattice.centre(tile) for tile in walk.tolist()]


def lay_lanes(
    flights: Flights, seen: Sequence[tuple[Ints, Ints, Ints]], settings: Settings
) -> list[list[Point]]:
    """For each vehicle, the centres of the tiles that it is to fly through."""
    search, nothing = _Search(flights, seen, settings.seed), [list[Point]() for _ in flights.vehicles]
    tiles, vehicles = search.tiles, search.vehicles
    first_pass = int(tiles.factors[0])
    wanted, marginal = (
        best_tiles(tiles, vehicles, (int(search.floors.min()) << FACTOR_BITS) // max(first_pass, 1))
        if vehicles
        else (ints([]), 0)
    )
    if not len(wanted) or not flights.job.alpha:
        return nothing
    price = max(marginal * first_pass * 7 // 8 >> FACTOR_BITS, 1)
    least_price = max(int(tiles.values[wanted].sum()) * first_pass // len(wanted) // 512 >> FACTOR_BITS, 1)
    steps = min(int(tiles.budgets[vehicles].sum()) // tiles.straight, 4 * len(wanted)) + 100
    work = int(min(_WORK_PER_STEP * steps, _MOST_WORK) * settings.effort)
    # A lawnmower is hard to better on even ground, and heat would only spoil it.
    starts = [(by_blocks(tiles, wanted, vehicles), _HOT)]
    starts += [(by_strips(tiles, wanted, vehicles, by_rows), _HOT // 3) for by_rows in (True, False)]
    trials = []
    for corners, hot in starts:
        trials.append((walks := search.begin(corners, max(price, least_price)), hot))
        search.anneal(walks, work // _TRIAL_DIVISOR, hot, _COOL, least_price)
    best, hot = max(trials, key=lambda trial: search.worth(trial[0]))
    again = Walks(*(array.copy() for array in best))
    again.prices[:] = np.minimum(again.prices * 16 // 9, CERTAIN)
    search.anneal(again, work - 3 * work // _TRIAL_DIVISOR, hot, _COOL, least_price, _HASTE)
    best = again if search.worth(again) >= search.worth(best) - abs(search.worth(best)) // 500 else best
    for index in vehicles:
        vehicle, anchor = flights.vehicles[index], flights.snapshot.anchors[index]
        climbing = vertical_time(vehicle, 0, vehicle.altitude) + vertical_time(vehicle, vehicle.altitude, 0)
        nothing[index] = search.finish(
            best, index, 0 if anchor.airborne else climbing * vehicle.speed // MILLI
        )
    return nothing
