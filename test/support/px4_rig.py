"""One real pilot with the PX4 back end, on the MAVLink peer."""

import contextlib
import time

from support.missions import route, vehicle
from support.px4_peer import Px4Peer
from uav_planner.flight.px4.airframe import connect
from uav_planner.formats.mission.mission_file import mission_from
from uav_planner.formats.syntax.document import to_node
from uav_planner.formats.syntax.field import Field
from uav_planner.kind import kind_of
from uav_planner.model.facts import Facts
from uav_planner.model.messages import (
    AnchorOffer,
    AnchorRequest,
    Answer,
    Order,
    Telemetry,
    Tick,
)
from uav_planner.model.plan import Settings
from uav_planner.model.snapshot import Snapshot
from uav_planner.planning.planner import Planner
from uav_planner.planning.solve import solve

ORIGIN, SPEEDUP = {"lat": 46.57, "lon": 8.41, "alt": 2430}, 12
TASKS = [{"id": "a", "at": [100, 20], "service": 4}, {"id": "b", "at": [100, 120], "window": [55, 100]}]


class Rig:
    def __init__(self, mission, peer):
        self.mission, self.peer, self.flown, self._round = mission, peer, [], 0
        self.said = []
        self.airframe = connect(f"udpin://127.0.0.1:{peer.port}", mission, mission.vehicles[0], SPEEDUP)
        self.pilot = kind_of(mission).pilot(mission, mission.vehicles[0], self.airframe, True)

    def tell(self, event):
        messages = self.pilot.handle(event, round(self.peer.time * 1000))
        for message in messages:
            if isinstance(message, Telemetry):
                self.telemetry = message
                self.flown += message.flown
                self.said += [notice.text for notice in message.notices]
        return messages

    def until(self, condition, seconds=400):
        limit = self.peer.time + seconds
        while self.tell(Tick()) and not condition():
            assert self.peer.time < limit, self.telemetry
            time.sleep(0.01)

    def replan(self, **facts):
        self._round += 1
        offer = next(
            one for one in self.tell(AnchorRequest(self._round, 5000)) if isinstance(one, AnchorOffer)
        )
        plan = solve(
            self.mission,
            Settings(effort=0.01),
            Snapshot((offer.anchor,), Facts(**facts), underway=offer.underway),
        )
        assert not next(
            one for one in self.tell(Order(self._round, plan.route_of("uav1"))) if isinstance(one, Answer)
        ).refusal
        return plan

    def finished(self):
        return {one.waypoint.task: one.waypoint for one in self.flown if one.waypoint.task}


@contextlib.contextmanager
def connected(
    tasks=TASKS, sticks=False, speed=10, endurance=900, start=(0, 0), prepare=lambda _: None, **rules
):
    data = route([vehicle(altitude=12, speed=speed, endurance=endurance)], tasks, origin=ORIGIN, **rules)
    mission = mission_from(Field(to_node(data, "mission"), "mission"), real=True)
    Planner(mission, Settings()).warm_up()
    with Px4Peer(ORIGIN, start, SPEEDUP, sticks) as peer:
        prepare(peer)
        rig = Rig(mission, peer)
        try:
            yield rig
        finally:
            rig.airframe.close()


@contextlib.contextmanager
def flying(*arguments, **options):
    with connected(*arguments, **options) as rig:
        rig.until(lambda: not rig.telemetry.fault)
        assert rig.peer.time > 8 and not rig.peer.armed
        rig.plan = rig.replan()
        yield rig
