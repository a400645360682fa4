"""What the checker finds, and how exactly it looks."""

from typing import NamedTuple

# Plans are written to the millimetre and the millisecond.
LENGTH_TOLERANCE = 5.0  # mm


class Violation(NamedTuple):
    rule: str
    subject: str  # a vehicle or a task
    detail: str
    flyable: bool = False  # the plan misses a wish, but is safe

    def __str__(self) -> str:
        return f"{self.rule}: {self.subject}: {self.detail}"


def metres(millimetres: float) -> str:
    return f"{millimetres / 1000:.3f} m"


def seconds(milliseconds: float) -> str:
    return f"{milliseconds / 1000:.3f} s"
