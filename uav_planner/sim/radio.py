"""Who hears whom, and what becomes of each message."""

import math
import random
from collections.abc import Iterator, Mapping, Sequence

from uav_planner.airspace.sight import is_hidden
from uav_planner.model.geometry import Position
from uav_planner.model.messages import Telemetry
from uav_planner.model.terrain import Terrain
from uav_planner.model.units import MILLION, UNLIMITED
from uav_planner.model.world import Event, World

# In mm. A wave bends a little over a crest, as if the antennas were this much higher.
_ANTENNA = 2_000


class Radio:
    def __init__(
        self,
        world: World,
        ids: Sequence[str],
        telemetry: Mapping[str, Telemetry],
        terrain: Terrain | None = None,
    ) -> None:
        self.link, self._ids, self._telemetry = world.link, ids, telemetry
        self._random = random.Random(world.seed).random
        self._console_random = random.Random(f"{world.seed} console").random
        self._cut: set[tuple[str, str]] = set()
        self._hills = terrain if world.link.hills else None
        self.is_static = world.link.range == UNLIMITED and not self._hills
        # Each vehicle's bursts are drawn apart from its messages, so they do not depend on the traffic.
        self._bursts = {name: random.Random(f"{world.seed}/{name}") for name in ids if world.link.burst_every}
        self._flips_at = {name: self._calm_time(name) for name in self._bursts}
        self._deaf: set[str] = set()  # those in a burst

    def _calm_time(self, name: str) -> int:
        return 1 + round(self._bursts[name].expovariate(1 / self.link.burst_every))

    @property
    def next_change(self) -> int:
        return min(self._flips_at.values(), default=UNLIMITED)

    def advance(self, time: int) -> None:
        for name, draw in self._bursts.items():
            while self._flips_at[name] <= time:
                self._deaf ^= {name}
                burst = draw.randint(1, self.link.burst_length)
                self._flips_at[name] += burst if name in self._deaf else self._calm_time(name)

    def change(self, event: Event) -> None:
        if event.action == "cut":
            self._cut |= {(source, target) for source, target in event.groups}
            return
        # Vehicles that a partition does not name form a side of their own.
        side = {name: index for index, group in enumerate(event.groups) for name in group}
        self._cut = {(a, b) for a in self._ids for b in self._ids if side.get(a) != side.get(b)}

    def strength(self, source: str, target: str) -> float:
        """The share of messages that distance lets through."""
        if source == target or (source, target) in self._cut or source in self._deaf or target in self._deaf:
            return 0.0
        if self.is_static:
            return 1.0
        one, other = self._telemetry.get(source), self._telemetry.get(target)
        return (
            self._strength_between((*one.place, one.height), (*other.place, other.height))
            if one and other
            else 0.0
        )

    def links_to_console(self, vehicle: str, console: Position) -> bool:
        """For one message, either way. No partition cuts the console off."""
        report = self._telemetry.get(vehicle)
        strength = (
            1.0
            if self.is_static
            else self._strength_between((*report.place, report.height), console)
            if report
            else 0.0
        )
        return vehicle not in self._deaf and self._console_random() < strength * (
            1 - self.link.loss / MILLION
        )

    def _strength_between(self, one: Position, other: Position) -> float:
        ends = (*one[:2], one[2] + _ANTENNA), (*other[:2], other[2] + _ANTENNA)
        beyond = math.dist(*ends) - self.link.range
        if beyond < self.link.fade + 1 and is_hidden(self._hills, *ends):
            return 0.0
        return 1.0 if beyond <= 0 else max(1 - beyond / max(self.link.fade, 1), 0.0)

    def deliveries(self, source: str) -> Iterator[tuple[str, int]]:
        """Who gets a broadcast, and after what delay."""
        link, draw = self.link, self._random
        for target in self._ids:
            strength = self.strength(source, target)
            if not strength or (strength < 1 and draw() >= strength):
                continue
            if not link.loss or draw() * MILLION >= link.loss:
                for _ in range(2 if link.repeat and draw() * MILLION < link.repeat else 1):
                    yield target, link.delay + (int(draw() * link.jitter) if link.jitter else 0)

    def reach(self, alive: Sequence[str], surely: bool = True) -> dict[str, set[str]]:
        """For each vehicle, those that hear it, directly or through others; unless `surely`, at times."""
        if self.link.loss >= MILLION:
            return {name: {name} for name in alive}
        if self.is_static and not (self._cut or self._deaf):
            return dict.fromkeys(alive, set(alive))
        least = 1.0 if surely else math.ulp(0)
        reach = {a: {b for b in alive if a == b or self.strength(a, b) >= least} for a in alive}
        for via in alive:
            for name in alive:
                if via in reach[name]:
                    reach[name] |= reach[via]
        return reach

    def groups(self, alive: Sequence[str], surely: bool = True) -> dict[str, set[str]]:
        """For each vehicle, those with which it can talk both ways."""
        reach = self.reach(alive, surely)
        if all(len(heard) == len(alive) for heard in reach.values()):
            return reach
        return {name: {other for other in reach[name] if name in reach[other]} for name in alive}
