"""Times a solution's tours, and finds another place for any target that separation pushes out."""

from collections.abc import Iterator
from itertools import islice, pairwise

from uav_planner.airspace.detours import distance
from uav_planner.airspace.separation import Blocked
from uav_planner.kinds.route.instance import Instance, Tour
from uav_planner.planning.timetable import Timetable, draw_up

# Each try times the whole team again, so the tries are bounded by the targets that they touch.
_RETIMED_TARGETS = 30_000
_TRIES_PER_TARGET = 12


def _timed(instance: Instance, tours: list[Tour]) -> tuple[Timetable, list[int]]:
    """The timetable, and the targets taken out of `tours` to get it."""
    dropped: list[int] = []

    def shorten(index: int, blocked: Blocked) -> bool:
        targets = list(tours[index].targets)
        if not targets:
            return False
        if blocked.late_task:
            targets = targets[: targets.index(instance.index_of[blocked.late_task]) + 1]
        least = min(
            reversed(targets),
            key=lambda place: (instance.targets[place].priority, instance.targets[place].value),
        )
        kept = [place for place in tours[index].targets if place != least]
        dropped.append(least)
        while not instance.can_fly(index, tours[index]._replace(targets=tuple(kept))):
            dropped.append(kept.pop())
        tours[index] = tours[index]._replace(targets=tuple(kept))
        return True

    timetable = draw_up(
        instance.mission,
        instance.snapshot,
        lambda index, height: instance.path(index, tours[index], height),
        shorten,
    )
    return timetable, dropped


def _insertions(instance: Instance, tours: list[Tour], place: int) -> Iterator[list[Tour]]:
    """The solution with a target added where it could be flown, shortest detour first."""
    at, options = instance.targets[place].at, []
    for index, tour in enumerate(tours):
        if (
            sum(len(tours[one].targets) for one in instance.flights[index]) < instance.job.max_load
            or instance.snapshot.underway
        ):
            points = [
                instance.anchors[index].place,
                *(instance.places[one] for one in tour.targets),
                tour.end or at,
            ]
            for slot, (before, after) in enumerate(pairwise(points)):
                options.append(
                    (distance(before, at) + distance(at, after) - distance(before, after), index, slot)
                )
    for _, index, slot in sorted(options)[:200]:
        targets = tours[index].targets
        longer = tours[index]._replace(targets=(*targets[:slot], place, *targets[slot:]))
        if instance.can_fly(index, longer):
            yield [*tours[:index], longer, *tours[index + 1 :]]


def schedule(instance: Instance, solved: list[Tour]) -> Timetable:
    tours = list(solved)
    timetable, dropped = _timed(instance, tours)
    tries = _RETIMED_TARGETS // (len(instance.targets) + 1)
    for place in sorted(
        dropped, key=lambda place: (-instance.targets[place].priority, -instance.targets[place].value, place)
    ):
        for trial in islice(_insertions(instance, tours, place), min(tries, _TRIES_PER_TARGET)):
            tries -= 1
            retimed, pushed_out = _timed(instance, trial)
            if not pushed_out and len(retimed.unseparated) <= len(timetable.unseparated):
                tours, timetable = trial, retimed
                break
    return timetable
