"""Compiles every kernel once, before the tests' processes would each do so."""

from uav_planner.api import plan
from uav_planner.kinds.search.hotspots import hotspot_mission
from uav_planner.sim.trials import warm_up

warm_up()
plan(hotspot_mission(5, 6, 1, 0))
