"""What flight logs show: the flight as a whole, and whether its plans can be made again."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from uav_planner.formats.results.flight_log import Recording, log_files, read_flight_log
from uav_planner.model.errors import InputError
from uav_planner.model.messages import (
    Adopted,
    Decision,
    Learned,
    Notice,
    Observed,
    Solved,
    SolveRequest,
    Telemetry,
)
from uav_planner.model.mission import Mission
from uav_planner.model.outcome import Outcome
from uav_planner.model.plan import Plan
from uav_planner.model.snapshot import Snapshot
from uav_planner.planning.check.checker import check
from uav_planner.planning.solve import solve
from uav_planner.sim.recorder import Recorder


def _timed(recording: Recording) -> Iterator[tuple[int, str, object]]:
    times = (message.time for message in recording.messages if isinstance(message, Telemetry))
    time = next(times, None) or -(10**9)
    for message in recording.messages:
        if isinstance(message, Telemetry) and message.time is not None:
            time = message.time
        yield time, recording.vehicle, message


def flight_from_logs(paths: Sequence[Path]) -> tuple[Mission, Outcome]:
    recordings = [
        read_flight_log(path, (Telemetry, Observed, Learned, Adopted, Notice, Decision))
        for path in log_files(paths)
    ]
    mission = recordings[0].mission
    for recording in recordings:
        if recording.mission != mission:
            raise InputError(recording.path, f"is of another mission than {recordings[0].path}")
    recorder = Recorder(mission, "flight logs")
    for time, vehicle, message in sorted(
        (item for recording in recordings for item in _timed(recording)), key=lambda item: item[0]
    ):
        recorder.take(vehicle, message, time)
    for vehicle, last in recorder.telemetry.items():
        if last.airborne and last.time is not None:
            recorder.lost.add(vehicle)
            recorder.note(last.time, "killed", vehicle, f"{vehicle}'s log ends in the air")
    recorder.outcome.happenings.sort(key=lambda happening: happening.time)
    return mission, recorder.close()


class Verdict(NamedTuple):
    log: Path
    digest: str
    text: str
    is_confirmed: bool


def _verdict(
    recording: Recording, snapshot: Snapshot, plan: Plan, is_own: bool, again: Plan
) -> tuple[str, bool]:
    if again.digest == plan.digest:
        return "confirmed", True
    if is_own and recording.settings.solver != "milp":
        return f"DIFFERS: its snapshot gives {again.digest[:12]}", False
    if faults := [
        violation for violation in check(recording.mission, plan, snapshot) if not violation.flyable
    ]:
        return f"FAILS the checker: {faults[0]}", False
    return (
        f"{'is a MILP tie or time-out' if is_own else 'came from another planner'}; it passes the checker",
        True,
    )


def replay(paths: Sequence[Path]) -> Iterator[Verdict]:
    """Solve again every snapshot for which a log holds a plan."""
    solved: dict[object, Plan] = {}
    for path in log_files(paths):
        recording = read_flight_log(path, (SolveRequest, Solved, Adopted))
        snapshots = {
            message.snapshot.digest: message.snapshot
            for message in recording.messages
            if isinstance(message, SolveRequest)
        }
        plans: dict[tuple[str, str], tuple[Plan, bool]] = {}
        for message in recording.messages:
            if isinstance(message, Solved) and message.plan and message.snapshot in snapshots:
                plans[message.snapshot, message.plan.digest] = message.plan, True
            elif isinstance(message, Adopted):
                plans.setdefault((message.adoption.snapshot, message.adoption.digest), (message.plan, False))
        for (snapshot, digest), (plan, is_own) in plans.items():
            if snapshot not in snapshots or plan.digest != digest:
                yield Verdict(path, digest, "DIFFERS: the log holds no such snapshot or plan", False)
                continue
            key = recording.mission.digest, snapshot, recording.settings
            if key not in solved:
                solved[key] = solve(recording.mission, recording.settings, snapshots[snapshot])
            yield Verdict(path, digest, *_verdict(recording, snapshots[snapshot], plan, is_own, solved[key]))
