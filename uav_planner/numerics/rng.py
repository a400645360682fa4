"""Random numbers that are the same everywhere: a multiply-with-carry generator in one integer."""

import hashlib

from uav_planner.numerics.compiled import Ints, inlined, ints

# MULTIPLIER * 2**32 - 1 is a safe prime, which gives a period near 2**62 with no overflow.
MULTIPLIER = 2083801278
_LOW = 0xFFFFFFFF
_LN2 = 710  # in 1024ths


def new_rng(seed: int) -> Ints:
    state = int.from_bytes(hashlib.sha256(str(seed).encode()).digest()[:7], "big")
    return ints([state + 1])


@inlined
def below(rng: Ints, limit: int) -> int:
    """A number from 0 to `limit` - 1, for limits under 2**31."""
    rng[0] = MULTIPLIER * (rng[0] & _LOW) + (rng[0] >> 32)
    return int(((rng[0] & _LOW) * limit) >> 32)


@inlined
def exponential(rng: Ints) -> int:
    """About -ln(uniform), in 1024ths: the logarithm is linear between powers of two."""
    draw = below(rng, 1 << 20) + 1
    halvings = 0
    while draw <= 1 << 19:
        draw <<= 1
        halvings += 1
    return halvings * _LN2 + ((((1 << 20) - draw) * _LN2) >> 19)


class Rng:
    """The same numbers, for code that is not compiled."""

    def __init__(self, seed: int) -> None:
        self._state = int(new_rng(seed)[0])

    def below(self, limit: int) -> int:
        self._state = MULTIPLIER * (self._state & _LOW) + (self._state >> 32)
        return ((self._state & _LOW) * limit) >> 32
