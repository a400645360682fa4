"""Ruin: the neighbourhoods of the search.

Every shake removes strings of targets near a seed, after Christiaens and Vanden Berghe's SISR. Some
first rewire the routes at the seed, which no removal of a few targets could do.
"""

from uav_planner.airspace.legs import leg
from uav_planner.airspace.paths import NO_PATH
from uav_planner.kinds.route.costs import touched_are_flyable
from uav_planner.kinds.route.edits import link, move_end, unlink
from uav_planner.kinds.route.problem import Problem
from uav_planner.kinds.route.tours import MAX_USED, POOLED, TOUCHED, UNSERVED, USED, Tours, end_of, start_of
from uav_planner.kinds.route.windows import retime_touched
from uav_planner.numerics.compiled import Ints, kernel
from uav_planner.numerics.rng import below

_LONGEST_STRING = 10
_REWIRE_AMONG = 8  # nearest neighbours
# Whether a shake first rewires is drawn from _LOTS lots, and one more for each target of the seed's route, as
# rewiring costs as much as the route is long. Most lots only remove strings, which is what gains the most.
_LOTS, _ENDS_LOTS, _NEARBY_LOTS = 32, 2, 10
# One in this many: rewirings that are judged with no ruin after them; and seeds that are unserved, whose
# shake also moves a landing site.
_BARE_REWIRING, _SITE_FOR_UNSERVED = 4, 4
# The ways to rewire a route's ends, all equally likely. The last has two lots, and needs landing sites.
_SWAP_ROUTES, _HAND_OVER_TAIL, _HAND_OVER_TURNED, _HAND_OVER_STRING, _CHANGE_SITE = range(5)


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
def _remove_string(problem: Problem, tours: Tours, rng: Ints, spare: Ints, target: int, length: int) -> None:
    """Remove a string through `target`. Half the time a run in its middle is spared."""
    spared = 0
    if 1 < length < tours.size[tours.route[target]] and below(rng, 2):
        spared = 1 + below(rng, min(tours.size[tours.route[target]] - length, _LONGEST_STRING))
    span, first, last = length + spared, target, target
    backwards = below(rng, span)
    for step in range(1, span):
        room_before = tours.before[first] < problem.target_count
        if room_before and (step <= backwards or tours.after[last] >= problem.target_count):
            first = tours.before[first]
        else:
            last = tours.after[last]
    behind = tours.before[first]
    head = 1 + below(rng, length - 1) if spared else length
    cut(problem, tours, behind, head, spare, 0)
    if spared:
        for _ in range(spared):
            behind = tours.after[behind]
        cut(problem, tours, behind, length - head, spare, 0)


@kernel
def remove_strings(problem: Problem, tours: Tours, rng: Ints, spare: Ints, seed: int, size: int) -> None:
    """Remove about `size` targets, in strings that pass near the seed."""
    neighbours, untouched = problem.targets.neighbours, tours.tally[TOUCHED] == 0
    for rank in range(neighbours.shape[1]):
        target = neighbours[seed, rank]
        route = tours.route[target]
        if route == UNSERVED:
            continue
        # A long route may pass the seed more than once; a short one gives a single string.
        if untouched and tours.is_touched[route] and below(rng, 8 * _LONGEST_STRING) >= tours.size[route]:
            continue
        length = 1 + below(rng, min(tours.size[route], _LONGEST_STRING, size))
        _remove_string(problem, tours, rng, spare, target, length)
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
def _change_site(problem: Problem, tours: Tours, rng: Ints, route: int) -> None:
    if not problem.vehicles.chooses[route]:
        return
    site, holder = problem.sites[below(rng, problem.site_count)], UNSERVED
    for other in range(problem.vehicle_count):
        if tours.place[end_of(problem, other)] == site and other != route:
            holder = other
    _take_site(problem, tours, route, site, holder)


@kernel
def _rewire_nearby(problem: Problem, tours: Tours, rng: Ints, spare: Ints, seed: int, tolerance: int) -> None:
    """Make the seed adjacent to a neighbour, unless the two new legs are far longer than the old."""
    neighbours, legs = problem.targets.neighbours, problem.legs
    other = neighbours[seed, below(rng, min(_REWIRE_AMONG, neighbours.shape[1]))]
    if other == seed or tours.route[other] == UNSERVED:
        return
    same_route = tours.route[other] == tours.route[seed]
    turned = same_route or (not problem.timed and below(rng, 2) == 0)
    second = other if turned else tours.before[other]
    left, other_left = tours.after[seed], tours.after[second] if turned else second
    if other == left or (same_route and (problem.timed or other_left == seed)):
        return
    if min(left, other_left) < end_of(problem, 0):
        fleet_class = problem.vehicles.fleet_class[tours.route[seed]]
        added = leg(legs, fleet_class, seed, other)
        added += leg(legs, fleet_class, min(left, other_left), tours.place[max(left, other_left)])
        if added > tours.onward[seed] + tours.onward[second] + tolerance:
            return
    if same_route:
        _reverse(problem, tours, spare, seed, other)
    elif turned:
        _cross(problem, tours, spare, seed, other)
    else:
        _swap_tails(problem, tours, spare, seed, second)


@kernel
def _rewire_ends(problem: Problem, tours: Tours, rng: Ints, spare: Ints, seed: int) -> int:
    """Change who flies the seed, in which direction, or to where. Returns the place to ruin."""
    route, other = tours.route[seed], below(rng, problem.vehicle_count)
    start, other_start = start_of(problem, route), start_of(problem, other)
    choice = below(rng, _CHANGE_SITE + 2 if problem.site_count else _CHANGE_SITE)
    if choice >= _CHANGE_SITE:
        _change_site(problem, tours, rng, other)
        last = tours.before[end_of(problem, other)]
        return int(last if last < problem.target_count else seed)
    if other == route:  # with nobody to hand over to, all of it or its tail is flown backwards
        behind = start if choice <= _HAND_OVER_TAIL else tours.before[seed]
        count = cut(problem, tours, behind, problem.target_count, spare, 0)
        _graft(problem, tours, behind, spare, 0, count, True)
    elif choice == _SWAP_ROUTES:
        _swap_tails(problem, tours, spare, start, other_start)
    elif choice == _HAND_OVER_TAIL:
        _swap_tails(problem, tours, spare, tours.before[seed], tours.before[end_of(problem, other)])
    else:
        count = cut(problem, tours, tours.before[seed], 1 + below(rng, _LONGEST_STRING), spare, 0)
        _graft(
            problem, tours, other_start, spare, 0, count, choice == _HAND_OVER_TURNED and not problem.timed
        )
    return int(tours.after[start] if choice == _SWAP_ROUTES and tours.size[route] else seed)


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
def shake(problem: Problem, tours: Tours, rng: Ints, spare: Ints, size: int, tolerance: int) -> int:
    """Ruin the solution round a seed, and return it; UNSERVED if what is left cannot be flown."""
    seed = below(rng, problem.target_count)
    while tours.route[seed] == UNSERVED and not tours.tally[POOLED]:  # it is in the other of two `halves`
        seed = below(rng, problem.target_count)
    if tours.tally[POOLED] and below(rng, 2):
        seed = tours.pool[below(rng, tours.tally[POOLED])]
        # It may be waiting for a vehicle that has no landing site.
        if problem.site_count and not below(rng, _SITE_FOR_UNSERVED):
            _change_site(problem, tours, rng, below(rng, problem.vehicle_count))
    elif tours.route[seed] != UNSERVED:
        draw = below(rng, _LOTS + tours.size[tours.route[seed]])
        if draw < _ENDS_LOTS:
            seed = _rewire_ends(problem, tours, rng, spare, seed)
        elif draw < _ENDS_LOTS + _NEARBY_LOTS:
            _rewire_nearby(problem, tours, rng, spare, seed, tolerance)
    if not tours.tally[TOUCHED] or below(rng, _BARE_REWIRING):
        remove_strings(problem, tours, rng, spare, seed, size)
    _mend(problem, tours, spare)
    retime_touched(problem, tours)
    if tours.tally[USED] > tours.tally[MAX_USED] or not touched_are_flyable(problem, tours):
        return UNSERVED
    return int(seed)
