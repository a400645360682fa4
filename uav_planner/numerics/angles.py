"""Sines in whole numbers, because libm's last bits differ between computers."""

from functools import lru_cache

from uav_planner.model.wind import FULL_TURN

ONE = 1 << 40
_PI = 3454217652358  # in units of 1 / ONE


@lru_cache(maxsize=1024)
def cos_sin(millidegrees: int, divisor: int = 1) -> tuple[int, int]:
    """In units of 1 / ONE, by the power series."""
    angle = 2 * _PI * (millidegrees % (FULL_TURN * divisor)) // (FULL_TURN * divisor)
    sums, term = [0, 0, 0, 0], ONE
    for power in range(44):
        sums[power % 4] += term
        term = term * angle // (ONE * (power + 1))
    return sums[0] - sums[2], sums[1] - sums[3]
