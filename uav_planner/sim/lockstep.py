"""Holds simulated time back until the vehicles have reported on it, so that a busy computer only runs slower.

A node that is started in mid-flight takes its time from a heartbeat, and stays behind by that heartbeat's age
for good. So each vehicle is held only to the least that it has been seen to lag.
"""

from collections.abc import Mapping

_TOLERANCE = 300  # ms


class Lockstep:
    def __init__(self) -> None:
        self._least_lags: dict[str, int] = {}

    def has_caught_up(self, time: int, reported: Mapping[str, int]) -> bool:
        """`reported` has the time of each vehicle's latest report."""
        lags = {name: time - theirs for name, theirs in reported.items()}
        self._least_lags = {name: min(lag, self._least_lags.get(name, lag)) for name, lag in lags.items()}
        return all(lag <= self._least_lags[name] + _TOLERANCE for name, lag in lags.items())

    def accept(self, time: int, reported: Mapping[str, int]) -> None:
        """Waiting has not helped, so these lags are the vehicles' own."""
        self._least_lags = {name: time - theirs for name, theirs in reported.items()}
