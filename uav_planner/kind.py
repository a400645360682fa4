"""The one interface through which the rest of the system meets a kind of mission.

A kind is a folder of `kinds/`. Its `kind.py` has a `KIND`, and its `file.py` a `FORMAT`, which loads no
solver: a launch file reads missions under a Python that may have none. What the protocol needs to know of a
kind is in the traits of its `Job`.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

if TYPE_CHECKING:
    from uav_planner.flight.airframe import Airframe, Step
    from uav_planner.flight.pilot import Pilot
    from uav_planner.formats.mission.places import Places
    from uav_planner.formats.syntax.field import Field
    from uav_planner.model.facts import Facts, Revealed
    from uav_planner.model.mission import Job, Mission, Vehicle
    from uav_planner.model.outcome import Outcome
    from uav_planner.model.plan import Plan, Settings, Waypoint
    from uav_planner.model.snapshot import Snapshot
    from uav_planner.planning.check.violation import Violation

KINDS = ("route", "search", "explore")


class Handler(Protocol):
    def handle(self, event: object, clock: int) -> list[object]: ...


def _nothing(*_: object) -> Any:
    return ()


class JobFormat(NamedTuple):
    """Where a function takes a job, here and in `Kind`, that is of the kind's own class."""

    keys: Sequence[str]
    read: "Callable[[Field, Places], Job]"
    data: Callable[[Any], dict[str, Any]]
    check_team: "Callable[[Field, Mission], None]" = _nothing  # raises InputError if it does not suit the job
    # With what depends on the layers, once those are settled.
    settle: "Callable[[Field, Mission], Mission]" = lambda _, mission: mission


class Kind(NamedTuple):
    # Its plans. The default solver comes first.
    solvers: Sequence[str]
    plan: "Callable[[Mission, Snapshot, Settings], Plan]"
    check: "Callable[[Mission, Any, Snapshot, Plan], Iterator[Violation]]"
    warm_up: "Callable[[Mission], None]"  # calls every kernel that the mission will need
    objective_text: "Callable[[Any, Plan], str]"
    # Its flights.
    pilot: "Callable[[Mission, Vehicle, Airframe, bool], Pilot]"
    measures: "Callable[[Mission, Outcome], Mapping[str, object]]" = lambda *_: {}
    # One vehicle's repair of its own waypoints, with no solver: keep the order, go round what is
    # new, and leave out what no longer fits. Its snapshot has that one anchor.
    salvage: "Callable[[Mission, Snapshot, Sequence[Waypoint]], tuple[Waypoint, ...]]" = _nothing
    # What answers one vehicle's questions in flight. It is given the truth, for an offline baseline.
    policy: "Callable[[Mission, str, Settings, Callable[[str], Revealed]], Handler] | None" = None
    # The keys of its job without what these facts show to be done; empty if nothing is left.
    left: "Callable[[Mission, Facts], dict[str, Any]]" = _nothing
    # A flight's steps with what its camera does on them. It is given the position, if that is in the air.
    equip: "Callable[[Mission, Sequence[Step], Waypoint | None], list[Step]]" = lambda _, steps, __: [*steps]
    # Is given facts as they come, and says how much of the job they have shown to be done, from 0 to 1.
    # Without one, that is the share of the targets.
    tally: "Callable[[Mission], Callable[[Facts], float]] | None" = None
    check_solver: Callable[[Any, str], None] = _nothing  # raises InputError if it does not suit the job


def format_named(name: str) -> JobFormat:
    job_format: JobFormat = import_module(f"uav_planner.kinds.{name}.file").FORMAT
    return job_format


def kind_named(name: str) -> Kind:
    """Each kind's package is loaded on first use, as a mission needs only one."""
    kind: Kind = import_module(f"uav_planner.kinds.{name}.kind").KIND
    return kind


def kind_of(mission: "Mission") -> Kind:
    return kind_named(mission.kind)
