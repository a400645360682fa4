"""Kernels that anneal each vehicle's walk over the tiles.

A walk earns the probability that it finds, and pays its vehicle's price for each millimetre and for each
turn. The price rises where the walk runs over its budget, and falls where it falls short.

Every move draws a draft, and `_try_draft` puts it in place of an old stretch if it
earns more than it costs, give or take the heat. Ratios are in fixed point, where _ONE stands for 1.
"""

from typing import NamedTuple

from uav_planner.airspace.paths import NO_PATH
from uav_planner.kinds.search.coverage import FACTOR_BITS, MOST_PASSES
from uav_planner.kinds.search.grid import EAST, NORTH
from uav_planner.kinds.search.walks import (
    DIAGONAL_FIRST,
    EAST_FIRST,
    FAILED,
    LONGEST_DRAFT,
    Tiles,
    Walks,
    corner_length,
    direction_between,
    draw_line,
    ends_length,
    step_length,
)
from uav_planner.numerics.compiled import Ints, entry, inlined, kernel
from uav_planner.numerics.reference import held
from uav_planner.numerics.rng import below, exponential

PARTS = 32  # into which a walk is cut, to estimate what a delay holds up
_BITS = 10
_ONE = 1 << _BITS
# What a turn of 0, 45, 90, 135 and 180 degrees costs, as a share of a straight step.
_TURNS = (0, 200, 330, 700, 1100)
# A move may overrun the budget by this many times the stage's `overrun`, and is then dear but not barred.
_MOST_OVERRUNS = 8
_BARRED = 1 << 62
# These keep products within 64 bits: the steps that one move is charged for, and that it delays others by.
_MOST_CHARGED, _MOST_DELAY = 2048 * _ONE, 256
_DELAY_BITS = 4
# A move is drawn from _LOTS lots, and one more for each tile of the walk up to _MOST_LOTS. A fixed number
# move an end, as a walk has two however long it is. A quarter of the rest reverse, and the others reroute.
_LOTS, _MOST_LOTS, _END_LOTS = 64, 448, 12
_WORK_PER_MOVE = 12
_ALWAYS_REVERSED = 24  # a stretch of more tiles than this is tried less often, as it costs more to try


class Stage(NamedTuple):
    """One temperature of the annealing."""

    work: int
    heat: int  # the mean loss that is accepted, as a share of the price
    overrun: int  # mm over the budget at which the price is doubled; 0 for a hard limit
    early_bonus: int  # the share of its value that a tile gains by coming first rather than last


@inlined
def _turn(first: int, second: int) -> int:
    return _TURNS[min((first - second) & 7, (second - first) & 7)] if min(first, second) >= 0 else 0


@inlined
def _enter(tiles: Tiles, walks: Walks, tile: int) -> int:
    walks.passes[tile] += 1
    return int(tiles.values[tile] * tiles.factors[min(walks.passes[tile] - 1, MOST_PASSES)] >> FACTOR_BITS)


@inlined
def _leave(tiles: Tiles, walks: Walks, tile: int) -> int:
    walks.passes[tile] -= 1
    return int(tiles.values[tile] * tiles.factors[min(walks.passes[tile], MOST_PASSES)] >> FACTOR_BITS)


@inlined
def _heading(tiles: Tiles, walks: Walks, vehicle: int, position: int) -> int:
    """The direction in which a position is left, or -1 beyond the walk."""
    if position < 0 or position + 1 >= walks.sizes[vehicle]:
        return -1
    return direction_between(tiles, walks.tiles[vehicle, position], walks.tiles[vehicle, position + 1])


@inlined
def _clamp(value: int, least: int, most: int) -> int:
    return min(max(value, least), most)


@inlined
def _charge(tiles: Tiles, walks: Walks, stage: Stage, vehicle: int, added: int, turns: int) -> int:
    """What `added` mm and a change of turning cost, in probability."""
    over = walks.lengths[vehicle] + added - tiles.budgets[vehicle]
    is_cut_off = added > NO_PATH >> 8  # an end of the walk has no way to or from it
    if is_cut_off or (added > 0 and over > _MOST_OVERRUNS * stage.overrun):
        return _BARRED
    # The price is that halfway through the change: down to half within the budget, and ever more beyond.
    markup = 0
    if stage.overrun:
        markup = _clamp((2 * over - added) * (_ONE // 2) // stage.overrun, -_ONE // 2, _MOST_OVERRUNS * _ONE)
    steps = added * _ONE // tiles.straight * (_ONE + markup) >> _BITS
    return int(walks.prices[vehicle] * (_clamp(steps, -_MOST_CHARGED, _MOST_CHARGED) + turns) >> _BITS)


@inlined
def _with_early_bonus(
    tiles: Tiles, walks: Walks, stage: Stage, vehicle: int, position: int, gain: int, added: int
) -> int:
    """A gain counts for more the earlier it comes, and added length delays all that is found after it."""
    size, most = walks.sizes[vehicle], _MOST_DELAY << _DELAY_BITS
    delay = _clamp((added << _DELAY_BITS) // tiles.straight, -most, most)
    sooner = gain * (size - position) - (walks.ahead[position * PARTS // size] * delay >> _DELAY_BITS)
    return int(gain + (sooner // size * stage.early_bonus >> _BITS))


@kernel
def _splice(walks: Walks, vehicle: int, first: int, last: int, count: int) -> None:
    """Replace the positions from `first` to `last` with the draft."""
    size, shift = walks.sizes[vehicle], count - (last - first + 1)
    for index in range(size - last - 1 if shift else 0):
        position = size - 1 - index if shift > 0 else last + 1 + index
        tile = walks.tiles[vehicle, position]
        walks.tiles[vehicle, position + shift], walks.visitor[tile] = tile, position + shift
    for index in range(count):
        walks.tiles[vehicle, first + index] = walks.draft[index]
        walks.visitor[walks.draft[index]] = first + index
    walks.sizes[vehicle] = size + shift
    walks.work[0] += (size - first) >> 3  # to shift a tile is quicker than to visit it


@kernel
def _try_draft(
    tiles: Tiles, walks: Walks, stage: Stage, vehicle: int, first: int, last: int, count: int, bonus: int
) -> None:
    """Put the draft in place of the positions from `first` to `last`, if that is good enough."""
    draft, size = walks.draft, walks.sizes[vehicle]
    walks.work[0] += count + last - first
    if count == FAILED or size + count - (last - first + 1) > walks.tiles.shape[1]:
        return
    opens, closes = first == 0, last == size - 1
    added = ends_length(tiles, vehicle, draft[0] if opens else -1, draft[count - 1] if closes else -1)
    added -= ends_length(
        tiles, vehicle, walks.tiles[vehicle, 0] if opens else -1, walks.tiles[vehicle, last] if closes else -1
    )
    arriving, leaving = _heading(tiles, walks, vehicle, first - 1), _heading(tiles, walks, vehicle, last)
    # Take the old stretch out of the counts, and put the draft in.
    gain, turns, heading = 0, 0, arriving
    for position in range(first, last + 1):
        gain -= _leave(tiles, walks, walks.tiles[vehicle, position])
        direction = _heading(tiles, walks, vehicle, position)
        added -= corner_length(tiles, vehicle, heading, direction)
        added -= (
            step_length(tiles, vehicle, walks.tiles[vehicle, position], direction) if position < last else 0
        )
        turns, heading = turns - _turn(heading, direction), direction
    heading = arriving
    for index in range(count):
        gain += _enter(tiles, walks, draft[index])
        direction = direction_between(tiles, draft[index], draft[index + 1]) if index + 1 < count else leaving
        added += corner_length(tiles, vehicle, heading, direction)
        added += step_length(tiles, vehicle, draft[index], direction) if index + 1 < count else 0
        turns, heading = turns + _turn(heading, direction), direction
    luck = (walks.prices[vehicle] * stage.heat >> _BITS) * exponential(walks.rng) >> _BITS
    worth = _with_early_bonus(tiles, walks, stage, vehicle, (first + last) >> 1, gain, added)
    if worth + bonus + luck >= _charge(tiles, walks, stage, vehicle, added, turns):
        _splice(walks, vehicle, first, last, count)
        walks.lengths[vehicle] += added
        return
    for index in range(count):
        walks.passes[draft[index]] -= 1
    for position in range(first, last + 1):
        walks.passes[walks.tiles[vehicle, position]] += 1


@inlined
def _span(rng: Ints, bits: int) -> int:
    """From 1 to 2**bits, and as often below each power of two as between it and the next."""
    return 1 + below(rng, 1 << below(rng, bits + 1))


@inlined
def _next_corner(tiles: Tiles, walks: Walks, vehicle: int, position: int) -> int:
    while 0 < position < walks.sizes[vehicle] - 1:
        if _heading(tiles, walks, vehicle, position - 1) != _heading(tiles, walks, vehicle, position):
            break
        position += 1
        walks.work[0] += 1
    return position


@kernel
def _reroute(tiles: Tiles, walks: Walks, stage: Stage, vehicle: int) -> None:
    """Redraw a stretch: straight, or pushed out to one side, which grows and shifts lanes."""
    rng, draft, end = walks.rng, walks.draft, walks.sizes[vehicle] - 1
    # Half of the stretches begin just before a corner, and a quarter end at one, as lanes change there.
    first = below(rng, end + 1)
    if below(rng, 2):
        first = max(_next_corner(tiles, walks, vehicle, first) - below(rng, 3), 0)
    last = min(first + _span(rng, 3 if below(rng, 4) else 6), end)
    if below(rng, 4) == 0:
        last = min(_next_corner(tiles, walks, vehicle, last) + below(rng, 2), end)
    start, stop, count = walks.tiles[vehicle, first], walks.tiles[vehicle, last], 1
    draft[0] = start
    if below(rng, 3):  # two in three are pushed aside: mostly by a tile or two, and else by up to 16
        direction, push = 2 * below(rng, 4), _span(rng, 1 if below(rng, 4) else 4)
        east, north = EAST[direction] * push, NORTH[direction] * push
        count = draw_line(tiles, draft, count, tiles.xs[start] + east, tiles.ys[start] + north, EAST_FIRST)
        count = draw_line(tiles, draft, count, tiles.xs[stop] + east, tiles.ys[stop] + north, below(rng, 2))
    count = draw_line(
        tiles, draft, count, tiles.xs[stop], tiles.ys[stop], below(rng, 2 if below(rng, 3) else 4)
    )
    _try_draft(tiles, walks, stage, vehicle, first, last, count, 0)


@inlined
def _flip(draft: Ints, count: int) -> None:
    for index in range(count >> 1):
        draft[index], draft[count - 1 - index] = draft[count - 1 - index], draft[index]


@kernel
def _move_end(tiles: Tiles, walks: Walks, stage: Stage, vehicle: int) -> None:
    """Cut up to 15 tiles off the head or the tail, and draw a line of up to 15 from there."""
    rng, end = walks.rng, walks.sizes[vehicle] - 1
    at_head, cut = below(rng, 2), min(_span(rng, 4) - 1, end)
    position = cut if at_head else end - cut
    tile, reach = walks.tiles[vehicle, position], _span(rng, 4) - 1
    x = tiles.xs[tile] + (below(rng, 2 * reach + 1) - reach if below(rng, 3) else 0)
    y = tiles.ys[tile] + (below(rng, 2 * reach + 1) - reach if below(rng, 3) else 0)
    walks.draft[0] = tile
    count = draw_line(tiles, walks.draft, 1, x, y, below(rng, 4))
    if at_head:
        _flip(walks.draft, count)
    _try_draft(
        tiles, walks, stage, vehicle, 0 if at_head else position, position if at_head else end, count, 0
    )


@kernel
def _reverse(tiles: Tiles, walks: Walks, stage: Stage, vehicle: int) -> None:
    """Fly a stretch the other way round, joined up where two parts of the walk lie side by side."""
    rng, draft, end = walks.rng, walks.draft, walks.sizes[vehicle] - 1
    position, direction = below(rng, end + 1) if below(rng, 8) else end, below(rng, 8)
    tile = walks.tiles[vehicle, position]
    if not tiles.masks[tile] >> direction & 1:
        return
    beside = tile + NORTH[direction] * tiles.columns + EAST[direction]
    other = walks.visitor[beside]
    if other > end or walks.tiles[vehicle, other] != beside:
        return
    first, last = min(position, other), max(position, other)
    if last - first < 2 or last - first > LONGEST_DRAFT >> 1 or below(rng, last - first) > _ALWAYS_REVERSED:
        return
    draft[0], count, earlier = walks.tiles[vehicle, first], last - first + 1, 0
    for index in range(1, count):
        draft[index] = walks.tiles[vehicle, last + 1 - index]
        earlier += tiles.values[draft[index]] // walks.passes[draft[index]] * (count - 2 * index)
    if last < end:
        last += 1
        stop = walks.tiles[vehicle, last]
        count = draw_line(tiles, draft, count, tiles.xs[stop], tiles.ys[stop], DIAGONAL_FIRST)
    _try_draft(
        tiles, walks, stage, vehicle, first, last, count, earlier // (end + 1) * stage.early_bonus >> _BITS
    )


@entry
def anneal(tiles: Tiles, walks: Walks, stage: Stage, vehicle: int) -> None:
    """Try moves on one vehicle's walk until the stage's work is done."""
    tiles, walks = held(tiles), held(walks)
    size, ahead = walks.sizes[vehicle], 0
    for part in range(PARTS):
        walks.ahead[part] = 0
    for position in range(size - 1, -1, -1):
        tile = walks.tiles[vehicle, position]
        walks.visitor[tile] = position
        walks.ahead[position * PARTS // size] = ahead
        ahead += tiles.values[tile] * tiles.factors[0] // walks.passes[tile] >> FACTOR_BITS
    until = walks.work[0] + stage.work
    while walks.work[0] < until:
        walks.work[0] += _WORK_PER_MOVE
        draw = below(walks.rng, _LOTS + min(walks.sizes[vehicle], _MOST_LOTS))
        if draw < _END_LOTS:
            _move_end(tiles, walks, stage, vehicle)
        elif draw & 3 == 0:
            _reverse(tiles, walks, stage, vehicle)
        else:
            _reroute(tiles, walks, stage, vehicle)
