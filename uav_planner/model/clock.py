"""This computer's steady clock. Only the shells round the protocol read it."""

import time


def steady_ms() -> int:
    return time.monotonic_ns() // 1_000_000
