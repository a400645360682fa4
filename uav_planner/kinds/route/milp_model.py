"""The route mission as a mixed-integer programme, in metres and seconds.

Vehicles that differ only in how they start share one layer of arcs, which for a uniform team with
landing sites is the published two-index model. A flow that counts the targets still to come
replaces its visit-order variables: it carries the same load bounds, and is tighter.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from uav_planner.airspace.paths import NO_PATH
from uav_planner.model.units import MILLI, UNLIMITED
from uav_planner.planning.linear import Model, each


class Table(NamedTuple):
    """The legs, by the place that they leave and then by the place that they go to."""

    lengths: list[list[int]]  # NO_PATH where there is none
    times: list[list[int]]
    surcharges: list[list[int]]


class Flyer(NamedTuple):
    layer: int  # the index of the layer's first flyer
    table: Table  # shared within the layer
    ends: list[int]
    earliest: int
    climb: int
    descent: int
    vertical: int
    budget: int
    capacity: int
    min_load: int
    max_load: int
    airborne: bool
    chooses: bool  # among the sites, which take one vehicle each
    first: int  # the first flight of its aircraft


class Task(NamedTuple):
    service: int
    opens: int
    closes: int
    demand: int
    level: int
    worth: int


class Programme(NamedTuple):
    """Places number the tasks, then each flyer's start, then the ends."""

    tasks: list[Task]
    flyers: list[Flyer]
    nowhere: int
    sites: list[int]
    objective: str
    deadline: int
    soft_load: bool
    routes: list[list[int]]  # a known solution
    ends: list[int]
    turnaround: int


class Arc(NamedTuple):
    layer: int
    tail: int
    head: int
    length: int
    time: int  # with the service at its tail, and any climb or descent
    surcharge: int
    chosen: int  # the variable


class Formulation:
    def __init__(self, programme: Programme) -> None:
        self.programme, self.model = programme, Model()
        self.count = len(programme.tasks)
        self.arcs = list(self._make_arcs())
        self.leaving: dict[int, list[Arc]] = defaultdict(list)
        self.entering: dict[int, list[Arc]] = defaultdict(list)
        for arc in self.arcs:
            self.leaving[arc.tail].append(arc)
            self.entering[arc.head].append(arc)
        # A known solution that serves all within the load bounds makes both of those hard rules.
        self.complete = sum(map(len, programme.routes)) == self.count and all(
            flyer.min_load <= len(route) <= flyer.max_load
            for flyer, route in zip(programme.flyers, programme.routes, strict=True)
        )
        self.breaches: list[int] = []
        self.makespan = self.model.variable()
        self._add_degrees()
        self._add_loads()
        self._add_payloads()
        self._add_durations()
        self.aircraft = list(self._add_chains())

    def _make_arcs(self) -> Iterator[Arc]:
        tasks, done = self.programme.tasks, set()
        for index, flyer in enumerate(self.programme.flyers):
            start = self.count + index
            tails = [start] if flyer.layer in done else [start, *range(self.count)]
            done.add(flyer.layer)
            for tail in tails:
                for head in (*range(self.count), *flyer.ends):
                    length, time, surcharge = (values[tail][head] for values in flyer.table)
                    time += flyer.climb if tail == start else tasks[tail].service
                    if length >= NO_PATH or head == tail:
                        continue
                    if head < self.count:
                        ready = flyer.earliest if tail == start else tasks[tail].opens
                        if ready + time > tasks[head].closes or (tail == start and flyer.capacity < 0):
                            continue
                    elif tail == start and not flyer.airborne:
                        continue
                    # The descent is counted here, as it may differ within a layer.
                    extra = (flyer.vertical, flyer.descent) if tail == start else (0, 0)
                    yield Arc(
                        flyer.layer,
                        tail,
                        head,
                        length + extra[0],
                        time + extra[1],
                        surcharge,
                        self.model.binary(),
                    )

    def starts(self) -> Iterator[tuple[Flyer, list[Arc]]]:
        for index, flyer in enumerate(self.programme.flyers):
            yield flyer, self.leaving[self.count + index]

    def _add_degrees(self) -> None:
        model = self.model
        for task in range(self.count):
            visit = model.equal if self.complete else model.at_most
            visit(each(arc.chosen for arc in self.entering[task]), 1)
            for layer in sorted({flyer.layer for flyer in self.programme.flyers}):
                arriving = each(arc.chosen for arc in self.entering[task] if arc.layer == layer)
                model.equal(
                    arriving + each((arc.chosen for arc in self.leaving[task] if arc.layer == layer), -1), 0
                )
        for flyer, arcs in self.starts():
            must_fly = flyer.airborne or (self.complete and flyer.min_load)
            if arcs:
                (model.equal if must_fly else model.at_most)(each(arc.chosen for arc in arcs), 1)
        for site in self.programme.sites:
            if arcs := [arc for arc in self.entering[site] if self.programme.flyers[arc.layer].chooses]:
                model.at_most(each(arc.chosen for arc in arcs), 1)

    def _links(self) -> dict[tuple[int, int], list[Arc]]:
        """The arcs into tasks, with the layers taken together."""
        links = defaultdict(list)
        for arc in self.arcs:
            if arc.head < self.count:
                links[arc.tail, arc.head].append(arc)
        return links

    def _add_flow(
        self, use: Sequence[float], limits: Callable[[Flyer], tuple[float, float]]
    ) -> dict[int, list[int]]:
        """A commodity that each task uses some of. Returns the flows that leave each place."""
        model, flyers = self.model, self.programme.flyers
        most = max(limits(flyer)[1] for flyer in flyers)
        out, into = defaultdict(list), defaultdict(list)
        for (tail, head), arcs in self._links().items():
            low, high = limits(flyers[tail - self.count]) if tail >= self.count else (0, most - use[tail])
            flow, chosen = model.variable(), [arc.chosen for arc in arcs]
            model.at_most([(flow, 1), *each(chosen, -max(high, 0))], 0)
            model.at_least([(flow, 1), *each(chosen, -max(low, use[head]))], 0)
            out[tail].append(flow)
            into[head].append(flow)
        for task in range(self.count):
            visits = each((arc.chosen for arc in self.entering[task]), -use[task])
            model.equal(each(into[task]) + each(out[task], -1) + visits, 0)
        return out

    def most_tasks(self, flyer: Flyer) -> int:
        if not self.complete:
            return self.count if self.programme.soft_load else min(flyer.max_load, self.count)
        others = sum(other.min_load for other in self.programme.flyers) - flyer.min_load
        return min(flyer.max_load, self.count - others)

    def _add_loads(self) -> None:
        out = self._add_flow(
            [1] * self.count, lambda flyer: (flyer.min_load * self.complete, self.most_tasks(flyer))
        )
        if not self.complete:
            for index, flyer in enumerate(self.programme.flyers):
                load, breach = each(out[self.count + index]), self.model.variable()
                self.model.at_least([*load, (breach, 1)], flyer.min_load)
                self.model.at_most([*load, (breach, -1)], min(flyer.max_load, self.count))
                self.breaches.append(breach)

    def _add_payloads(self) -> None:
        demands = [task.demand / MILLI for task in self.programme.tasks]
        total = sum(task.demand for task in self.programme.tasks)
        if any(0 <= flyer.capacity < total for flyer in self.programme.flyers):
            self._add_flow(demands, lambda flyer: (0, min(flyer.capacity, total) / MILLI))

    def _add_durations(self) -> None:
        programme, model = self.programme, self.model
        limited = programme.deadline < UNLIMITED or any(
            flyer.budget < UNLIMITED // 2 for flyer in programme.flyers
        )
        layers = sorted({flyer.layer for flyer in programme.flyers})
        for layer in layers:
            duration = [(arc.chosen, arc.time / MILLI) for arc in self.arcs if arc.layer == layer]
            members = [(flyer, arcs) for flyer, arcs in self.starts() if flyer.layer == layer]
            if limited and all(self._allowance(flyer) < UNLIMITED // 2 for flyer, _ in members):
                # A flyer that only goes home does so whatever that takes.
                allowed = [
                    (arc.chosen, -(self._allowance(flyer) if arc.head < self.count else arc.time) / MILLI)
                    for flyer, arcs in members
                    for arc in arcs
                ]
                model.at_most(duration + allowed, 1e-6)
            if any(arc.surcharge for arc in self.arcs if arc.layer == layer):
                self._add_energy(layer, members)
            if programme.objective == "makespan":
                waits = [(arc.chosen, flyer.earliest / MILLI) for flyer, arcs in members for arc in arcs]
                model.at_most([*duration, *waits, (self.makespan, -1)], 0)
        windows = any(task.opens or task.closes < UNLIMITED for task in programme.tasks)
        if windows or (limited and len(layers) < len(programme.flyers)):
            self._add_clocks()

    def _add_chains(self) -> Iterator[list[int]]:
        """Makes an aircraft's flights follow each other. Yields the variables that sum to 1 if it flies."""
        programme, model = self.programme, self.model
        for first, group in groupby(self.starts(), key=lambda pair: pair[0].first):
            flights = list(group)
            if len(flights) == 1:
                yield [arc.chosen for arc in flights[0][1]]
                continue
            flies, layers = model.binary(), {flyer.layer for flyer, _ in flights}
            for _, arcs in flights:
                model.at_most([*each(arc.chosen for arc in arcs), (flies, -1)], 0)
            finish = [
                (arc.chosen, (arc.time + programme.turnaround * (arc.tail >= self.count)) / MILLI)
                for arc in self.arcs
                if arc.layer in layers
            ]
            finish.append((flies, (programme.flyers[first].earliest - programme.turnaround) / MILLI))
            if programme.objective == "makespan":
                model.at_most([*finish, (self.makespan, -1)], 0)
            if programme.deadline < UNLIMITED:
                model.at_most(finish, programme.deadline / MILLI + 1e-6)
            yield [flies]

    def _add_energy(self, layer: int, members: Sequence[tuple[Flyer, list[Arc]]]) -> None:
        if all(flyer.budget < UNLIMITED // 2 for flyer, _ in members):
            spent = [
                (arc.chosen, (arc.time + arc.surcharge) / MILLI) for arc in self.arcs if arc.layer == layer
            ]
            allowed = [
                (arc.chosen, -(flyer.budget if arc.head < self.count else arc.time + arc.surcharge) / MILLI)
                for flyer, arcs in members
                for arc in arcs
            ]
            self.model.at_most(spent + allowed, 1e-6)

    def _allowance(self, flyer: Flyer) -> int:
        return min(flyer.budget, self.programme.deadline - flyer.earliest)

    def _add_clocks(self) -> None:
        """When each service begins, and by when the vehicle that gives it must have its descent begun."""
        tasks, flyers, model = self.programme.tasks, self.programme.flyers, self.model
        slowest = sum(max(arc.time for arc in arcs) for arcs in self.leaving.values() if arcs)
        ready = max(*(task.opens for task in tasks), *(flyer.earliest for flyer in flyers))
        horizon = min(self.programme.deadline, ready + slowest) / MILLI
        begins = [model.variable(task.opens / MILLI, min(task.closes / MILLI, horizon)) for task in tasks]
        home_by = [model.variable(0, horizon) for _ in tasks]
        take_offs = [
            model.variable(
                flyer.earliest / MILLI,
                flyer.earliest / MILLI if flyer.airborne else max(horizon, flyer.earliest / MILLI),
            )
            for flyer in flyers
        ]

        def when_chosen(
            arcs: Sequence[Arc], earlier: int, later: int, gap: Callable[[Arc], float], slack: float
        ) -> None:
            """If one of the arcs is chosen, `later` comes at least its gap after `earlier`."""
            terms = [(arc.chosen, gap(arc) + slack) for arc in arcs]
            model.at_most([(earlier, 1), *terms, (later, -1)], slack + 1e-6)

        def flown(arc: Arc) -> float:
            return (
                arc.time - (flyers[arc.tail - self.count].descent if arc.tail >= self.count else 0)
            ) / MILLI

        for (tail, head), arcs in self._links().items():
            if tail < self.count:
                slack = max(min(tasks[tail].closes / MILLI, horizon) - tasks[head].opens / MILLI, 0)
                when_chosen(arcs, begins[tail], begins[head], flown, slack)
                when_chosen(arcs, home_by[head], home_by[tail], lambda _: 0, horizon)
                continue
            flyer, take_off = flyers[tail - self.count], take_offs[tail - self.count]
            when_chosen(arcs, take_off, begins[head], flown, max(horizon, flyer.earliest / MILLI))
            cruise = min((flyer.budget - flyer.descent) / MILLI, horizon)
            model.at_most(
                [(home_by[head], 1), (take_off, -1), *each((arc.chosen for arc in arcs), horizon - cruise)],
                horizon,
            )
            if self.programme.deadline < UNLIMITED:
                last = (self.programme.deadline - flyer.descent) / MILLI
                model.at_most(
                    [(home_by[head], 1), *each((arc.chosen for arc in arcs), max(horizon - last, 0))], horizon
                )
        for task in range(self.count):
            if arcs := [arc for arc in self.leaving[task] if arc.head >= self.count]:
                when_chosen(arcs, begins[task], home_by[task], flown, horizon)
                if self.programme.objective == "makespan":
                    when_chosen(
                        arcs,
                        begins[task],
                        self.makespan,
                        lambda arc: flown(arc) + flyers[arc.layer].descent / MILLI,
                        horizon,
                    )

    def values_of(self, routes: Sequence[Sequence[int]], ends: Sequence[int]) -> dict[int, float]:
        flown = {
            (flyer.layer, *hop)
            for index, (flyer, route, end) in enumerate(zip(self.programme.flyers, routes, ends, strict=True))
            if route or flyer.airborne
            for hop in pairwise([self.count + index, *route, end])
        }
        return {arc.chosen: float(arc[:3] in flown) for arc in self.arcs}

    def routes_in(self, values: Sequence[float]) -> tuple[list[list[int]], list[int]]:
        following = {arc.tail: arc.head for arc in self.arcs if values[arc.chosen] > 0.5}
        routes, ends = [], []
        for index, flyer in enumerate(self.programme.flyers):
            route, place = [], following.get(self.count + index)
            while place is not None and place < self.count:
                route.append(place)
                place = following[place]
            routes.append(route)
            # A vehicle that stays on the ground holds no site.
            idle_end = self.programme.nowhere if flyer.chooses else self.programme.ends[index]
            ends.append(idle_end if place is None else place)
        return routes, ends
