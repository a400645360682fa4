"""The `vns` solver for real search missions: lanes one swath apart, where they find the most."""

from itertools import groupby

import numpy as np

from uav_planner.kinds.search.coverage import FACTOR_BITS, MOST_PASSES
from uav_planner.kinds.search.efforts import UP
from uav_planner.kinds.search.lane_problem import LaneProblem
from uav_planner.kinds.search.lanes import PARTS, Stage, anneal
from uav_planner.kinds.search.seeding import best_tiles, by_blocks, by_strips, round_trips
from uav_planner.kinds.search.walks import LONGEST_DRAFT, Walks, lay
from uav_planner.model.geometry import Point
from uav_planner.model.plan import Settings
from uav_planner.model.units import CERTAIN
from uav_planner.numerics.compiled import Ints, filled, ints
from uav_planner.numerics.integers import cooling
from uav_planner.numerics.rng import new_rng
from uav_planner.planning.progress import report_progress

_WORK_PER_STEP, _MOST_WORK = 180_000, 800_000_000
# Each first walk gets this fraction of the work, and the best of them the rest.
_TRIAL_DIVISOR = 8
# In 1024ths: temperatures, of the price; and the worth of coming first, of a tile's value.
_HOT, _COOL, _EARLY_BONUS = 220, 30, 350
_HALVINGS = 6
# A right-angled turn misses about this fraction of its tile.
_CORNER_DIVISOR = 12
# Over this many tiles in a row with nothing to be seen, it flies straight.
_WORTH_A_SHORTCUT = 3


class _Annealer:
    work_done = work_due = 0

    def __init__(self, problem: LaneProblem, wanted: Ints, marginal: int, seed: int) -> None:
        self._problem, self._tiles, self._rng = problem, problem.tiles, new_rng(seed)
        first_pass = int(problem.tiles.factors[0])
        mean = int(problem.tiles.values[wanted].sum()) * first_pass // len(wanted) >> FACTOR_BITS
        self._least_prices = np.maximum(problem.floors, mean // 512 + 1)
        self._first_price = marginal * first_pass * 7 // 8 >> FACTOR_BITS

    def begin(self, corners: dict[int, list[int]]) -> Walks:
        tiles, count, area = self._tiles, len(self._tiles.budgets), len(self._tiles.values)
        walks = Walks(
            tiles=filled((count, int(tiles.budgets.max() // tiles.efforts[:, :UP].min()) + 300)),
            sizes=filled(count),
            lengths=filled(count),
            prices=np.maximum(self._least_prices, self._first_price),
            passes=filled(area),
            visitor=filled(area),
            ahead=filled(PARTS),
            draft=filled(LONGEST_DRAFT),
            rng=self._rng,
            work=filled(1),
        )
        for vehicle in self._problem.vehicles:
            in_reach = round_trips(tiles, vehicle) <= tiles.budgets[vehicle]
            usable = [tile for tile in corners[vehicle] if in_reach[tile]]
            if len(usable) < 2:
                usable = [int(np.argmax(np.where(in_reach, tiles.values // (1 + 3 * walks.passes), -1)))]
            lay(tiles, walks, vehicle, ints(usable), filled(area), filled(area))
        return walks

    def _reprice(self, walks: Walks, vehicle: int, change: int) -> None:
        """By 1024ths."""
        price = walks.prices[vehicle] * (1024 + change) // 1024 + (change > 0)
        walks.prices[vehicle] = min(max(price, self._least_prices[vehicle]), CERTAIN)

    def _each_vehicle(self, walks: Walks, stage: Stage) -> None:
        vehicles, weights = self._problem.vehicles, walks.sizes + 20
        for vehicle in vehicles:
            share = stage.work * int(weights[vehicle]) // int(weights[vehicles].sum())
            anneal(self._tiles, walks, stage._replace(work=share), vehicle)
            if stage.overrun:
                over = int(walks.lengths[vehicle] - self._tiles.budgets[vehicle])
                self._reprice(walks, vehicle, min(max((over << 9) // stage.overrun, -160), 256))

    def _trim(self, walks: Walks, vehicle: int) -> None:
        """Raise the price until the walk fits its budget; ever faster, as it may have sunk very low."""
        for attempt in range(40):
            if walks.lengths[vehicle] <= self._tiles.budgets[vehicle]:
                return
            self._reprice(walks, vehicle, 64 + 8 * attempt)
            anneal(self._tiles, walks, Stage(100 * int(walks.sizes[vehicle]), 0, 0, _EARLY_BONUS), vehicle)

    def cool(self, walks: Walks, work: int, hot: int) -> Walks:
        """An annealed copy, which fits the budgets."""
        walks, heats = Walks(*(array.copy() for array in walks)), cooling(hot, _COOL, _HALVINGS)
        work //= len(heats) + 2
        for number, heat in enumerate(heats):
            overrun = self._tiles.straight * (28 - 24 * number // len(heats))
            self._each_vehicle(walks, Stage(work, heat, overrun, _EARLY_BONUS))
            self.work_done += work
            report_progress(self.work_done, self.work_due)
        prices = walks.prices.copy()
        for heat, discount in ((_COOL, 256), (0, 512)):
            # At the hard limit a low price uses up what is left of each budget.
            for vehicle in self._problem.vehicles:
                self._trim(walks, vehicle)
                walks.prices[vehicle] = prices[vehicle]
                self._reprice(walks, vehicle, -discount)
            self._each_vehicle(walks, Stage(work, heat, 0, _EARLY_BONUS * (heat > 0)))
        return walks._replace(prices=prices)

    def _finds(self, walks: Walks, vehicle: int) -> tuple[Ints, Ints]:
        """A walk, and what each step finds if the passes over a tile share its probability equally."""
        walk = walks.tiles[vehicle, : walks.sizes[vehicle]]
        passes = walks.passes[walk]
        shares = np.cumsum(self._tiles.factors)[np.minimum(passes - 1, MOST_PASSES)]
        return walk, ints(self._tiles.values[walk] * shares // passes >> FACTOR_BITS)

    def worth(self, walks: Walks) -> int:
        total, longest = 0, int(walks.sizes.max())
        for vehicle in self._problem.vehicles:
            walk, finds = self._finds(walks, vehicle)
            total += int(finds.sum()) - int(finds[1:-1][np.diff(walk, 2) != 0].sum()) // _CORNER_DIVISOR
            total += (
                int(np.cumsum(finds).sum() + finds.sum() * (longest - len(walk))) // longest * _EARLY_BONUS
                >> 10
            )
            total -= int(self._problem.floors[vehicle]) * int(walks.lengths[vehicle]) // self._tiles.straight
        return total

    def points(self, walks: Walks, vehicle: int) -> list[Point]:
        """The walk, its likelier end first; or nothing, if the flight costs more than it finds."""
        tiles, length, (walk, finds) = self._tiles, int(walks.lengths[vehicle]), self._finds(walks, vehicle)
        cost = int(self._problem.floors[vehicle]) * (length + self._problem.overheads[vehicle])
        if int(finds.sum()) * tiles.straight <= cost:
            np.subtract.at(walks.passes, walk, 1)
            return []
        entry, home = tiles.distances[tiles.entries[vehicle]], tiles.distances[tiles.exits[vehicle]]
        turned = length + entry[walk[-1]] + home[walk[0]] - entry[walk[0]] - home[walk[-1]]
        is_late = np.cumsum(finds[::-1]).sum() > np.cumsum(finds).sum()
        # In wind or on a slope the other way round is another flight, which the annealing has judged.
        if is_late and self._problem.is_plain and turned <= min(tiles.budgets[vehicle], length * 101 // 100):
            walk = walk[::-1]
        runs = ([*run] for _, run in groupby(walk.tolist(), key=lambda tile: tiles.values[tile] > 0))
        kept = (run for run in runs if tiles.values[run[0]] or len(run) < _WORTH_A_SHORTCUT)
        return [self._problem.lattice.centre(tile) for run in kept for tile in run]


def lay_lanes(problem: LaneProblem, settings: Settings) -> dict[int, list[Point]]:
    """For each vehicle that searches, the centres of the tiles that it is to fly through."""
    tiles, vehicles = problem.tiles, problem.vehicles
    wanted, marginal = best_tiles(
        tiles, vehicles, (int(problem.floors.min()) << FACTOR_BITS) // int(tiles.factors[0])
    )
    if not len(wanted):
        return {}
    steps = min(int(tiles.budgets[vehicles].sum()) // tiles.straight, 4 * len(wanted)) + 100
    work = int(min(_WORK_PER_STEP * steps, _MOST_WORK) * settings.effort)
    annealer = _Annealer(problem, wanted, marginal, settings.seed)
    annealer.work_due = work
    # Large squares overrun long lanes, and small ones put the likeliest ground first. A lawnmower is
    # hard to better on even ground, where heat would only spoil it.
    starts = [(by_blocks(tiles, wanted, vehicles, 5), _HOT), (by_blocks(tiles, wanted, vehicles, 40), _HOT)]
    starts += [(by_strips(tiles, wanted, vehicles, by_rows), _HOT // 3) for by_rows in (True, False)]
    trials = [
        (annealer.cool(annealer.begin(corners), work // _TRIAL_DIVISOR, hot), hot) for corners, hot in starts
    ]
    best, hot = max(trials, key=lambda trial: annealer.worth(trial[0]))
    best = max(
        best, annealer.cool(best, work - len(starts) * work // _TRIAL_DIVISOR, hot), key=annealer.worth
    )
    return {vehicle: annealer.points(best, vehicle) for vehicle in vehicles}
