"""Who hears whom, and what becomes of each message."""

import math
import random
from collections.abc import Iterator, Mapping, Sequence

from uav_planner.model.messages import Telemetry
from uav_planner.model.units import MILLION, UNLIMITED
from uav_planner.model.world import Event, World


class Radio:
    def __init__(self, world: World, ids: Sequence[str], telemetry: Mapping[str, Telemetry]) -> None:
        self._link, self._ids, self._telemetry = world.link, ids, telemetry
        self._random = random.Random(world.seed).random
        self._cut: set[tuple[str, str]] = set()
        self.is_static = world.link.range == UNLIMITED

    def change(self, event: Event) -> None:
        if event.action == "cut":
            self._cut |= {(source, target) for source, target in event.groups}
            return
        # Vehicles that a partition does not name form a side of their own.
        side = {name: index for index, group in enumerate(event.groups) for name in group}
        self._cut = {(a, b) for a in self._ids for b in self._ids if side.get(a) != side.get(b)}

    def reaches(self, source: str, target: str) -> bool:
        if source == target or (source, target) in self._cut:
            return False
        if self.is_static:
            return True
        one, other = self._telemetry.get(source), self._telemetry.get(target)
        return bool(
            one
            and other
            and math.dist((*one.place, one.height), (*other.place, other.height)) <= self._link.range
        )

    def deliveries(self, source: str) -> Iterator[tuple[str, int]]:
        """Who gets a broadcast, and after what delay."""
        link, draw = self._link, self._random
        for target in self._ids:
            if self.reaches(source, target) and (not link.loss or draw() * MILLION >= link.loss):
                for _ in range(2 if link.repeat and draw() * MILLION < link.repeat else 1):
                    yield target, link.delay + (int(draw() * link.jitter) if link.jitter else 0)

    def groups(self, alive: Sequence[str]) -> dict[str, set[str]]:
        """For each vehicle, those with which it can talk both ways, directly or through others."""
        if self.is_static and not self._cut and self._link.loss < MILLION:
            return dict.fromkeys(alive, set(alive))
        reach = {
            a: {b for b in alive if a == b or (self._link.loss < MILLION and self.reaches(a, b))}
            for a in alive
        }
        for via in alive:
            for name in alive:
                if via in reach[name]:
                    reach[name] |= reach[via]
        return {name: {other for other in reach[name] if name in reach[other]} for name in alive}
