"""The true wind of a simulation, with its gusts."""

import random

from uav_planner.model.messages import Weather
from uav_planner.model.mission import Mission
from uav_planner.model.units import UNLIMITED
from uav_planner.model.wind import Wind
from uav_planner.model.world import World

# In ms, the least and the most: the lull between two gusts, and a gust.
_LULL, _GUST = (10_000, 30_000), (2_000, 8_000)


class Sky:
    def __init__(self, mission: Mission, world: World) -> None:
        self._world, self._random = world, random.Random(f"{world.seed}/gusts")
        self._wind = mission.wind._replace(gust=0) if world.wind is None else world.wind
        self._is_gusting, self._flips_at = False, self._random.randint(*_LULL)
        self.has_estimates = world.has_wind_estimate
        self.history: list[tuple[int, Wind]] = []  # each wind that has blown, and since when

    @property
    def next_change(self) -> int:
        return self._flips_at if self._wind.gust else UNLIMITED

    def change(self, wind: Wind) -> None:
        self._wind = wind

    def news(self, time: int) -> Weather | None:
        """If the air is not as it was when this was last asked."""
        while self._wind.gust and self._flips_at <= time:
            self._is_gusting = not self._is_gusting
            self._flips_at += self._random.randint(*(_GUST if self._is_gusting else _LULL))
        bearing, speed, gust = self._wind
        wind, world = Wind(bearing, speed + gust * self._is_gusting), self._world
        if self.history and self.history[-1][1] == wind:
            return None
        self.history.append((time, wind))
        return Weather(wind, world.wind_noise if world.has_wind_estimate else None, world.seed % 2**63)
