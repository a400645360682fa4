"""What ties an aircraft's flights together: they share its load bounds, and follow each other in time.

A flight with no targets is passed over, and costs no turnaround.
"""

from typing import NamedTuple

from uav_planner.kinds.route.problem import Problem
from uav_planner.numerics.compiled import Ints, inlined


class Chains(NamedTuple):
    # By an aircraft's first flight.
    size: Ints  # targets
    span: Ints  # the sum of `taken`
    finish: Ints  # its last landing; 0 if it stays on the ground
    # By flight.
    taken: Ints  # its moving time and a turnaround, if it flies
    # Where there are windows: the earliest take-off; the time from its landing to the aircraft's last, with
    # no waits; and the earliest last landing that the windows of the later flights allow.
    ready: Ints
    rest: Ints
    forced: Ints


@inlined
def finish_after(problem: Problem, chains: Chains, route: int, moving: int, landing: int) -> int:
    """The aircraft's last landing, if one of its flights had this moving time and this landing."""
    if problem.timed:
        return int(max(landing + chains.rest[route], chains.forced[route]))
    first = problem.vehicles.first[route]
    return int(problem.vehicles.earliest[first] + chains.span[first] - chains.taken[route] + moving)
