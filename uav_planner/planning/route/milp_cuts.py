"""Rows that every solution keeps but a fractional one breaks. They close most of the MILP's gap."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from uav_planner.model.units import ceil_div
from uav_planner.planning.linear import Terms, each
from uav_planner.planning.route.milp_model import Formulation

_SOURCE = -1
_VIOLATION = 0.02
Graph = dict[int, dict[int, float]]


def _behind_min_cut(capacities: Graph, sink: int, needed: float) -> frozenset[int] | None:
    """The sink's side of a cut that lets less than `needed` through from the source."""
    residual: Graph = defaultdict(dict, {head: dict(row) for head, row in capacities.items()})
    while needed > _VIOLATION:
        towards, frontier = {sink: sink}, [sink]
        for head in frontier:
            for tail, room in residual[head].items():
                if room > 1e-6 and tail not in towards:
                    towards[tail] = head
                    frontier.append(tail)
        if _SOURCE not in towards:
            return frozenset(towards)
        path, tail = [], _SOURCE
        while tail != sink:
            path.append((tail, towards[tail]))
            tail = towards[tail]
        flow = min(residual[head][tail] for tail, head in path)
        for tail, head in path:
            residual[head][tail] -= flow
            residual[tail][head] = residual[tail].get(head, 0.0) + flow
        needed -= flow
    return None


def _support(form: Formulation, values: Sequence[float], layer: int | None) -> Graph:
    """By head and then tail, with all starts taken as one source."""
    graph: Graph = defaultdict(lambda: defaultdict(float))
    for arc in form.arcs:
        if values[arc.chosen] > 1e-6 and arc.head < form.count and layer in (None, arc.layer):
            graph[arc.head][arc.tail if arc.tail < form.count else _SOURCE] += values[arc.chosen]
    return graph


def _entering(form: Formulation, tasks: frozenset[int], layer: int | None) -> list[int]:
    return [
        arc.chosen
        for task in sorted(tasks)
        for arc in form.entering[task]
        if arc.tail not in tasks and layer in (None, arc.layer)
    ]


def _connection_cuts(form: Formulation, values: Sequence[float], layer: int) -> Iterator[tuple[Terms, float]]:
    """A layer that visits a task must enter every set of tasks round it."""
    graph, covered = _support(form, values, layer), set[int]()
    visits = {task: sum(row.values()) for task, row in graph.items()}
    for task in sorted(visits, key=lambda task: -visits[task]):
        if task not in covered and (tasks := _behind_min_cut(graph, task, visits[task])):
            covered |= tasks
            yield (
                each(_entering(form, tasks, layer)) + each(_entering(form, frozenset([task]), layer), -1),
                0.0,
            )


def _capacity_cuts(form: Formulation, values: Sequence[float]) -> Iterator[tuple[Terms, float]]:
    """A set of tasks must be entered by as many vehicles as its size and its demand need."""
    programme, graph = form.programme, _support(form, values, None)
    most_tasks = max(1, *(form.most_tasks(flyer) for flyer in programme.flyers))
    capacity = max(1, *(flyer.capacity for flyer in programme.flyers))
    ties: Graph = defaultdict(lambda: defaultdict(float))
    for head, row in graph.items():
        for tail, value in row.items():
            if tail != _SOURCE:
                ties[head][tail] += value
                ties[tail][head] += value
    found = {}
    for first in range(form.count):
        tasks, pull = {first}, defaultdict(float, ties[first])
        inflow, demand = 1.0, programme.tasks[first].demand
        while pull:
            task = max(pull, key=pull.__getitem__)
            tasks.add(task)
            inflow, demand = inflow + 1 - pull.pop(task), demand + programme.tasks[task].demand
            for other, value in ties[task].items():
                if other not in tasks:
                    pull[other] += value
            needed = max(ceil_div(len(tasks), most_tasks), ceil_div(demand, capacity))
            if needed - inflow > _VIOLATION:
                found[frozenset(tasks)] = needed
                break
    for cut, needed in found.items():
        yield each(_entering(form, cut, None)), needed


def violated_cuts(form: Formulation, values: Sequence[float]) -> list[tuple[Terms, float]]:
    layers = sorted({flyer.layer for flyer in form.programme.flyers})
    cuts = [cut for layer in layers for cut in _connection_cuts(form, values, layer)]
    return cuts + list(_capacity_cuts(form, values)) if form.complete else cuts
