"""Rows that every solution keeps but a fractional one breaks. They close most of the MILP's gap."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice

from uav_planner.kinds.route.milp_model import Formulation
from uav_planner.model.units import ceil_div
from uav_planner.planning.linear import Terms, each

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


def _ties(form: Formulation, values: Sequence[float]) -> Graph:
    """How much is flown between each two tasks, either way."""
    ties: Graph = defaultdict(lambda: defaultdict(float))
    for head, row in _support(form, values, None).items():
        for tail, value in row.items():
            if tail != _SOURCE:
                ties[head][tail] += value
                ties[tail][head] += value
    return ties


def _growing_sets(first: int, ties: Graph) -> Iterator[tuple[set[int], float]]:
    """Sets that grow by the task most tied to them, each with the flow that enters it."""
    tasks, pull, inflow = set[int](), defaultdict(float, {first: 0.0}), 0.0
    while pull:
        task = max(pull, key=pull.__getitem__)
        tasks.add(task)
        inflow += 1 - pull.pop(task)
        for other, value in ties[task].items():
            if other not in tasks:
                pull[other] += value
        yield tasks, inflow


def _capacity_cuts(form: Formulation, values: Sequence[float]) -> Iterator[tuple[Terms, float]]:
    """A set of tasks must be entered by as many vehicles as its size and its demand need."""
    programme, ties = form.programme, _ties(form, values)
    most_tasks = max(1, *(form.most_tasks(flyer) for flyer in programme.flyers))
    capacity = max(1, *(flyer.capacity for flyer in programme.flyers))
    found = {}
    for first in range(form.count):
        for tasks, inflow in _growing_sets(first, ties):
            demand = sum(programme.tasks[task].demand for task in tasks)
            needed = max(ceil_div(len(tasks), most_tasks), ceil_div(demand, capacity))
            if needed - inflow > _VIOLATION:
                found[frozenset(tasks)] = needed
                break
    for cut, needed in found.items():
        yield each(_entering(form, cut, None)), needed


def _short_route_cuts(form: Formulation, values: Sequence[float]) -> Iterator[tuple[Terms, float]]:
    """A route that starts or ends in a set of fewer tasks than the least load has tasks outside it too."""
    least, ties = min(flyer.min_load for flyer in form.programme.flyers), _ties(form, values)
    found = set()
    for first in range(form.count):
        for tasks, _ in islice(_growing_sets(first, ties), max(least - 1, 0)):
            if (cut := frozenset(tasks)) in found:
                continue
            found.add(cut)
            entering = [arc for task in sorted(cut) for arc in form.entering[task] if arc.tail not in cut]
            leaving = [arc for task in sorted(cut) for arc in form.leaving[task] if arc.head not in cut]
            # As many leave as enter, so this says that those from starts go on to other tasks.
            terms = each(arc.chosen for arc in leaving if arc.head < form.count)
            terms += each((arc.chosen for arc in entering if arc.tail >= form.count), -1)
            if sum(values[variable] * sign for variable, sign in terms) < -_VIOLATION:
                yield terms, 0.0


def violated_cuts(form: Formulation, values: Sequence[float]) -> list[tuple[Terms, float]]:
    layers = sorted({flyer.layer for flyer in form.programme.flyers})
    cuts = [cut for layer in layers for cut in _connection_cuts(form, values, layer)]
    return [*cuts, *_capacity_cuts(form, values), *_short_route_cuts(form, values)] if form.complete else cuts
