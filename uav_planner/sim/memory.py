"""A whole team in one process, in virtual time."""

import heapq
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import count

from uav_planner.flight.pilot import COUNTDOWN
from uav_planner.kind import kind_of
from uav_planner.model.facts import START, Facts
from uav_planner.model.messages import Solved, SolveRequest, Tick, Weather
from uav_planner.model.mission import Mission
from uav_planner.model.outcome import Happening, Outcome
from uav_planner.model.plan import Settings
from uav_planner.model.units import MILLION
from uav_planner.model.world import Event, World
from uav_planner.planning.planner import Planner
from uav_planner.sim.airframe import SILENT, TAKEN_OVER, UNATTENDED
from uav_planner.sim.director import Director
from uav_planner.sim.onboard import Onboard, Surroundings
from uav_planner.sim.senses import Truth
from uav_planner.team.gate import command_for
from uav_planner.team.member import Member, Options
from uav_planner.team.timing import BEAT
from uav_planner.team.wire import Briefing, Command, Heartbeat, Update, Watch

_RESTART_TIME = 1_500
# While all is calm, a mission of any length is flown in about this many steps.
_CALM_STEPS = 1_000
# A team that stays unsettled this long, in steady ms, after all have landed, is given up on.
_STALL = 180_000


@dataclass(frozen=True)
class Bench:
    """How the simulator itself is set up."""

    solve_time: int = 500  # what every solve takes in virtual time
    speedup: float | None = None  # of mission time over the protocol's, while all is calm
    key: bytes = b""
    shared_clock: bool = True  # false lets each vehicle keep its own mission time
    member_type: type[Member] = Member
    autostart: bool = True  # false has the operator start the first flight, and so all later ones
    is_attended: bool = False  # a console gives the starts, so the simulator does not
    log: Callable[[str, object, int], None] | None = None  # is given each vehicle's messages, and the time
    watch: Callable[["MemoryTeam", str, object], None] | None = None  # sees every message on board


class MemoryTeam:
    def __init__(
        self,
        mission: Mission,
        world: World,
        settings: Settings,
        bench: Bench = Bench(),
        tell: Callable[[Happening], None] = lambda _: None,
    ) -> None:
        self.mission, self._settings, self._bench = mission, settings, bench
        self.director = Director(mission, world, self, "memory", tell)
        self._shared_clock = bench.shared_clock and not any(event.action == "drift" for event in world.events)
        policy = kind_of(mission).policy
        surroundings = Surroundings(
            self._broadcast,
            self._solve,
            self._report,
            lambda name: policy(mission, name, settings, Truth(world)) if policy else None,
            Options(bench.autostart, shared_clock=self._shared_clock),
            bench.key,
            bench.member_type,
        )
        self.vehicles = {
            vehicle.id: Onboard(mission, index, surroundings)
            for index, vehicle in enumerate(mission.vehicles)
        }
        self.now = 0  # steady time
        self._flown = 0  # time on the clock of the flight
        self._epoch: int | None = None  # what that showed at mission time 0
        self._agenda: list[tuple[int, int, Callable[..., None], tuple[object, ...]]] = []
        self._serial = count()
        self._solved: dict[tuple[str, int], Solved] = {}
        self._seeds: dict[str, int | None] = dict.fromkeys(self.vehicles, settings.seed)  # None: dead
        self._jumps = {name: 1_000_000 * index for index, name in enumerate(self.vehicles)}
        self._drifts: dict[str, tuple[int, int]] = {}  # since when, and millionths
        self._delays = dict.fromkeys(self.vehicles, 0)  # of each planner
        self._unattended: list[str] = []
        self._power_cuts: dict[str, int] = {}  # that each is to have at its next landing
        self._calm_at = 0
        self.is_over, self._failure = False, ""
        for index, name in enumerate(self.vehicles):
            self._at(index * BEAT // len(self.vehicles), self._beat, name)
            if name not in self.director.absent:
                self._at(0, self._boot, name)
        self._at(0, self._step)
        self.director.is_attended = bench.is_attended
        self._console: Callable[[Heartbeat | Update | Briefing], None] | None = None
        if not (bench.autostart or bench.is_attended):
            self._at(_RESTART_TIME, self.command, self.director.alive[0], Facts(commands=(START,)))

    def _at(self, delay: int, action: Callable[..., None], *arguments: object) -> None:
        heapq.heappush(self._agenda, (self.now + delay, next(self._serial), action, arguments))

    def _vehicle(self, name: str) -> Onboard | None:
        """A vehicle that is switched on, with its clocks set."""
        if name in self.director.recorder.lost or name in self.director.absent:
            return None
        return self._with_clocks(name)

    def _with_clocks(self, name: str) -> Onboard:
        vehicle = self.vehicles[name]
        since, rate = self._drifts.get(name, (0, 0))
        drift = (self.now - since) * rate // MILLION
        vehicle.steady = self.now + self._jumps[name] + drift
        vehicle.flight_clock = (self._flown if self._shared_clock else self.now) + drift
        return vehicle

    def _boot(self, name: str) -> None:
        if vehicle := self._vehicle(name):
            self._seeds[name] = self._settings.seed
            vehicle.boot()

    def _beat(self, name: str) -> None:
        self._tell_member(name, Tick())
        self._at(BEAT, self._beat, name)

    def _tell_member(self, name: str, message: object) -> None:
        if vehicle := self._vehicle(name):
            if self._bench.log and vehicle.member:
                self._bench.log(name, message, self.now)
            vehicle.tell_member(message)

    def _broadcast(self, source: str, message: Heartbeat | Update | Briefing) -> None:
        self._show(source, message)
        if self._console and self.director.links_to_console(source):
            self._console(message)
        for target, delay in () if isinstance(message, Briefing) else self.director.radio.deliveries(source):
            self._at(delay, self._tell_member, target, message)

    def attend(
        self, hear: Callable[[Heartbeat | Update | Briefing], None], poll: Callable[[], None], every: int
    ) -> None:
        """Give a console what it hears, and call it at these intervals."""
        self._console = hear
        poll()
        self._at(every, self.attend, hear, poll, every)

    def send_from_console(self, message: Watch | Command) -> None:
        for name in filter(self.director.links_to_console, self.vehicles):
            self._at(0, self._tell_member, name, message)

    def _solve(self, name: str, request: SolveRequest) -> None:
        if (seed := self._seeds[name]) is not None:
            # Planners with the same settings give the same plan, so one solve serves them all.
            key = request.snapshot.digest, seed
            if key not in self._solved:
                self._solved[key] = Planner(self.mission, replace(self._settings, seed=seed)).answer(request)
            self._at(self._bench.solve_time + self._delays[name], self._post, name, self._solved[key])

    def _post(self, name: str, message: object) -> None:
        if vehicle := self._vehicle(name):
            vehicle.post(message)

    def skew(self, name: str) -> int:
        """How far a vehicle's own mission time is behind the true one."""
        vehicle = self.vehicles[name]
        if not vehicle.pilot.underway:
            return 0
        if not self._shared_clock:
            self._epoch = self.now + COUNTDOWN if self._epoch is None else self._epoch
            self.director.time = self.now - self._epoch
        return self.director.time - vehicle.pilot.time_at(vehicle.flight_clock)

    def _report(self, name: str, message: object) -> None:
        self.director.take(name, message, self.skew(name))
        self._show(name, message)

    def _show(self, name: str, message: object) -> None:
        if self._bench.log:
            self._bench.log(name, message, self.now)
        if self._bench.watch:
            self._bench.watch(self, name, message)

    def deliver(self, vehicle: str, message: object) -> None:
        self._at(0, self._post, vehicle, message)

    def command(self, vehicle: str, facts: Facts) -> None:
        if (target := self._vehicle(vehicle)) is None:
            return
        if not target.member:
            self._at(BEAT, self.command, vehicle, facts)
            return
        identity = target.member.identity
        command = command_for(
            self.mission, identity.vehicle, facts, (1, next(self._serial), identity.nonce), self._bench.key
        )
        if self._bench.watch:
            self._bench.watch(self, vehicle, command)
        self._at(0, self._tell_member, vehicle, command)

    def blow(self, weather: Weather) -> None:
        for vehicle in self.vehicles.values():
            vehicle.airframe.blow(weather)

    def inflict(self, event: Event) -> None:
        name, vehicle = event.vehicle, self.vehicles[event.vehicle]
        if event.action in ("restart", "join"):
            vehicle.crash(torn=event.word == "torn")
            self._at(_RESTART_TIME if event.action == "restart" else 0, self._boot, name)
        elif event.action == "power":
            self._power_cuts[name] = event.amount
        elif event.action == "drain":
            vehicle.airframe.drain = event.amount
        elif event.action == "jump":
            self._jumps[name] += event.amount
        elif event.action == "drift":
            self._drifts.setdefault(name, (self.now, event.amount))
        elif event.action == "lag":
            vehicle.airframe.slow_down(event.amount)
        elif event.action == "autopilot":
            vehicle.airframe.fail({"silent": SILENT, "takeover": TAKEN_OVER, "none": ""}[event.word])
        elif event.action == "companion":
            vehicle.airframe.fail(UNATTENDED)
            self._unattended.append(name)
        elif event.word == "slow":
            self._delays[name] = event.amount
        elif event.action == "planner":
            self._seeds[name] = (
                None if event.word == "dies" else self._settings.seed + 1 + list(self.vehicles).index(name)
            )

    def _pace(self, calm: bool) -> tuple[int, int]:
        """The next step, in steady and in mission time."""
        director = self.director
        if not director.has_begun:
            return BEAT, 0
        wanted = BEAT
        if calm and self._shared_clock:
            by_horizon = max(director.horizon, director.time) // _CALM_STEPS
            wanted = round(BEAT * self._bench.speedup) if self._bench.speedup else max(BEAT, by_horizon)
        step = max(min(wanted, director.longest_step()), 1)
        return min(step, BEAT), step

    def _step(self, elapsed: int = 0) -> None:
        director = self.director
        self._flown += elapsed
        if self._shared_clock:
            director.time += elapsed
        elif self._epoch is not None:
            director.time = self.now - self._epoch
        for name in director.alive:
            if vehicle := self._vehicle(name):
                vehicle.tick_pilot()
                if (
                    name in self._power_cuts
                    and vehicle.pilot.batteries.changes
                    and not vehicle.pilot.progress.airborne
                ):
                    vehicle.lose_power()
                    director.switch_off(name, self._power_cuts.pop(name))
        for name in self._unattended:
            director.recorder.take(
                name, self._with_clocks(name).fly_unattended(), director.time, self.skew(name)
            )
        director.fire_events()
        self._at(0, self._plan_step)  # after the answers that this step has called for

    def _plan_step(self) -> None:
        director = self.director
        if self.is_over:
            self._at(BEAT, self._step, 0)  # the vehicles stay switched on, and nothing more happens
            return
        calm = director.is_calm()
        if calm or director.is_anyone_airborne() or (director.is_attended and not director.has_begun):
            self._calm_at = self.now
        # Here an aircraft that cannot be commanded always comes down in the end.
        reports = director.recorder.telemetry
        if not any(
            name in reports and reports[name].airborne for name in (*director.alive, *self._unattended)
        ):
            self._failure = director.dead_end(has_stalled=self.now - self._calm_at > _STALL)
            self.is_over = bool(self._failure) or (calm and director.is_over())
        steady, flown = self._pace(calm)
        self._at(steady, self._step, flown)

    def run_until(self, condition: Callable[[], bool], past_the_end: bool = False) -> None:
        while not ((self.is_over and not past_the_end) or condition()):
            self.now, _, action, arguments = heapq.heappop(self._agenda)
            action(*arguments)

    def run(self) -> Outcome:
        self.run_until(lambda: False)
        return self.close()

    def close(self) -> Outcome:
        return self.director.close(self._failure)

    def without_planner(self) -> set[str]:
        return {name for name, seed in self._seeds.items() if seed is None}
