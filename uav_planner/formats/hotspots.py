"""Makes the hotspot maps of Saha et al. from a seed."""

import math
import random


def hotspot_map(size: int, seed: int, hotspots: int = 2, within: int | None = None) -> list[list[float]]:
    """A square of probabilities that sum to 1, the northern row first.

    Each hotspot is a Gaussian with a spread of 2 to 3 cells, at most `within` cells east and north
    of the south-west corner.
    """
    draw, reach = random.Random(seed).random, min(size - 1 if within is None else within, size - 1)
    peaks = [(draw() * reach, draw() * reach, 2 + draw()) for _ in range(hotspots)]
    weights = [
        [
            math.fsum(math.exp(-((east - x) ** 2 + (north - y) ** 2) / (2 * spread**2)) / spread**2 for x, y, spread in peaks)
            for east in range(size)
        ]
        for north in reversed(range(size))
    ]
    total = math.fsum(weight for row in weights for weight in row)
    return [[math.floor(weight / total * 1e10) / 1e10 for weight in row] for row in weights]
