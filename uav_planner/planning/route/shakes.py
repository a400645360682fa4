"""Ruin: the neighbourhoods of the search.

Every shake removes strings of targets near a seed, after Christiaens and Vanden Berghe's SISR. Some
first rewire the routes at the seed, which no removal of a few targets could do.
"""

from uav_planner.airspace.paths import NO_PATH
from uav_planner.numerics.compiled import Ints, kernel
from uav_planner.numerics.dice import below
from uav_planner.planning.route.costs import touched_are_flyable
from uav_planner.planning.route.legs import leg
from uav_planner.planning.route.problem import Problem
from uav_planner.planning.route.tours import (
    MAX_USED,
    POOLED,
    TOUCHED,
    UNSERVED,
    USED,
    Tours,
    end_of,
    link,
    move_end,
    retime_touched,
    start_of,
    unlink,
)

_LONGEST_STRING = 10
_REWIRE_AMONG = 8  # nearest neighbours


@kernel
def cut(problem: Problem, tours: Tours, behind: int, most: int, cuttings: Ints, count: int) -> int:
    """Remove up to `most` targets after a node. Adds them to `cuttings` and returns its new size."""
    for _ in range(most):
        target = tours.after[behind]
        if target >= problem.target_count:
            break
        unlink(problem, tours, target)
        cuttings[count] = target
        count += 1
    return count


@kernel
def _graft(
    problem: Problem, tours: Tours, behind: int, cuttings: Ints, first: int, last: int, flip: bool
) -> None:
    for index in range(first, last):
        link(problem, tours, cuttings[index], behind)
        if not flip:
            behind = cuttings[index]


@kernel
def _remove_string(problem: Problem, tours: Tours, dice: Ints, spare: Ints, target: int, length: int) -> None:
    """Remove a string through `target`. Half the time a run in its middle is spared."""
    spared = 0
    if 1 < length < tours.size[tours.route[target]] and below(dice, 2):
        spared = 1 + below(dice, min(tours.size[tours.route[target]] - length, _LONGEST_STRING))
    span, first, last = length + spared, target, target
    backwards = below(dice, span)
    for step in range(1, span):
        room_before = tours.before[first] < problem.target_count
        if room_before and (step <= backwards or tours.after[last] >= problem.target_count):
            first = tours.before[first]
        else:
            last = tours.after[last]
    behind = tours.before[first]
    head = 1 + below(dice, length - 1) if spared else length
    cut(problem, tours, behind, head, spare, 0)
    if spared:
        for _ in range(spared):
            behind = tours.after[behind]
        cut(problem, tours, behind, length - head, spare, 0)


@kernel
def remove_strings(problem: Problem, tours: Tours, dice: Ints, spare: Ints, seed: int, size: int) -> None:
    """Remove about `size` targets, in strings that pass near the seed."""
    neighbours, untouched = problem.targets.neighbours, tours.tally[TOUCHED] == 0
    for rank in range(neighbours.shape[1]):
        target = neighbours[seed, rank]
        route = tours.route[target]
        if route == UNSERVED:
            continue
        # A long route may pass the seed more than once; a short one gives a single string.
        if untouched and tours.is_touched[route] and below(dice, 8 * _LONGEST_STRING) >= tours.size[route]:
            continue
        length = 1 + below(dice, min(tours.size[route], _LONGEST_STRING, size))
        _remove_string(problem, tours, dice, spare, target, length)
        size -= length
        if size <= 0:
            return


@kernel
def _swap_tails(problem: Problem, tours: Tours, spare: Ints, first: int, second: int) -> None:
    """Two routes exchange all that comes after these nodes, and their landing sites."""
    one, other = tours.route[first], tours.route[second]
    middle = cut(problem, tours, first, problem.target_count, spare, 0)
    count = cut(problem, tours, second, problem.target_count, spare, middle)
    _graft(problem, tours, second, spare, 0, middle, False)
    _graft(problem, tours, first, spare, middle, count, False)
    if problem.vehicles.chooses[one] and problem.vehicles.chooses[other]:
        _take_site(problem, tours, one, tours.place[end_of(problem, other)], other)


@kernel
def _cross(problem: Problem, tours: Tours, spare: Ints, first: int, second: int) -> None:
    """Join two targets of different routes head to head, and what followed them tail to tail."""
    start = start_of(problem, tours.route[second])
    middle = cut(problem, tours, first, problem.target_count, spare, 0)
    count = middle
    while tours.route[second] != UNSERVED:
        count = cut(problem, tours, start, 1, spare, count)
    _graft(problem, tours, start, spare, 0, middle, True)
    _graft(problem, tours, first, spare, middle, count, True)


@kernel
def _reverse(problem: Problem, tours: Tours, spare: Ints, first: int, second: int) -> None:
    """Turn round the stretch between two targets of one route, which makes them adjacent."""
    ahead, other_ahead, steps = first, second, 0
    while ahead != second and other_ahead != first:
        ahead = tours.after[ahead] if ahead < problem.target_count else ahead
        other_ahead = tours.after[other_ahead] if other_ahead < problem.target_count else other_ahead
        steps += 1
    behind = first if ahead == second else second
    _graft(problem, tours, behind, spare, 0, cut(problem, tours, behind, steps, spare, 0), True)


@kernel
def _take_site(problem: Problem, tours: Tours, route: int, site: int, holder: int) -> None:
    if holder != UNSERVED:
        move_end(problem, tours, holder, tours.place[end_of(problem, route)])
    move_end(problem, tours, route, site)


@kernel
def _change_site(problem: Problem, tours: Tours, dice: Ints, route: int) -> None:
    if not problem.vehicles.chooses[route]:
        return
    site, holder = problem.sites[below(dice, problem.site_count)], UNSERVED
    for other in range(problem.vehicle_count):
        if tours.place[end_of(problem, other)] == site and other != route:
            holder = other
    _take_site(problem, tours, route, site, holder)


@kernel
def _rewire_nearby(
    problem: Problem, tours: Tours, dice: Ints, spare: Ints, seed: int, tolerance: int
) -> None:
    """Make the seed adjacent to a neighbour, unless the two new legs are far longer than the old."""
    neighbours, legs = problem.targets.neighbours, problem.legs
    other = neighbours[seed, below(dice, min(_REWIRE_AMONG, neighbours.shape[1]))]
    if other == seed or tours.route[other] == UNSERVED:
        return
    same_route = tours.route[other] == tours.route[seed]
    turned = same_route or (not problem.timed and below(dice, 2) == 0)
    second = other if turned else tours.before[other]
    left, other_left = tours.after[seed], tours.after[second] if turned else second
    if other == left or (same_route and (problem.timed or other_left == seed)):
        return
    if min(left, other_left) < end_of(problem, 0):
        added = leg(legs, seed, other)
        added += leg(legs, min(left, other_left), tours.place[max(left, other_left)])
        if added > tours.onward[seed] + tours.onward[second] + tolerance:
            return
    if same_route:
        _reverse(problem, tours, spare, seed, other)
    elif turned:
        _cross(problem, tours, spare, seed, other)
    else:
        _swap_tails(problem, tours, spare, seed, second)


@kernel
def _rewire_ends(problem: Problem, tours: Tours, dice: Ints, spare: Ints, seed: int) -> int:
    """Change who flies the seed, in which direction, or to where. Returns the place to ruin."""
    route, other = tours.route[seed], below(dice, problem.vehicle_count)
    start, other_start = start_of(problem, route), start_of(problem, other)
    choice = below(dice, 6 if problem.site_count else 4)
    if choice >= 4:
        _change_site(problem, tours, dice, other)
        last = tours.before[end_of(problem, other)]
        return int(last if last < problem.target_count else seed)
    if other == route:
        behind = start if choice < 2 else tours.before[seed]
        count = cut(problem, tours, behind, problem.target_count, spare, 0)
        _graft(problem, tours, behind, spare, 0, count, True)
    elif choice == 0:
        _swap_tails(problem, tours, spare, start, other_start)
    elif choice == 1:
        _swap_tails(problem, tours, spare, tours.before[seed], tours.before[end_of(problem, other)])
    else:
        count = cut(problem, tours, tours.before[seed], 1 + below(dice, _LONGEST_STRING), spare, 0)
        _graft(problem, tours, other_start, spare, 0, count, choice == 2 and not problem.timed)
    return int(tours.after[start] if choice == 0 and tours.size[route] else seed)


@kernel
def _mend(problem: Problem, tours: Tours, spare: Ints) -> None:
    """Remove targets until no route has a leg that cannot be flown."""
    for index in range(tours.tally[TOUCHED]):
        route = tours.touched[index]
        node = start_of(problem, route)
        while tours.length[route] >= NO_PATH and tours.size[route]:
            if tours.onward[node] < NO_PATH:
                node = tours.after[node]
                continue
            if tours.after[node] >= problem.target_count:
                node = tours.before[node]
            cut(problem, tours, node, 1, spare, 0)


@kernel
def shake(problem: Problem, tours: Tours, dice: Ints, spare: Ints, size: int, tolerance: int) -> int:
    """Ruin the solution round a seed, and return it; UNSERVED if what is left cannot be flown."""
    seed = below(dice, problem.target_count)
    if tours.tally[POOLED] and below(dice, 2):
        seed = tours.pool[below(dice, tours.tally[POOLED])]
        # It may be waiting for a vehicle that has no landing site.
        if problem.site_count and not below(dice, 4):
            _change_site(problem, tours, dice, below(dice, problem.vehicle_count))
    elif tours.route[seed] != UNSERVED:
        # Rewiring costs as much as the route is long, so long routes get it less often.
        draw = below(dice, 32 + tours.size[tours.route[seed]])
        if draw < 2:
            seed = _rewire_ends(problem, tours, dice, spare, seed)
        elif draw < 12:
            _rewire_nearby(problem, tours, dice, spare, seed, tolerance)
    if not tours.tally[TOUCHED] or below(dice, 4):
        remove_strings(problem, tours, dice, spare, seed, size)
    _mend(problem, tours, spare)
    retime_touched(problem, tours)
    if tours.tally[USED] > tours.tally[MAX_USED] or not touched_are_flyable(problem, tours):
        return UNSERVED
    return int(seed)
