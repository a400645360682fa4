"""What a user reads while a mission is planned and flown."""

from collections.abc import Iterator, Mapping
from typing import TextIO

from uav_planner.airspace.frame import place_text
from uav_planner.kind import kind_of
from uav_planner.model.mission import Mission
from uav_planner.model.outcome import Happening, Outcome
from uav_planner.model.plan import Plan, Unserved, tasks_of
from uav_planner.model.units import BILLION, UNLIMITED, from_milli
from uav_planner.planning.measures import flown_length
from uav_planner.sim.director import Director
from uav_planner.sim.recorder import Recorder

_MOST_LISTED = 20


def say(text: str, stream: TextIO | None = None) -> None:
    """Names come from users' files, and must not drive the terminal."""
    print("".join(char if char.isprintable() else "\ufffd" for char in text), file=stream, flush=True)


def tell(happening: Happening) -> None:
    say(f"{from_milli(happening.time):8.1f} s  {happening.text}")


def _why_not_begun(recorder: Recorder) -> str:
    if any(standing.round for standing in recorder.standings.values()):
        return "solving the first plan"
    if recorder.telemetry and all(
        one.state == "parked" and not one.fault for one in recorder.telemetry.values()
    ):
        return "waiting for the start"
    return next(iter(recorder.faults()), "starting the nodes, and compiling if this is the first run")


def progress_line(mission: Mission, director: Director, seconds: float) -> str:
    recorder = director.recorder
    if not director.has_begun:
        return f"          ... {_why_not_begun(recorder)} ({seconds:.0f} s)"
    facts = recorder.knowledge.facts
    reached = {*facts.finished, *(point.point for point in facts.revealed)}
    done = f"{len(reached)} of {len(mission.job.targets)} reached, " if mission.job.targets else ""
    airborne = sum(recorder.telemetry[name].airborne for name in director.alive if name in recorder.telemetry)
    standing = next(
        (recorder.standings[name] for name in director.able() if name in recorder.standings), None
    )
    absent = "".join(f", {one.vehicle} {one.state}" for one in (standing.absences if standing else ()))
    return f"{from_milli(max(director.time, 0)):8.1f} s  ... {done}{airborne} in the air{absent}"


def unserved_lines(unserved: list[Unserved] | tuple[Unserved, ...]) -> Iterator[str]:
    yield from (f"unserved: {task}: {reason}" for task, reason in unserved[:_MOST_LISTED])
    if len(unserved) > _MOST_LISTED:
        yield f"unserved: and {len(unserved) - _MOST_LISTED} more"


def objective_text(mission: Mission, plan: Plan) -> str:
    text = kind_of(mission).objective_text(mission.job, plan)
    if plan.optimal or plan.bound is None:
        return text + ", proven optimal" * plan.optimal
    if not plan.objective:
        return f"{text}, bound {plan.bound / BILLION:.6g}"
    return (
        f"{text}, bound {plan.bound / BILLION:.6g} (gap "
        f"{abs(plan.bound - plan.objective) / abs(plan.objective):.2%})"
    )


def plan_lines(mission: Mission, plan: Plan) -> Iterator[str]:
    yield (
        f"plan {plan.digest}: {objective_text(mission, plan)}; solved in {from_milli(plan.solve_time):.2f} s"
    )
    for route in plan.routes[:_MOST_LISTED]:
        tasks = f"{len(tasks_of(route.waypoints))} targets, " * bool(mission.job.targets)
        take_off, landing = from_milli(route.waypoints[0].depart), from_milli(route.waypoints[-1].depart)
        yield (
            f"  {route.vehicle}: {tasks}{from_milli(flown_length([route])):.0f} m, "
            f"in the air from {take_off:.1f} to {landing:.1f} s"
        )
    yield from unserved_lines(plan.unserved)
    if mission.job.map and not plan.routes:
        yield "  no vehicle flies: no probability is in reach, or alpha values flight time above it"


def summary_lines(mission: Mission, outcome: Outcome, measures: Mapping[str, object]) -> Iterator[str]:
    end = max((flight.waypoints[-1].depart for flight in outcome.flights), default=0)
    served = {task for flight in outcome.flights for task in tasks_of(flight.waypoints)}
    if "probability" in measures:
        result = f"probability seen {measures['probability']:.4f}"
    elif "payoff" in measures:
        result = (
            f"payoff {measures['payoff']:.6g} from {len(served)} points, "
            f"competitive ratio {measures['competitive_ratio']:.3f}"
        )
    else:
        result = f"{len(served)} of {len(served) + len(outcome.unserved)} targets visited"
    state = f"FAILED ({outcome.failure})" if outcome.failure else "Mission over"
    yield (
        f"{state} after {from_milli(end):.1f} s: {result}, "
        f"{len(outcome.plans)} plan{'s' * (len(outcome.plans) != 1)}."
    )
    for flight in outcome.flights[:_MOST_LISTED]:
        budget = mission.fleet[flight.vehicle].budget
        tasks = f"{len(tasks_of(flight.waypoints))} tasks, " * bool(mission.job.targets)
        allowed = f" of {from_milli(budget):.0f} allowed" * (budget < UNLIMITED)
        last = flight.waypoints[-1]
        ending = "LOST" if flight.lost else "in the air" if last.z > mission.ground(last.place) else "landed"
        if flight.diverted and not flight.lost:
            ending += f" at {place_text(mission, flight.waypoints[-1].place)}, as {flight.diverted}"
        yield f"  {flight.vehicle}: {tasks}{from_milli(flight.airborne):.0f} s airborne{allowed}, {ending}"
    for loss in (loss for loss in outcome.facts.losses if loss.is_lost):
        place, time = place_text(mission, loss.last_known.place), from_milli(loss.last_known.depart)
        yield f"lost: {loss.vehicle} was last known at {place}, at {time:.0f} s"
    yield from unserved_lines(outcome.unserved)
