"""A route mission as the kernels see it: arrays over targets and over vehicles.

Nodes number the targets first, then each vehicle's start, then each vehicle's end. A target's or a
start's place has the number of its node. Each flight counts as a vehicle; see `chains`.
"""

from typing import NamedTuple

from uav_planner.airspace.legs import Legs
from uav_planner.numerics.compiled import Ints

DISTANCE, MAKESPAN, FLEET = range(3)
OBJECTIVES = {"distance": DISTANCE, "makespan": MAKESPAN, "fleet": FLEET}


class Targets(NamedTuple):
    service: Ints
    opens: Ints
    closes: Ints
    demand: Ints
    level: Ints  # 0 for the highest priority
    remoteness: Ints  # the shortest leg from any start
    neighbours: Ints
    turning: Ints  # the most ms that passing through it can take
    worth: Ints  # its value, in the largest unit that they all are multiples of


class Vehicles(NamedTuple):
    """Where legs are directed they hold the climb and the descent too, which are then 0 here."""

    pace: Ints
    fleet_class: Ints  # of its legs
    allowance: Ints
    earliest: Ints  # take-off, or the time of an airborne anchor
    latest: Ints
    climb: Ints  # ms until it is in its layer
    descent: Ints
    vertical: Ints  # mm climbed and descended
    budget: Ints
    capacity: Ints
    min_load: Ints
    max_load: Ints
    airborne: Ints  # 1 if it flies home even with no target
    end: Ints  # its place
    chooses: Ints  # 1 if it may take any of the free sites
    twin: Ints  # the last vehicle before it that is the same in all this, or -1
    first: Ints  # the first of its aircraft's flights, which follow each other
    last: Ints
    moves_on: Ints  # 1 if its aircraft's later flights begin only where it ends


class Problem(NamedTuple):
    legs: Legs
    targets: Targets
    vehicles: Vehicles
    sites: Ints  # the places of the free landing sites
    site_count: int
    target_count: int
    vehicle_count: int
    levels: int
    objective: int
    deadline: int
    timed: bool  # whether any target has a window
    soft_load: bool  # whether `max_load` gives way before a target does
    chained: bool  # whether any aircraft has several flights
    turnaround: int
    prized: bool  # whether the targets differ in worth
