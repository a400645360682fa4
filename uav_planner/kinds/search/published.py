"""The stepped model's two heuristics as Saha et al. describe them."""

import heapq
from collections.abc import Sequence

from uav_planner.kinds.search.board import Board, Walk
from uav_planner.model.plan import Settings
from uav_planner.numerics.rng import Rng

_WINDOWS, _TRIES = 100, 20  # the paper's nmax and kmax, at effort 1
_MOST_BACKING_UP = 20  # for each step of a window


def _is_open(board: Board, others: Sequence[Walk], entered: set[int], cell: int, step: int) -> bool:
    if cell == board.base:
        return True
    return (board.revisit or cell not in entered) and all(walk[step] != cell for walk in others)


def _rebuilt(board: Board, walks: list[Walk], vehicle: int, window: tuple[int, int], rng: Rng) -> Walk | None:
    """The walk with its window drawn anew, step by step, backing up at dead ends."""
    first, last = window
    others = walks[:vehicle] + walks[vehicle + 1 :]
    path, tail = walks[vehicle][: first + 1], walks[vehicle][last:]
    elsewhere = {cell for walk in (*others, tail) for cell in walk}
    goal_row, goal_column = divmod(tail[0], board.columns)

    def options() -> list[int]:
        step, entered = len(path), elsewhere.union(path)
        cells = [
            cell
            for cell in board.moves[path[-1]]
            if max(abs(cell // board.columns - goal_row), abs(cell % board.columns - goal_column))
            <= last - step
            and (step < last - 1 or tail[0] in board.moves[cell])
            and _is_open(board, others, entered, cell, step)
        ]
        return sorted(
            cells,
            key=lambda cell: (
                0 if cell == board.base else board.gains[cell] * (cell not in entered) - board.toll,
                cell,
            ),
        )

    untried = [options()]
    for _ in range(_MOST_BACKING_UP * (last - first)):
        if len(path) == last:
            return path + tail
        if not untried[-1]:
            if len(untried) == 1:
                break
            untried.pop()
            path.pop()
            continue
        # The chance of each is in proportion to its rank.
        ticket, rank = rng.below(len(untried[-1]) * (len(untried[-1]) + 1) // 2), 0
        while ticket > rank:
            ticket, rank = ticket - rank - 1, rank + 1
        path.append(untried[-1].pop(rank))
        untried.append(options() if len(path) < last else [])
    return None


def basic_vns(board: Board, settings: Settings) -> list[Walk]:
    rng, walks = Rng(settings.seed), [board.homeward(vehicle) for vehicle in range(len(board.starts))]
    for _ in range(max(round(_WINDOWS * settings.effort), 1)):
        width = max(board.steps * (30 + rng.below(61)) // 100, 2)
        first = rng.below(max(board.steps - width, 1))
        chosen = [vehicle for vehicle in range(len(walks)) if rng.below(2)] or [rng.below(len(walks))]
        for _ in range(_TRIES):
            candidate = list(walks)
            for vehicle in chosen:
                window = max(first, board.starts[vehicle][0]), min(first + width, board.steps - 1)
                if window[1] - window[0] > 1:
                    candidate[vehicle] = (
                        _rebuilt(board, candidate, vehicle, window, rng) or candidate[vehicle]
                    )
            if board.score(candidate) > board.score(walks):
                walks = candidate
    return walks


def dijkstra(board: Board) -> list[Walk]:
    """One vehicle after another, best first over cells and steps, barring cells already on the path."""
    walks = [board.homeward(vehicle) for vehicle in range(len(board.starts))]
    richest = max(board.gains)
    for vehicle, (first, cell) in enumerate(board.starts):
        others = walks[:vehicle] + walks[vehicle + 1 :]
        taken = {cell for walk in others for cell in walk}
        frontier, settled = [(0, [board.base] * first + [cell])], set()
        while frontier:
            cost, path = heapq.heappop(frontier)
            step = len(path)
            if step == board.steps:
                walks[vehicle] = path
                break
            if (step, path[-1]) not in settled:
                settled.add((step, path[-1]))
                for cell in board.moves[path[-1]]:
                    is_new = cell == board.base or cell not in path
                    if (
                        is_new
                        and board.to_base[cell] < board.steps - step
                        and _is_open(board, others, taken, cell, step)
                    ):
                        gain = (
                            0 if cell == board.base else board.gains[cell] * (cell not in taken) - board.toll
                        )
                        heapq.heappush(frontier, (cost + richest - gain, [*path, cell]))
    return walks
