"""Kernels that choose which points to fly to, and in what order, by annealing.

Everything is in millimetres of flight: searching time, and payoff at the present price. A trail is
worth its known points' payoffs, and what its unknown points would pay with the time that is left.
"""

from typing import NamedTuple

from uav_planner.airspace.legs import Legs, leg
from uav_planner.airspace.paths import NO_PATH
from uav_planner.kinds.explore.territory import CLOSED, UNKNOWN
from uav_planner.numerics.compiled import Ints, entry, inlined, kernel
from uav_planner.numerics.reference import held
from uav_planner.numerics.rng import below, exponential

CURVE_STEPS = 64
LONGEST_CHAIN = 24
SIZE, LENGTH, UNKNOWNS, KNOWN_COST, KNOWN_GAIN = range(5)
_OFF = -1
_NEARBY = 10
# A move is drawn from _LOTS lots. Those from _DROPS on drop points. Of the rest, one that names a point off
# the trail takes it in; otherwise those below _RELOCATES reverse a stretch, and the others move one. The two
# lowest bits of the lot choose the side and the extent.
_LOTS, _DROPS, _RELOCATES = 16, 13, 6


class Field(NamedTuple):
    legs: Legs
    neighbours: Ints
    points: int  # the places after them are never added or removed
    states: Ints
    costs: Ints  # of KNOWN points
    gains: Ints
    curve: Ints  # an unknown point's worth, by its allowance in steps of `step`
    step: int
    budget: int


class Trail(NamedTuple):
    places: Ints  # from where the vehicle is, to home
    slots: Ints  # each place's position in that
    totals: Ints
    trial: Ints  # totals
    chain: Ints
    rng: Ints


@inlined
def _worth(field: Field, totals: Ints) -> int:
    spare = field.budget - totals[LENGTH] - totals[KNOWN_COST]
    # Length always counts a little, so that the trail stays short when there is time to spare.
    worth = totals[KNOWN_GAIN] - (totals[LENGTH] >> 4)
    if spare < 0:
        return int(min(worth, 0) + 4 * spare - (1 << 52))
    if totals[UNKNOWNS]:
        index, part = divmod(min(spare // totals[UNKNOWNS], CURVE_STEPS * field.step), field.step)
        rise = field.curve[index + 1] - field.curve[index]
        worth += totals[UNKNOWNS] * field.curve[index]
        worth += totals[UNKNOWNS] * (rise * ((part << 12) // field.step)) >> 12
    return int(worth)


@inlined
def _count(field: Field, totals: Ints, point: int, sign: int) -> None:
    if field.states[point] == UNKNOWN:
        totals[UNKNOWNS] += sign
    else:
        totals[KNOWN_COST] += sign * field.costs[point]
        totals[KNOWN_GAIN] += sign * field.gains[point]


@inlined
def _hop(field: Field, trail: Trail, first: int, second: int) -> int:
    """Between two positions, of which the second may be the last."""
    return leg(field.legs, 0, trail.places[first], trail.places[second])


@kernel
def _reverse(trail: Trail, first: int, last: int) -> None:
    places = trail.places
    while first < last:
        places[first], places[last] = places[last], places[first]
        trail.slots[places[first]], trail.slots[places[last]] = first, last
        first, last = first + 1, last - 1


@kernel
def _splice(trail: Trail, before: int, after: int, count: int) -> None:
    """Replace what lies between two positions with the first `count` of the chain."""
    places, size = trail.places, trail.totals[SIZE]
    for position in range(before + 1, after):
        trail.slots[places[position]] = _OFF
    shift = before + 1 + count - after
    for index in range(size - after if shift else 0):
        position = size - 1 - index if shift > 0 else after + index
        places[position + shift] = places[position]
        trail.slots[places[position]] = position + shift
    for index in range(count):
        places[before + 1 + index] = trail.chain[index]
        trail.slots[trail.chain[index]] = before + 1 + index
    trail.totals[SIZE] = size + shift


@inlined
def _accepts(field: Field, trail: Trail, added: int, least: int) -> bool:
    """Whether a change of order alone is good enough, in which case it is counted."""
    trail.totals[LENGTH] += added
    if added <= 0 or (added < NO_PATH >> 1 and _worth(field, trail.totals) >= least):
        return True
    trail.totals[LENGTH] -= added
    return False


@kernel
def _untwist(field: Field, trail: Trail, first: int, last: int, least: int) -> None:
    """Reverse the stretch after `first` up to `last`."""
    if first >= 0 and last < trail.totals[SIZE] - 1 and last > first + 1:
        added = _hop(field, trail, first, last) + _hop(field, trail, first + 1, last + 1)
        removed = _hop(field, trail, first, first + 1) + _hop(field, trail, last, last + 1)
        if _accepts(field, trail, added - removed, least):
            _reverse(trail, first + 1, last)


@kernel
def _relocate(field: Field, trail: Trail, first: int, last: int, behind: int, least: int) -> None:
    """Move the stretch from `first` to `last` to follow the position `behind`."""
    end = trail.totals[SIZE] - 1
    if first < 1 or last >= end or behind < 0 or behind >= end or first - 1 <= behind <= last:
        return
    straight = _hop(field, trail, behind, first) + _hop(field, trail, last, behind + 1)
    turned = _hop(field, trail, behind, last) + _hop(field, trail, first, behind + 1)
    added = min(straight, turned) + _hop(field, trail, first - 1, last + 1)
    removed = _hop(field, trail, first - 1, first) + _hop(field, trail, last, last + 1)
    if _accepts(field, trail, added - removed - _hop(field, trail, behind, behind + 1), least):
        if straight < turned:
            _reverse(trail, first, last)
        if behind > last:
            _reverse(trail, last + 1, behind)
            _reverse(trail, first, behind)
        else:
            _reverse(trail, behind + 1, first - 1)
            _reverse(trail, behind + 1, last)


@inlined
def _next_in_chain(field: Field, trail: Trail, point: int, count: int) -> int:
    for rank in range(1, min(_NEARBY, field.neighbours.shape[1])):
        other = field.neighbours[point, rank]
        if other < field.points and trail.slots[other] == _OFF and field.states[other] != CLOSED:
            fresh = True
            for index in range(count):
                fresh = fresh and trail.chain[index] != other
            if fresh:
                return int(other)
    return _OFF


@kernel
def _exchange(field: Field, trail: Trail, before: int, after: int, point: int, most: int, least: int) -> None:
    """Replace what lies between two positions with a chain of up to `most` new points from `point`."""
    trial = trail.trial
    for index in range(LENGTH, KNOWN_GAIN + 1):
        trial[index] = trail.totals[index]
    for position in range(before, after):
        trial[LENGTH] -= _hop(field, trail, position, position + 1)
        if position > before:
            _count(field, trial, trail.places[position], -1)
    last, count = trail.places[before], 0
    while count < most and point != _OFF:
        trial[LENGTH] += leg(field.legs, 0, last, point)
        _count(field, trial, point, 1)
        trail.chain[count], last, count = point, point, count + 1
        point = _next_in_chain(field, trail, point, count) if count < most else _OFF
    trial[LENGTH] += leg(field.legs, 0, last, trail.places[after])
    if trial[LENGTH] < NO_PATH and _worth(field, trial) >= least:
        _splice(trail, before, after, count)
        for index in range(LENGTH, KNOWN_GAIN + 1):
            trail.totals[index] = trial[index]


@kernel
def _cheapest_position(field: Field, trail: Trail, point: int) -> int:
    best, least = 0, 4 * NO_PATH
    for position in range(trail.totals[SIZE] - 1):
        before, after = trail.places[position], trail.places[position + 1]
        added = (
            leg(field.legs, 0, point, before)
            + leg(field.legs, 0, point, after)
            - leg(field.legs, 0, before, after)
        )
        if added < least:
            best, least = position, added
    return best


@inlined
def _few(rng: Ints) -> int:
    """Mostly one or two, and now and then many."""
    return 1 + below(rng, 1 + below(rng, 4 if below(rng, 8) else LONGEST_CHAIN))


@kernel
def _try_move(field: Field, trail: Trail, least: int) -> None:
    rng, end = trail.rng, trail.totals[SIZE] - 1
    position, kind = below(rng, end), below(rng, _LOTS)
    other = field.neighbours[trail.places[position], below(rng, min(_NEARBY, field.neighbours.shape[1]))]
    # Any point at all; rarely on a long trail, where it is slow to place.
    if kind == 0 and below(rng, 8 + end) < 8:
        other = below(rng, field.points)
        position = _cheapest_position(field, trail, other)
    slot = trail.slots[other]
    if kind >= _DROPS:
        _exchange(field, trail, position, min(position + 1 + _few(rng), end), _OFF, 0, least)
    elif slot == _OFF:
        if other < field.points and field.states[other] != CLOSED:
            dropped = _few(rng) if kind & 2 else 0
            before = max(position - 1 - dropped, 0) if kind & 1 else position
            _exchange(field, trail, before, min(before + 1 + dropped, end), other, _few(rng), least)
    elif kind < _RELOCATES:
        _untwist(field, trail, min(position, slot) - (kind & 1), max(position, slot) - (kind & 1), least)
    elif kind & 1:
        _relocate(field, trail, slot, slot + _few(rng) - 1, position - (kind >> 1 & 1), least)
    else:
        _relocate(field, trail, slot - _few(rng) + 1, slot, position - (kind >> 1 & 1), least)


@entry
def improve(field: Field, trail: Trail, moves: int, temperature: int) -> None:
    """Anneal the first `totals[SIZE]` places at one temperature. The result fits the budget."""
    field, trail = held(field), held(trail)
    totals = trail.totals
    totals[LENGTH] = totals[UNKNOWNS] = totals[KNOWN_COST] = totals[KNOWN_GAIN] = 0
    for place in range(field.legs.places + 1):
        trail.slots[place] = _OFF
    for position in range(totals[SIZE]):
        trail.slots[trail.places[position]] = position
        if position:
            totals[LENGTH] += _hop(field, trail, position - 1, position)
        if 0 < position < totals[SIZE] - 1:
            _count(field, totals, trail.places[position], 1)
    for _ in range(moves):
        _try_move(field, trail, _worth(field, totals) - (temperature * exponential(trail.rng) >> 10))
    while totals[SIZE] > 2 and totals[LENGTH] + totals[KNOWN_COST] > field.budget:
        end = totals[SIZE] - 1
        totals[LENGTH] += (
            _hop(field, trail, end - 2, end)
            - _hop(field, trail, end - 2, end - 1)
            - _hop(field, trail, end - 1, end)
        )
        _count(field, totals, trail.places[end - 1], -1)
        _splice(trail, end - 2, end, 0)


@entry
def measure(legs: Legs, places: Ints, onward: Ints) -> None:
    legs = held(legs)
    for position in range(len(onward)):
        onward[position] = leg(legs, 0, places[position], places[position + 1])
