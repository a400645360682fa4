"""The exact 0-1 knapsack, by dynamic programming outwards from the greedy solution's last item."""

from collections.abc import Sequence

import numpy as np


def best_choice(payoffs: Sequence[float], costs: Sequence[int], budget: int) -> list[int]:
    """The indices of the items with the most payoff whose costs fit the budget."""
    items = [index for index, cost in enumerate(costs) if cost <= budget and payoffs[index] > 0]
    items.sort(key=lambda index: -payoffs[index] / costs[index] if costs[index] else -np.inf)
    split = int(np.searchsorted(np.cumsum([costs[index] for index in items]), budget, side="right"))
    if split == len(items):
        return sorted(items)
    # Each state is the greedy solution with some items flipped. A trail says which.
    weights = np.array([sum(costs[index] for index in items[:split])])
    gains, trails = np.zeros(1), np.array([-1])
    flips: list[tuple[int, int]] = []  # the item, and the trail before it
    best_gain, best_trail, low, high = 0.0, -1, split - 1, split
    tolerance = 1e-12 * sum(payoffs[index] for index in items)

    def rate(position: int, beyond: float) -> float:
        index = items[position] if 0 <= position < len(items) else None
        return beyond if index is None or not costs[index] else payoffs[index] / costs[index]

    while len(weights) and (low >= 0 or high < len(items)):
        adding = high < len(items) and (low < 0 or high - split <= split - 1 - low)
        item, sign = (items[high], 1) if adding else (items[low], -1)
        low, high = (low, high + 1) if adding else (low - 1, high)
        weights = np.concatenate([weights, weights + sign * costs[item]])
        gains = np.concatenate([gains, gains + sign * payoffs[item]])
        order = np.lexsort((-gains, weights))
        undominated = np.concatenate([[True], gains[order][1:] > np.maximum.accumulate(gains[order])[:-1]])
        order = order[undominated]
        room = budget - weights[order]
        ceiling = gains[order] + room * np.where(room >= 0, rate(high, 0.0), rate(low, 1e200))
        order = order[ceiling > best_gain + tolerance]
        flipped, trails = order >= len(trails), trails[order % len(trails)]
        first_new = len(flips)
        flips += [(item, trail) for trail in trails[flipped].tolist()]
        trails[flipped] = np.arange(first_new, len(flips))
        weights, gains = weights[order], gains[order]
        fitting = int(np.searchsorted(weights, budget, side="right"))
        if fitting and gains[fitting - 1] > best_gain:
            best_gain, best_trail = gains[fitting - 1], int(trails[fitting - 1])
    chosen = set(items[:split])
    while best_trail >= 0:
        item, best_trail = flips[best_trail]
        chosen ^= {item}
    return sorted(chosen)
