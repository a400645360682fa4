"""Times itineraries one after another, each waiting where those before it are in its way."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby, takewhile
from typing import NamedTuple

from uav_planner.airspace.itinerary import Itinerary, Turn
from uav_planner.airspace.traffic import Move, Traffic, clearing_delay, moves_in, moves_of
from uav_planner.model.facts import Intent
from uav_planner.model.plan import Route
from uav_planner.model.snapshot import Anchor

# A vehicle that gives way waits this much longer, in ms, where it can: clocks are never exact.
GRACE = 300
_ORDERS_TRIED = 8


class Blocked(NamedTuple):
    """A vehicle that cannot keep both its separation and its limits."""

    vehicle: str
    late_task: str  # the window that giving way would miss, if that is the cause
    trapped: bool  # no amount of waiting helps
    path: Itinerary | None = None  # of the flight that is blocked


def _give_way(itinerary: Itinerary, traffic: Traffic, take_off: int, grace: int) -> list[int] | None:
    """The earliest separated departures, or None if the vehicle is trapped at its anchor."""
    stops, anchor = itinerary.stops, itinerary.anchor
    departures = [take_off] + [0] * (len(stops) - 1)
    index = 0

    def delay(at: int, wait: int) -> int:
        while at and stops[at].turn is Turn.HURRIES:
            at -= 1
        departures[at] += wait + grace
        return at

    while index < len(stops):
        stop = stops[index]
        arrive = departures[index - 1] + stop.travel if index else anchor.time
        ready = max(departures[index], max(arrive, stop.opens) + stop.service)
        departures[index] = itinerary.in_turn(stop, ready)
        if index or anchor.airborne:
            hold = Move(stop.position, stop.position, arrive, departures[index])
            if other := next(traffic.conflicts(anchor.vehicle, hold), None):
                if not index:
                    return None
                # It cannot leave sooner, so it has to come after the other has passed.
                waiting = hold._replace(ends=max(hold.ends, other.ends))
                index = delay(index - 1, clearing_delay(waiting, other, traffic.separation))
                continue
        if index + 1 < len(stops):
            following, leaves = stops[index + 1], departures[index]
            leg = Move(stop.position, following.position, leaves, leaves + following.travel)
            if other := next(traffic.conflicts(anchor.vehicle, leg), None):
                index = delay(index, clearing_delay(leg, other, traffic.separation))
                continue
        index += 1
    return departures


def _earliest_fit(itinerary: Itinerary, traffic: Traffic, grace: int) -> list[int] | None:
    anchor = itinerary.anchor
    departures = _give_way(itinerary, traffic, anchor.time, grace)
    while departures and not anchor.airborne and not itinerary.first_late(departures):
        excess = itinerary.airborne_time(departures) - itinerary.budget
        # The wait for a turn comes round again, however late the take-off.
        if excess <= 0 or itinerary.moving_time > itinerary.budget or itinerary.slots.cycle:
            break
        # Steps of at least a grace keep this from creeping behind a vehicle that flies ahead.
        departures = _give_way(itinerary, traffic, departures[0] + max(excess, GRACE), grace)
    return departures


def _time_one(itinerary: Itinerary, traffic: Traffic, follows: bool) -> list[int] | Blocked:
    """A flight that `follows` another may be too late for its own limits, with nobody in its way."""
    unhindered = itinerary.thrifty_departures()
    if _give_way(itinerary, traffic, unhindered[0], 0) == unhindered and (
        not follows or itinerary.fits(unhindered)
    ):
        return unhindered
    for grace in (GRACE, 0):
        earliest = _earliest_fit(itinerary, traffic, grace)
        if earliest and itinerary.fits(earliest):
            take_off = max(earliest[0], itinerary.thrifty_take_off(earliest[-1]))
            thrifty = _give_way(itinerary, traffic, take_off, grace)
            no_worse = thrifty and thrifty[-1] <= earliest[-1] and itinerary.fits(thrifty)
            return thrifty if thrifty and no_worse else earliest
    late_task = itinerary.first_late(earliest) if earliest else ""
    return Blocked(itinerary.anchor.vehicle, late_task, trapped=not earliest)


def _time_in_order(
    order: Sequence[Itinerary],
    anchors: Sequence[Anchor],
    absent: Sequence[Intent],
    separation: int,
    slack: int,
    turnaround: int,
) -> list[Route] | Blocked:
    traffic = Traffic(separation, slack)
    for anchor in anchors:
        traffic.add(anchor.vehicle, moves_of(anchor.approach, airborne=True))
    for intent in absent:
        traffic.add(intent.vehicle, moves_in(intent))
    routes, landings = [], dict[str, int]()
    for given in order:
        name, itinerary = given.anchor.vehicle, given
        if follows := name in landings:
            ready = max(landings[name] + turnaround, given.anchor.time)
            itinerary = replace(given, anchor=replace(given.anchor, time=ready))
        departures = _time_one(itinerary, traffic, follows)
        if isinstance(departures, Blocked):
            return departures._replace(path=given)
        routes.append(Route(name, itinerary.waypoints(departures)))
        landings[name] = departures[-1]
        traffic.add(routes[-1].vehicle, moves_of(routes[-1].waypoints, itinerary.anchor.airborne))
    return routes


def _is_first(order: Sequence[Itinerary], blocked: Blocked) -> bool:
    """Whether no other vehicle was timed before it."""
    before = takewhile(lambda one: one is not blocked.path, order)
    return all(one.anchor.vehicle == blocked.vehicle for one in before)


def separate(
    itineraries: Sequence[Itinerary],
    anchors: Sequence[Anchor],
    absent: Sequence[Intent],
    separation: int,
    slack: int,
    turnaround: int = 0,
) -> list[Route] | Blocked:
    """Timed routes that keep the separation, from `absent` vehicles too, and every window and limit.

    A vehicle's itineraries are its flights, in order.
    """
    if any(anchor.airborne for anchor in anchors):
        # Anchors are rounded to the millimetre, which may have brought two a little closer.
        separation = max(separation - 2, 0)
    # Those in the air cannot wait for free, and the longest flight sets the makespan.
    flights = groupby(itineraries, key=lambda one: one.anchor.vehicle)
    numbered = sorted(
        (pair for _, group in flights for pair in enumerate(group)),
        key=lambda pair: (pair[0], not pair[1].anchor.airborne, -pair[1].moving_time, pair[1].anchor.vehicle),
    )
    order = [itinerary for _, itinerary in numbered]
    for _ in range(_ORDERS_TRIED + sum(not number for number, _ in numbered)):
        outcome = _time_in_order(order, anchors, absent, separation, slack, turnaround)
        if not isinstance(outcome, Blocked) or _is_first(order, outcome):
            break
        blocked = outcome.vehicle
        order.sort(key=lambda one: one.anchor.vehicle != blocked)
    if isinstance(outcome, Blocked) and outcome.trapped and slack:
        # They are closer than the slack already.
        return separate(itineraries, anchors, absent, separation, 0, turnaround)
    return outcome
