"""Integer maths for kernels."""

import math
from itertools import pairwise

from uav_planner.numerics.compiled import inlined

PACE_BITS = 30


@inlined
def root_of(square: int) -> int:
    """The square root, rounded up."""
    # The float root is only a guess; the loops make the result exact on any processor.
    root = int(math.sqrt(square))
    while root * root < square:
        root += 1
    while root > 0 and (root - 1) * (root - 1) >= square:
        root -= 1
    return root


@inlined
def length_of(dx: int, dy: int) -> int:
    return root_of(dx * dx + dy * dy)


def pace_of(speed: int) -> int:
    """Milliseconds per millimetre in fixed point, so that kernels need not divide."""
    return (1000 << PACE_BITS) // speed


@inlined
def travel_time(length: int, pace: int) -> int:
    return (length * pace + (1 << PACE_BITS) - 1) >> PACE_BITS


def cooling(hot: int, cool: int, halvings: int) -> list[int]:
    """2**halvings + 1 temperatures, each the same fraction of the one before."""
    heats = [hot << 20, cool << 20]
    for _ in range(halvings):
        heats = [heat for a, b in pairwise(heats) for heat in (a, math.isqrt(a * b))] + heats[-1:]
    return [heat >> 20 for heat in heats]
