"""Makes the hotspot maps of Saha et al. from a seed."""

import math
import random
from typing import Any


def hotspot_map(size: int, seed: int, hotspots: int = 2, within: int | None = None) -> list[list[float]]:
    """A square of probabilities that sum to 1, the northern row first.

    Each hotspot is a Gaussian with a spread of 2 to 3 cells, at most `within` cells east and north
    of the south-west corner.
    """
    draw, reach = random.Random(seed).random, min(size - 1 if within is None else within, size - 1)
    peaks = [(draw() * reach, draw() * reach, 2 + draw()) for _ in range(hotspots)]
    weights = [
        [
            math.fsum(
                math.exp(-((east - x) ** 2 + (north - y) ** 2) / (2 * spread**2)) / spread**2
                for x, y, spread in peaks
            )
            for east in range(size)
        ]
        for north in reversed(range(size))
    ]
    total = math.fsum(weight for row in weights for weight in row)
    return [[math.floor(weight / total * 1e10) / 1e10 for weight in row] for row in weights]


def hotspot_mission(size: int, steps: int, vehicles: int, seed: int, hotspots: int = 2) -> dict[str, Any]:
    """The paper's setting: a corner base, no cell entered twice, and hotspots within reach."""
    return {
        "version": 1,
        "kind": "search",
        "steps": steps,
        "alpha": 0.9,
        "revisit": False,
        "vehicles": [
            {"id": f"uav{number + 1}", "start": [15, 15], "speed": 10} for number in range(vehicles)
        ],
        "map": {"cell": 30, "values": hotspot_map(size, seed, hotspots, within=(steps - 1) // 2)},
    }
