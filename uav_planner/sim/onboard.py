"""One vehicle's software in memory: the same objects that the ROS nodes drive, wired the same way."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from uav_planner.flight.pilot import COUNTDOWN, Pilot
from uav_planner.formats.results.journal import line_of, next_incarnation, records_in
from uav_planner.kind import Handler, kind_of
from uav_planner.model.messages import Observed, Solved, SolveRequest, Telemetry, Tick
from uav_planner.model.mission import Mission
from uav_planner.sim.airframe import SimulatedAirframe
from uav_planner.team.gate import Identity
from uav_planner.team.member import Member, Options
from uav_planner.team.wire import Briefing, Heartbeat, Record, Update
from uav_planner.wiring import INPUTS


@dataclass
class Surroundings:
    """What the simulator provides to each vehicle."""

    broadcast: Callable[[str, Heartbeat | Update | Briefing], None]
    solve: Callable[[str, SolveRequest], None]
    report: Callable[[str, object], None]
    new_policy: Callable[[str], Handler | None]
    options: Options
    key: bytes = b""
    member_type: type[Member] = Member


class Onboard:
    def __init__(self, mission: Mission, index: int, surroundings: Surroundings) -> None:
        self._mission, self._index, self._surroundings = mission, index, surroundings
        self.name = mission.vehicles[index].id
        self.airframe = SimulatedAirframe(mission, mission.vehicles[index])
        self.pilot = self._new_pilot()
        self.member: Member | None = None
        self._policy: Handler | None = None
        self.journal = bytearray()
        self.steady = self.flight_clock = 0
        self._boots = 0
        self._observed: list[Observed] = []  # which ROS keeps for a node that starts late
        self._queue: deque[object] = deque()

    def _new_pilot(self) -> Pilot:
        mission, autostart = self._mission, self._surroundings.options.autostart
        return kind_of(mission).pilot(mission, mission.vehicles[self._index], self.airframe, autostart)

    def boot(self) -> None:
        """Start the planning software, from the journal."""
        surroundings, records = self._surroundings, records_in(bytes(self.journal))
        self._boots += 1
        identity = Identity(
            self._index, next_incarnation(records, self._boots), self._boots, surroundings.key
        )
        self.member = surroundings.member_type(self._mission, identity, surroundings.options, records)
        self._policy = surroundings.new_policy(self.name)
        for message in (Solved(), *self._observed):
            self._queue.extend(self.member.handle(message, self.steady))
        self._dispatch()

    def crash(self, torn: bool) -> None:
        self.member = self._policy = None
        if torn:
            self.journal += line_of(Record(self._mission.digest, 2**31 - 1))[:-7]

    def lose_power(self) -> None:
        """On the ground. Only its journal is left."""
        self.airframe.follow([])
        self.airframe.shift_clock(-COUNTDOWN - self.pilot.time)
        self.pilot, self._observed = self._new_pilot(), []
        self.crash(torn=False)

    def tick_pilot(self) -> None:
        self._queue.extend(self.pilot.handle(Tick(), self.flight_clock))
        self._dispatch()

    def fly_unattended(self) -> Telemetry:
        """What an onlooker sees of an aircraft whose companion computer is dead."""
        time = self.pilot.time_at(self.flight_clock)
        position, airborne, energy, _, flown, _, _, fault, *_ = self.airframe.advance(time)
        return Telemetry(time, position.place, position.z, airborne, energy, not airborne, flown, fault)

    def tell_member(self, message: object) -> None:
        if self.member and (replies := self.member.handle(message, self.steady)):
            self._queue.extend(replies)
            self._dispatch()

    def post(self, message: object) -> None:
        """Publish on one of the vehicle's own topics."""
        self._queue.append(message)
        self._dispatch()

    def _dispatch(self) -> None:
        queue, surroundings = self._queue, self._surroundings
        while queue:
            message = queue.popleft()
            kind = type(message)
            if isinstance(message, Heartbeat | Update | Briefing):
                surroundings.broadcast(self.name, message)
                continue
            if isinstance(message, Record):
                self.journal += line_of(message)
            elif isinstance(message, SolveRequest):
                surroundings.solve(self.name, message)
            elif isinstance(message, Observed):
                self._observed.append(message)
            if kind in INPUTS["vehicle"]:
                queue.extend(self.pilot.handle(message, self.flight_clock))
            if kind in INPUTS["replanner"] and self.member:
                queue.extend(self.member.handle(message, self.steady))
            if kind in INPUTS["online_search"] and self._policy:
                queue.extend(self._policy.handle(message, self.flight_clock))
            surroundings.report(self.name, message)
