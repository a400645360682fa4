"""A console's station beside a team in memory, in virtual time."""

from uav_planner.api import load_mission
from uav_planner.console.station import Station
from uav_planner.console.views import map_data, state_data
from uav_planner.formats.mission.operator_file import read_operator_facts
from uav_planner.formats.mission.places import places_of
from uav_planner.formats.mission.world_file import world_from
from uav_planner.formats.syntax.document import to_node
from uav_planner.formats.syntax.field import Field
from uav_planner.model.plan import Settings
from uav_planner.sim.memory import Bench, MemoryTeam

KEY = b"a key of the team"


class Attended:
    def __init__(self, mission, world=None, key=KEY, team_key=KEY, **bench):
        self.mission, self._starts = load_mission(mission), 0
        hidden = world_from(Field(to_node(world or {}, "world"), "world"), self.mission)
        bench = Bench(**{"speedup": 1, "key": team_key, "is_attended": True, **bench})
        self.team = MemoryTeam(self.mission, hidden, Settings(effort=0.02), bench)
        self.restart(key)
        self.team.attend(lambda message: self.station.hear(message, self.team.now), self._poll, 50)

    def restart(self, key=KEY):
        self._starts += 1
        self.station = Station([self.mission], key, self._starts << 40)

    def _poll(self):
        for message in self.station.tick(self.team.now):
            self.team.send_from_console(message)

    def wait(self, seconds):
        end = self.team.now + 1000 * seconds
        self.team.run_until(lambda: self.team.now >= end, past_the_end=True)
        return self.state

    def until(self, condition, seconds=900):
        for _ in range(4 * seconds):
            if condition(state := self.wait(0.25)):
                return state
        raise AssertionError(state)

    def order(self, **wish):
        facts = read_operator_facts(
            Field(to_node(wish, "wish"), "wish"), self.mission, places_of(self.mission), None
        )
        return self.station.order("", facts, None, self.team.now)

    @property
    def state(self):
        return state_data(self.station, self.team.now)

    @property
    def scene(self):
        return map_data(self.station.situation, self.team.now)
