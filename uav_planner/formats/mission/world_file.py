"""Reads a world from YAML or JSON."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from uav_planner.formats.mission.operator_file import OPERATOR_KEYS, read_operator_facts, read_vehicle_id
from uav_planner.formats.mission.places import Places, places_of
from uav_planner.formats.mission.targets import read_risk, read_task
from uav_planner.formats.mission.wind import MOST_WIND, read_wind
from uav_planner.formats.syntax.document import read_document, require_document
from uav_planner.formats.syntax.field import LARGEST, Field, suggestion
from uav_planner.model.facts import Facts, Revealed
from uav_planner.model.mission import Mission
from uav_planner.model.units import BILLION, MILLION, UNLIMITED
from uav_planner.model.world import Event, Link, World


class _Events:
    def __init__(self, mission: Mission, places: Places) -> None:
        self._mission, self._places = mission, places
        self._tasks = {target.id for target in mission.job.targets}
        # Each action's reader, and the further keys that go with it.
        self._actions: dict[str, tuple[Callable[[Field, int], Event], tuple[str, ...]]] = {
            "lose": (lambda item, at: Event(at, "lose", self._id(item["lose"])), ()),
            "join": (lambda item, at: Event(at, "join", self._id(item["join"])), ()),
            "restart": (self._restart, ("torn",)),
            "partition": (self._partition, ()),
            "cut": (self._cut, ()),
            "heal": (self._heal, ()),
            "obstacle": (self._obstacle, ("sensed_within",)),
            "risk": (self._risk, ("via",)),
            "found": (self._found, ("via",)),
            "drain": (self._drain, ("factor",)),
            "jump": (self._jump, ("by",)),
            "drift": (self._drift, ("ppm",)),
            "planner": (self._planner, ("fault", "by")),
            "lag": (self._lag, ("factor",)),
            "autopilot": (self._autopilot, ("fault",)),
            "companion": (self._companion, ("fault", "by")),
            **dict.fromkeys(OPERATOR_KEYS, (self._command, ("via",))),
            "wind": (self._wind, ("via",)),
        }

    def read(self, item: Field) -> Event:
        actions = [key for key in item.names() if key in self._actions]
        if len(actions) != 1:
            item.only("at", *self._actions, *(key for _, keys in self._actions.values() for key in keys))
            item.fail(f"an event has exactly one of {', '.join(self._actions)}")
        read, keys = self._actions[actions[0]]
        return read(item.only("at", actions[0], *keys), item["at"].scaled())

    def _id(self, field: Field) -> str:
        return read_vehicle_id(field, self._mission)

    def _via(self, item: Field) -> str:
        return self._id(item["via"]) if item["via"] else ""

    def _restart(self, item: Field, at: int) -> Event:
        return Event(at, "restart", self._id(item["restart"]), word="torn" * item["torn"].flag(False))

    def _partition(self, item: Field, at: int) -> Event:
        groups = tuple(tuple(self._id(name) for name in group) for group in item["partition"])
        names = [name for group in groups for name in group]
        if not names or len(names) != len(set(names)):
            item["partition"].fail("expected groups of vehicles, with each vehicle in at most one")
        return Event(at, "partition", groups=groups)

    def _cut(self, item: Field, at: int) -> Event:
        links = tuple(tuple(map(self._id, link.exactly(2, "a link: [from, to]"))) for link in item["cut"])
        return Event(at, "cut", groups=links)

    def _heal(self, item: Field, at: int) -> Event:
        if not item["heal"].flag(False):
            item["heal"].fail("expected true")
        return Event(at, "heal")

    def _obstacle(self, item: Field, at: int) -> Event:
        facts = Facts(obstacles=(self._places.sensed_zone(item["obstacle"]),))
        return Event(at, "obstacle", facts=facts, amount=item["sensed_within"].scaled(UNLIMITED))

    def _risk(self, item: Field, at: int) -> Event:
        return Event(
            at, "report", self._via(item), facts=Facts(risks=(read_risk(item["risk"], self._tasks),))
        )

    def _found(self, item: Field, at: int) -> Event:
        return Event(at, "report", self._via(item), facts=Facts(found=(self._places.point(item["found"]),)))

    def _drain(self, item: Field, at: int) -> Event:
        return Event(at, "drain", self._id(item["drain"]), amount=item["factor"].scaled(least=1, most=100))

    def _jump(self, item: Field, at: int) -> Event:
        return Event(at, "jump", self._id(item["jump"]), amount=item["by"].scaled(least=-LARGEST))

    def _drift(self, item: Field, at: int) -> Event:
        rate = item["ppm"].whole(least=-10_000, most=10_000)
        return Event(at, "drift", self._id(item["drift"]), amount=rate)

    def _planner(self, item: Field, at: int) -> Event:
        fault = item["fault"].choice("dies", "differs", "slow")
        if item["by"] and fault != "slow":
            item["by"].fail("goes only with `fault: slow`")
        delay = item["by"].scaled(most=600) if fault == "slow" else 0
        return Event(at, "planner", self._id(item["planner"]), amount=delay, word=fault)

    def _lag(self, item: Field, at: int) -> Event:
        return Event(at, "lag", self._id(item["lag"]), amount=item["factor"].scaled(least=0.3, most=1))

    def _autopilot(self, item: Field, at: int) -> Event:
        fault = item["fault"].choice("silent", "takeover", "none")
        return Event(at, "autopilot", self._id(item["autopilot"]), word=fault)

    def _companion(self, item: Field, at: int) -> Event:
        if item["fault"].choice("dies", "restarts") == "restarts":
            return Event(at, "power", self._id(item["companion"]), amount=item["by"].scaled(least=1))
        if item["by"]:
            item["by"].fail("goes only with `fault: restarts`")
        return Event(at, "companion", self._id(item["companion"]), word="dies")

    def _wind(self, item: Field, at: int) -> Event:
        """With `via` it is the operator's word, and without it the truth."""
        return self._command(item, at) if item["via"] else Event(at, "wind", wind=read_wind(item["wind"]))

    def _command(self, item: Field, at: int) -> Event:
        facts = read_operator_facts(item, self._mission, self._places, self._tasks)
        self._tasks |= {target.id for target in facts.added}
        return Event(at, "command", self._via(item), facts=facts)


def _read_link(field: Field, mission: Mission) -> Link:
    if field:
        field.only("loss", "repeat", "delay", "jitter", "range", "fade", "bursts", "hills")
    loss, repeat = (field[key].scaled(0, most=1, unit=MILLION) for key in ("loss", "repeat"))
    delay, jitter = (field[key].scaled(0, most=60) for key in ("delay", "jitter"))
    if field["fade"] and not field["range"]:
        field["fade"].fail("needs a `range`, beyond which the radio fades")
    link = Link(loss, repeat, delay, jitter, field["range"].scaled(UNLIMITED), field["fade"].scaled(0))
    if field["hills"].flag(False) and not mission.terrain:
        field["hills"].fail("the mission has no terrain")
    link = replace(link, hills=field["hills"].flag(bool(mission.terrain and field["range"])))
    if not field["bursts"]:
        return link
    every, longest = (
        field["bursts"].only("every", "longest")[key].scaled(least=0.1) for key in ("every", "longest")
    )
    return replace(link, burst_every=every, burst_length=longest)


def _read_points(field: Field, mission: Mission) -> tuple[Revealed, ...]:
    points, tasks = [], {target.id for target in mission.job.targets}
    for name in field.names():
        if name not in tasks:
            field[name].fail(f"the mission has no point {name!r}; {suggestion(name, sorted(tasks))}")
        values = field[name].only("payoff", "cost")
        points.append(Revealed(name, values["payoff"].scaled(unit=BILLION), values["cost"].scaled()))
    return tuple(sorted(points))


def world_from(root: Field, mission: Mission) -> World:
    require_document(root, "a world")
    root.check_version()
    root.only("version", "seed", "link", "events", "points", "target", "wind", "failures")
    places = places_of(mission)
    reader = _Events(mission, places)
    in_order = sorted(root["events"], key=lambda item: item["at"].scaled() if item["at"] else 0)
    return World(
        seed=root["seed"].whole(1, least=-(2**63), most=2**63),
        link=_read_link(root["link"], mission),
        events=tuple(reader.read(item) for item in in_order),
        points=_read_points(root["points"], mission),
        target=places.point(root["target"]) if root["target"] else None,
        wind=read_wind(root["wind"], "noise", "estimate") if root["wind"] else None,
        wind_noise=root["wind"]["noise"].scaled(World.wind_noise, most=MOST_WIND),
        has_wind_estimate=root["wind"]["estimate"].flag(True),
        failures=tuple(
            (
                read_task(Field.of(name, root.source), [one.id for one in mission.job.targets]),
                root["failures"][name].whole(),
            )
            for name in sorted(root["failures"].names())
        ),
    )


def read_world(path: Path | None, mission: Mission) -> World:
    return world_from(read_document(path), mission) if path else World()


def with_losses(world: World, mission: Mission, losses: list[str]) -> World:
    """The world with these losses, each written ID@SECONDS."""
    events = list(world.events)
    for loss in losses:
        name, sign, time = loss.rpartition("@")
        if not sign:
            Field.of(loss, "--lose").fail(f"expected ID@SECONDS, found {loss!r}")
        vehicle = read_vehicle_id(Field.of(name, "--lose"), mission)
        events.append(Event(Field.of(time, "--lose").scaled(), "lose", vehicle))
    return replace(world, events=tuple(sorted(events, key=lambda event: event.at)))
