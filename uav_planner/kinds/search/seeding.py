"""First walks for the annealing, which mends lanes well but never finds a far hotspot by itself."""

from math import isqrt

import numpy as np

from uav_planner.airspace.paths import NO_PATH
from uav_planner.kinds.search.walks import Tiles
from uav_planner.numerics.compiled import Ints, filled, ints

_FIRST_BLOCKS = 10
_MOST_BLOCKS = 4000


def _mow(tiles: Tiles, chosen: Ints, here: int, by_rows: bool) -> list[int]:
    """The ends of lanes over these tiles, to and fro, beginning at the side nearer to `here`."""
    across, along = (tiles.ys, tiles.xs) if by_rows else (tiles.xs, tiles.ys)
    chosen = chosen[np.lexsort((along[chosen], across[chosen]))]
    breaks = np.flatnonzero(np.diff(across[chosen])) + 1
    lanes = list(zip(chosen[[0, *breaks]].tolist(), chosen[[*(breaks - 1), -1]].tolist(), strict=True))
    if abs(across[lanes[-1][0]] - across[here]) < abs(across[lanes[0][0]] - across[here]):
        lanes.reverse()
    corners = [here]
    for lane in lanes:
        corners += sorted(lane, key=lambda tile: abs(along[tile] - along[corners[-1]]))
    return corners[1:]


class _Blocks:
    """The tiles that are worth seeing, in squares, each to be mown by one vehicle."""

    def __init__(self, tiles: Tiles, wanted: Ints, side: int) -> None:
        self._tiles = tiles
        numbers = tiles.ys[wanted] // side * tiles.columns + tiles.xs[wanted] // side
        order = np.argsort(numbers, kind="stable")
        starts = np.flatnonzero(np.diff(numbers[order], prepend=-1))
        self.members = np.split(wanted[order], starts[1:])
        self.masses = np.add.reduceat(tiles.values[wanted[order]], starts)
        self._counts = np.diff([*starts, len(wanted)])
        self._xs, self._ys = (
            np.add.reduceat(axis[wanted[order]], starts) // self._counts for axis in (tiles.xs, tiles.ys)
        )
        self._starts, self._sorted, self._side = starts, wanted[order], side

    def _nearest(self, place: int) -> Ints:
        """In steps."""
        return ints(
            np.minimum.reduceat(self._tiles.distances[place][self._sorted], self._starts)
            // self._tiles.straight
        )

    def _gaps(self, block: int) -> Ints:
        dx, dy = abs(self._xs - self._xs[block]), abs(self._ys - self._ys[block])
        return ints(np.maximum(np.maximum(dx, dy) + np.minimum(dx, dy) * 2 // 5 - self._side // 2, 0))

    def _greedy(self, first: int, entry: Ints, home: Ints, budget: int) -> tuple[int, list[int]]:
        masses, gaps, block, route, total = self.masses.copy(), entry, first, [], 0
        while masses[block] and gaps[block] + home[block] < budget:
            done = min(self._counts[block], budget - gaps[block] - home[block])
            total += int(masses[block] * done // self._counts[block])
            budget -= gaps[block] + done
            route.append(block)
            masses[block], gaps = 0, self._gaps(block)
            block = int(np.argmax(np.where(gaps + home < budget, masses // (gaps + self._counts), -1)))
        return total, route

    def take_best(self, vehicle: int) -> list[int]:
        """The best of the greedy routes from several first blocks."""
        entry, home = self._nearest(self._tiles.entries[vehicle]), self._nearest(self._tiles.exits[vehicle])
        budget = int(self._tiles.budgets[vehicle] // self._tiles.straight) + 1
        promise = self.masses // self._counts * np.maximum(budget - entry - home, 0)
        firsts = [int(np.argmax(np.where(promise > 0, self.masses // (entry + self._counts), -1)))]
        while promise.any() and len(firsts) < _FIRST_BLOCKS:
            firsts.append(int(np.argmax(promise)))
            promise[self._gaps(firsts[-1]) <= 2 * self._side] = 0
        route = max(
            (self._greedy(first, entry, home, budget) for first in firsts), key=lambda option: option[0]
        )[1]
        self.masses[route] = 0
        return route


def _entry_tile(tiles: Tiles, vehicle: int) -> int:
    return int(np.argmin(tiles.distances[tiles.entries[vehicle]]))


def round_trips(tiles: Tiles, vehicle: int) -> Ints:
    return ints(
        np.minimum(tiles.distances[tiles.entries[vehicle]] + tiles.distances[tiles.exits[vehicle]], NO_PATH)
    )


def by_blocks(tiles: Tiles, wanted: Ints, vehicles: list[int], each: int) -> dict[int, list[int]]:
    """Each vehicle mows about `each` squares, one after another, wherever the most is to be had."""
    share = min(int(tiles.budgets[vehicles].max() // tiles.straight), len(wanted) // len(vehicles) + 1)
    blocks = _Blocks(tiles, wanted, max(isqrt(share // each), isqrt(len(wanted) // _MOST_BLOCKS), 1))
    corners: dict[int, list[int]] = {}
    for vehicle in sorted(vehicles, key=lambda vehicle: (tiles.budgets[vehicle], vehicle)):
        walk = [_entry_tile(tiles, vehicle)]
        for block in blocks.take_best(vehicle):
            walk += _mow(tiles, blocks.members[block], walk[-1], by_rows=True)
        corners[vehicle] = walk
    return corners


def by_strips(tiles: Tiles, wanted: Ints, vehicles: list[int], by_rows: bool) -> dict[int, list[int]]:
    """The usual lawnmower, with a strip for each vehicle as wide as its budget allows."""
    across = tiles.ys if by_rows else tiles.xs
    wanted = wanted[np.argsort(across[wanted], kind="stable")]
    order = sorted(vehicles, key=lambda vehicle: (across[_entry_tile(tiles, vehicle)], vehicle))
    shares = np.cumsum(tiles.budgets[order] // tiles.straight + 1)
    cuts = np.searchsorted(across[wanted], across[wanted[shares[:-1] * len(wanted) // shares[-1]]])
    return {
        vehicle: [
            _entry_tile(tiles, vehicle),
            *(_mow(tiles, strip, _entry_tile(tiles, vehicle), by_rows) if len(strip) else []),
        ]
        for vehicle, strip in zip(order, np.split(wanted, cuts), strict=True)
    }


def best_tiles(tiles: Tiles, vehicles: list[int], least: int) -> tuple[Ints, int]:
    """The best tiles that the budgets could cover, and the value of the last of them."""
    in_reach = filled(len(tiles.values))
    for vehicle in vehicles:
        in_reach |= round_trips(tiles, vehicle) <= tiles.budgets[vehicle]
    values = tiles.values * in_reach
    capacity = sum(int(tiles.budgets[vehicle]) // tiles.straight + 1 for vehicle in vehicles)
    worthwhile = np.sort(values[values > least])[::-1]
    if not len(worthwhile):
        return ints([]), 0
    marginal = int(worthwhile[min(capacity, len(worthwhile) - 1)])
    return ints(np.flatnonzero(values >= max(marginal * 7 // 8, least + 1))), marginal
