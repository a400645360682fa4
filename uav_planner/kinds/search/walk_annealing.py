"""The `vns` solver for the stepped model: anneals walks by rebuilding windows of changing length."""

from typing import NamedTuple

from uav_planner.kinds.search.board import Board, Walk
from uav_planner.model.plan import Settings
from uav_planner.numerics.compiled import Ints, entry, filled, inlined, ints, kernel
from uav_planner.numerics.integers import cooling
from uav_planner.numerics.reference import held
from uav_planner.numerics.rng import below, exponential, new_rng

_MOVES_PER_STEP, _RUNS = 2_500, 12
# Temperatures, in 1024ths of a good cell's gain.
_HOT, _COOL = 400, 20
_FAILED = -1


class Cells(NamedTuple):
    gains: Ints
    toll: int
    moves: Ints  # by cell, padded with -1
    xs: Ints
    ys: Ints
    total: int
    base: int
    steps: int
    revisit: bool
    firsts: Ints  # by vehicle: its first step


class State(NamedTuple):
    walks: Ints  # by vehicle and step
    best: Ints
    visits: Ints  # by cell
    draft: Ints  # a walk, with room to overrun
    rng: Ints
    scores: Ints  # the present and the best


@inlined
def _apart(cells: Cells, first: int, second: int) -> int:
    return int(max(abs(cells.xs[first] - cells.xs[second]), abs(cells.ys[first] - cells.ys[second])))


@inlined
def _enter(cells: Cells, state: State, cell: int, sign: int) -> None:
    """Count a visit, or with a sign of -1 take it back."""
    if cell != cells.base:
        state.visits[cell] += sign
        gain = cells.gains[cell] if state.visits[cell] == max(sign, 0) else 0
        state.scores[0] += sign * (gain - cells.toll)


@inlined
def _next_cell(cells: Cells, state: State, here: int, goal: int, left: int, lure: int) -> int:
    """A neighbour from which the goal is still in reach: towards the lure, or else a rich one."""
    best, most = _FAILED, -1
    for index in range(9):
        cell = cells.moves[here, index]
        if cell < 0:
            break
        if _apart(cells, cell, goal) <= left and (cells.revisit or not state.visits[cell]):
            gain = 0 if state.visits[cell] else cells.gains[cell] >> 12
            key = gain * (32 + below(state.rng, 96)) + below(state.rng, 64)
            if lure != _FAILED and _apart(cells, cell, lure) < _apart(cells, here, lure):
                key += 1 << 40
            if key > most:
                best, most = cell, key
    return best


@inlined
def _are_joined(cells: Cells, first: int, second: int) -> bool:
    joined = False
    for index in range(9):
        joined = joined or cells.moves[first, index] == second
    return joined


@kernel
def _rebuild(cells: Cells, state: State, size: int, first: int, last: int, change: int) -> int:
    """Redraw the draft between two steps with `change` more cells. Returns its size, negated on failure."""
    draft, rng, count = state.draft, state.rng, last - first - 1 + change
    goal = draft[last]
    if count < 0 or _apart(cells, draft[first], goal) > count + 1:
        return -size
    for step in range(first + 1, last):
        _enter(cells, state, draft[step], -1)
    for index in range(size - last if change else 0):
        step = size - 1 - index if change > 0 else last + index
        draft[step + change] = draft[step]
    for step in range(first + 1, first + 1 + count):
        draft[step] = cells.base
    lure = below(rng, cells.total) if below(rng, 3) == 0 else _FAILED
    for step in range(first + 1, first + 1 + count):
        cell = _next_cell(cells, state, draft[step - 1], goal, first + 1 + count - step, lure)
        if cell == _FAILED:
            return -(size + change)
        draft[step], lure = cell, _FAILED if cell == lure else lure
        _enter(cells, state, cell, 1)
    return size + change if _are_joined(cells, draft[first + count], goal) else -(size + change)


@inlined
def _rebuild_somewhere(cells: Cells, state: State, size: int, start: int, change: int) -> int:
    rng = state.rng
    width = min(1 + max(-change, 0) + below(rng, 4 if below(rng, 4) else 24), size - 1 - start)
    first = start + below(rng, size - start - width)
    return _rebuild(cells, state, size, first, first + width, change)


@inlined
def _turn_round(cells: Cells, state: State, size: int, start: int) -> None:
    draft = state.draft
    first = start + below(state.rng, size - start - 1)
    for last in range(first + 2 + below(state.rng, 4), size - 1):
        if (
            _apart(cells, draft[first], draft[last]) == 1
            and _are_joined(cells, draft[first], draft[last])
            and _are_joined(cells, draft[first + 1], draft[last + 1])
        ):
            for index in range((last - first) >> 1):
                draft[first + 1 + index], draft[last - index] = draft[last - index], draft[first + 1 + index]
            return


@inlined
def _collides(cells: Cells, state: State, vehicle: int, size: int) -> bool:
    for other in range(len(state.walks) if cells.revisit else 0):
        for step in range(
            max(cells.firsts[vehicle], cells.firsts[other]) + 1, size if other != vehicle else 0
        ):
            if state.draft[step] == state.walks[other, step] != cells.base:
                return True
    return False


@kernel
def _shake(cells: Cells, state: State, vehicle: int, temperature: int) -> None:
    draft, rng, start, before = state.draft, state.rng, cells.firsts[vehicle], state.scores[0]
    size = start + 2
    for step in range(cells.steps):
        draft[step] = state.walks[vehicle, step]
        size = step + 2 if draft[step] != cells.base else size
    if below(rng, 6) == 0:
        _turn_round(cells, state, size, start)
    change = below(rng, 5) - 2 if below(rng, 8) else below(rng, cells.steps - start) - (size - start) + 1
    size = _rebuild_somewhere(cells, state, size, start, change)
    if size > cells.steps or (start + 1 < size < cells.steps and change < 0 and below(rng, 4)):
        size = _rebuild_somewhere(cells, state, size, start, min(cells.steps - size, -change))
    floor = before - (temperature * exponential(rng) >> 10)
    if 0 < size <= cells.steps and state.scores[0] >= floor and not _collides(cells, state, vehicle, size):
        for step in range(cells.steps):
            state.walks[vehicle, step] = draft[step] if step < size else cells.base
        return
    for step in range(abs(size)):
        state.visits[draft[step]] -= draft[step] != cells.base
    for step in range(cells.steps):
        state.visits[state.walks[vehicle, step]] += state.walks[vehicle, step] != cells.base
    state.scores[0] = before


@entry
def _anneal(cells: Cells, state: State, heats: Ints, moves: int) -> None:
    cells, state = held(cells), held(state)
    state.scores[0] = 0
    for cell in range(cells.total):
        state.visits[cell] = 0
    for vehicle in range(len(state.walks)):
        for step in range(cells.steps):
            _enter(cells, state, state.walks[vehicle, step], 1)
    for move in range(moves):
        vehicle = below(state.rng, len(state.walks))
        if cells.firsts[vehicle] < cells.steps - 2:
            _shake(cells, state, vehicle, heats[move * len(heats) // moves])
        if state.scores[0] > state.scores[1]:
            state.scores[1] = state.scores[0]
            for other in range(len(state.walks)):
                for step in range(cells.steps):
                    state.best[other, step] = state.walks[other, step]


def search_steps(board: Board, settings: Settings) -> list[Walk]:
    count, first_walks = len(board.gains), [board.homeward(vehicle) for vehicle in range(len(board.starts))]
    cells = Cells(
        ints(board.gains),
        board.toll,
        ints([moves + [_FAILED] * (9 - len(moves)) for moves in board.moves]),
        ints([cell % board.columns for cell in range(count)]),
        ints([cell // board.columns for cell in range(count)]),
        count,
        board.base,
        board.steps,
        board.revisit,
        ints([step for step, _ in board.starts]),
    )
    state = State(
        ints(first_walks),
        ints(first_walks),
        filled(count),
        filled(3 * board.steps + 8),
        new_rng(settings.seed),
        ints([0, board.score(first_walks)]),
    )
    size = len(first_walks) * board.steps
    in_reach = sorted(
        (gain for gain, steps in zip(board.gains, board.to_base, strict=True) if 2 * steps < board.steps),
        reverse=True,
    )[:size]
    unit = sum(in_reach) // len(in_reach) + 1
    moves = int(_MOVES_PER_STEP * (min(size, 400) + 30) * settings.effort) // _RUNS + 1
    for run in range(_RUNS):
        # Most runs start afresh, as hotspots lie far apart; the last ones refine the best.
        is_fresh = run < _RUNS * 3 // 4
        state.walks[:] = first_walks if is_fresh else state.best
        _anneal(
            cells,
            state,
            ints(cooling(unit * _HOT // (1024 if is_fresh else 2048) + 1, unit * _COOL // 1024 + 1, 4)),
            moves,
        )
    return [list(walk) for walk in state.best.tolist()]
