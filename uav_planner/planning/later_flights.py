"""Gives each of a vehicle's later flights an anchor of its own, so that a solver plans them all together."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from uav_planner.model.mission import Mission
from uav_planner.model.snapshot import Anchor, Snapshot
from uav_planner.planning.situation import Situation, landing_place


def flights_among(anchors: Sequence[Anchor]) -> list[range]:
    """For each anchor, the indices of all those of its vehicle."""
    flights: list[range] = []
    for _, group in groupby(anchors, key=lambda anchor: anchor.vehicle):
        count = len(list(group))
        flights += [range(len(flights), len(flights) + count)] * count
    return flights


def _later(mission: Mission, anchor: Anchor) -> list[Anchor]:
    """Their times are the earliest that could be. The timetable puts each after the flight before it."""
    spares, pad = anchor.spares, landing_place(mission.fleet[anchor.vehicle], anchor)
    if pad is None or (anchor.grounded and anchor.place != pad):
        return []
    # A flight that has no work is passed over, and the next one then has to do with its battery.
    budget = spares.budget if anchor.airborne or anchor.grounded else min(spares.budget, anchor.budget)
    first = Anchor(
        anchor.vehicle,
        pad,
        mission.ground(pad),
        max(anchor.time, spares.ready),
        False,
        budget,
        anchor.site,
        pace=anchor.pace,
    )
    planned = [share.points for share in spares.planned] + [()] * spares.number
    return [replace(first, remaining=tasks) for tasks in planned[: spares.number]]


def with_later_flights(mission: Mission, snapshot: Snapshot) -> Snapshot:
    """A vehicle that cannot get to its own landing place has none, as its batteries are there."""
    if not any(anchor.spares.number for anchor in snapshot.anchors):
        return snapshot
    anchors = []
    for anchor, home in zip(snapshot.anchors, Situation(mission, snapshot, ()).homes, strict=True):
        is_due_there = home.place == landing_place(mission.fleet[anchor.vehicle], anchor)
        later = _later(mission, anchor) if is_due_there and (home.usable or anchor.grounded) else []
        anchors += [replace(anchor, spares=anchor.spares._replace(number=0)), *later]
    return replace(snapshot, anchors=tuple(anchors))
