"""Revealed point in; search-or-skip decision and dual price out."""

from pathlib import Path

from uav_planner.formats.mission.world_file import read_world
from uav_planner.kind import kind_of
from uav_planner.model.clock import steady_ms
from uav_planner.model.errors import InputError
from uav_planner.model.world import World
from uav_planner.nodes.shell import Shell
from uav_planner.planning.planner import Planner
from uav_planner.sim.senses import Truth
from uav_planner.wiring import INPUTS


class OnlineSearchNode(Shell):
    def __init__(self) -> None:
        super().__init__("online_search")
        settings, path = self.settings(), self.parameter("world")
        world = read_world(Path(path), self.mission) if path and settings.solver == "two-stage" else World()
        if (new_policy := kind_of(self.mission).policy) is None:
            raise InputError(self.parameter("mission"), "online_search has work only in an explore mission")
        policy = new_policy(self.mission, self.own_vehicle().id, settings, Truth(world))
        Planner(self.mission, settings).warm_up()
        for kind in INPUTS["online_search"]:
            self.listen(kind, lambda message: self.send_all(policy.handle(message, steady_ms())))
