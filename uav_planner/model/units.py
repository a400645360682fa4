"""Integer units. Values are quantised once, where they enter, so that every computer holds the same."""

MILLI = 1_000
MILLION = 1_000_000
BILLION = 1_000_000_000
# The probability 1, in a map.
CERTAIN = 10**12

# Stands for "no limit" in times and loads. Sums of a few still fit in 64 bits.
UNLIMITED = 1 << 50
# The widest mission, in mm, whose squared distances fit in 64 bits.
MAX_EXTENT = 2_000_000_000
# The longest leg, in ms, whose fixed-point travel time fits in 64 bits.
MAX_LEG_TIME = 1 << 32


def from_milli(value: int) -> float:
    """Metres from millimetres, or seconds from milliseconds."""
    return value / MILLI


def to_milli(value: float) -> int:
    """Millimetres from metres, or milliseconds from seconds."""
    return round(value * MILLI)


def ceil_div(numerator: int, denominator: int) -> int:
    return -(-numerator // denominator)
