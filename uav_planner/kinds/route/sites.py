"""Chooses each vehicle's landing site where it has several flights, as the later ones begin there too."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from uav_planner.airspace.legs import legs_to
from uav_planner.kinds.route.arrays import build_problem, first_ends, routes_of
from uav_planner.kinds.route.instance import Instance, instance_of
from uav_planner.kinds.route.problem import Problem
from uav_planner.kinds.route.vns import score_of, search_routes, work_for
from uav_planner.model.mission import Mission
from uav_planner.model.plan import Settings
from uav_planner.model.snapshot import Snapshot, Spares
from uav_planner.model.units import UNLIMITED
from uav_planner.numerics.compiled import Ints, ints

_TRIAL_EFFORT = 0.1


def _solved(problem: Problem, settings: Settings) -> Ints:
    work = work_for(problem.target_count, settings.effort * _TRIAL_EFFORT)
    return search_routes(problem, [[]] * problem.vehicle_count, work, settings.seed)


def _choices(problem: Problem, settings: Settings) -> Iterator[list[int]]:
    """The sites nearest to the vehicles, those nearest to the targets, and those of one long flight each."""
    yield first_ends(problem)
    sums = [int(legs_to(problem.legs, 0, site, problem.target_count).lengths.sum()) for site in problem.sites]
    central = problem.sites[np.argsort(sums, kind="stable")[: int(problem.vehicles.chooses.sum())]]
    yield first_ends(problem._replace(sites=central))
    ample = ints(np.full(problem.vehicle_count, UNLIMITED))
    tireless = problem._replace(vehicles=problem.vehicles._replace(budget=ample))
    yield routes_of(problem, _solved(tireless, settings))[1]


def _given(instance: Instance, snapshot: Snapshot, ends: tuple[int, ...]) -> Snapshot:
    anchors = (
        replace(anchor, site=instance.places[end]) if home.chooses and end < len(instance.places) else anchor
        for anchor, home, end in zip(snapshot.anchors, instance.situation.homes, ends, strict=True)
    )
    return replace(snapshot, anchors=tuple(anchors))


def with_sites(mission: Mission, snapshot: Snapshot, settings: Settings) -> Snapshot:
    if not (mission.job.landing_sites and any(anchor.spares.number for anchor in snapshot.anchors)):
        return snapshot
    once = replace(snapshot, anchors=tuple(replace(anchor, spares=Spares()) for anchor in snapshot.anchors))
    instance = instance_of(mission, once)
    if not (instance.targets and instance.free_sites):
        return snapshot

    def score(option: Snapshot) -> list[int]:
        problem = build_problem(instance_of(mission, option))
        return score_of(problem, _solved(problem, settings))

    choices = dict.fromkeys(map(tuple, _choices(build_problem(instance), settings)))
    return min((_given(instance, snapshot, ends) for ends in choices), key=score)
