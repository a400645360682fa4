"""Each place's nearest places."""

import numpy as np

from uav_planner.numerics.compiled import Ints, entry, filled, ints


@entry
def fill_neighbours(places: Ints, by_x: Ints, neighbours: Ints, squares: Ints) -> None:
    """Each place's nearest places, itself first. Sweeps outwards in x until none can be nearer."""
    count = neighbours.shape[1]
    for rank in range(len(by_x)):
        place, found = by_x[rank], 1
        row = neighbours[place]
        row[0], squares[0] = place, -1
        for step in range(1, len(by_x)):
            in_reach = False
            for other_rank in (rank - step, rank + step):
                if other_rank < 0 or other_rank >= len(by_x):
                    continue
                other = by_x[other_rank]
                dx, dy = places[other, 0] - places[place, 0], places[other, 1] - places[place, 1]
                in_reach = in_reach or found < count or dx * dx < squares[count - 1]
                if found < count or dx * dx + dy * dy < squares[count - 1]:
                    found = min(found + 1, count)
                    slot = found - 1
                    while squares[slot - 1] > dx * dx + dy * dy:
                        row[slot], squares[slot] = row[slot - 1], squares[slot - 1]
                        slot -= 1
                    row[slot], squares[slot] = other, dx * dx + dy * dy
            if not in_reach:
                break


def nearest_neighbours(places: Ints, most: int) -> Ints:
    neighbours = filled((len(places), min(most, len(places))))
    if len(places) > 1:
        by_x = ints(np.argsort(places[:, 0], kind="stable"))
        fill_neighbours(places, by_x, neighbours, filled(most))
    return neighbours
