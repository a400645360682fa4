"""The report: one HTML file that works offline. Its script draws all from one block of data."""

from collections.abc import Mapping, Sequence
from itertools import accumulate

from uav_planner.formats.export.maps import colour_of
from uav_planner.formats.results.plan_file import unserved_data
from uav_planner.formats.results.summary_file import events_data, losses_data
from uav_planner.model.facts import revised
from uav_planner.model.messages import Flown
from uav_planner.model.mission import Mission
from uav_planner.model.outcome import Flight, Outcome
from uav_planner.model.plan import Plan
from uav_planner.model.units import BILLION, UNLIMITED, from_milli
from uav_planner.report.pages import page_html
from uav_planner.report.relief import profile_of, shown_places
from uav_planner.report.scenery import metres, scenery_data, zone_data


def planned_outcome(mission: Mission, plan: Plan) -> Outcome:
    """A plan, as if it were flown to the letter."""
    outcome = Outcome("plan", unserved=list(plan.unserved), plans={plan.digest: plan})
    for route in plan.routes:
        outcome.flights.append(Flight(route.vehicle, [Flown(waypoint) for waypoint in route.waypoints]))
        endurance = mission.fleet[route.vehicle].endurance
        outcome.energy[route.vehicle] = [
            (0, endurance),
            (route.waypoints[0].depart, endurance),
            (route.waypoints[-1].depart, endurance - route.airborne),
        ]
    return outcome


def _progress(
    mission: Mission, outcome: Outcome, measures: Mapping[str, object], done: Mapping[str, int]
) -> dict[str, object]:
    if "growth" in measures:
        return {"title": "Probability seen", "points": measures["growth"]}
    payoffs = {point.point: point.payoff / BILLION for point in outcome.facts.revealed}
    tasks = sorted(done, key=done.__getitem__)
    totals = accumulate(payoffs.get(task, 0) if payoffs else 1 for task in tasks)
    points = [[0, 0], *([from_milli(done[task]), total] for task, total in zip(tasks, totals, strict=True))]
    return {"title": "Payoff" if payoffs else "Targets visited", "points": points, "stepped": True}


def _vehicles(mission: Mission, outcome: Outcome) -> list[dict[str, object]]:
    return [
        {
            "id": vehicle.id,
            "colour": f"#{colour_of(mission, vehicle.id)}",
            "start": metres([vehicle.start])[0],
            "flights": [
                {
                    "lost": flight.lost,
                    **profile_of(mission, flight.waypoints),
                    "track": [
                        [*map(from_milli, waypoint[:5]), waypoint.task] for waypoint in flight.waypoints
                    ],
                }
                for flight in outcome.flights
                if flight.vehicle == vehicle.id
            ],
            "reserve": 1 - vehicle.budget / vehicle.endurance,
            "energy": [
                [from_milli(time), round(left / vehicle.endurance, 4)]
                for time, left in outcome.energy.get(vehicle.id, ())
            ]
            if vehicle.endurance < UNLIMITED
            else [],
        }
        for vehicle in mission.vehicles
    ]


def _data(
    mission: Mission, outcome: Outcome, measures: Mapping[str, object], headline: Sequence[str]
) -> dict[str, object]:
    job = revised(mission, outcome.facts).job
    flown = [item for flight in outcome.flights for item in flight.track]
    flown.sort(key=lambda item: -item.waypoint.depart)  # so that of two visits the first stands
    done = {item.waypoint.task: item.waypoint.depart for item in flown if item.waypoint.task}
    reached = {item.revealed: from_milli(item.waypoint.arrive) for item in flown if item.revealed}
    state = "as planned" if outcome.transport == "plan" else "as flown"
    return {
        "title": f"{mission.kind.capitalize()} mission, {state}",
        **scenery_data(mission, shown_places(mission, outcome)),
        "headline": list(headline),
        "vehicles": _vehicles(mission, outcome),
        "targets": [
            {
                "id": target.id,
                "at": metres([target.at])[0],
                "done": from_milli(done[target.id]) if target.id in done else None,
                "reached": reached.get(target.id),
            }
            for target in job.targets
        ],
        "zones": [zone_data(zone) | {"sensed": from_milli(time)} for zone, time in outcome.sensed_at.items()],
        "found": metres(outcome.facts.found),
        "lost": losses_data(outcome),
        "events": events_data(outcome),
        "progress": _progress(mission, outcome, measures, done),
        "prices": measures.get("prices", []),
        "unserved": unserved_data(outcome.unserved),
    }


def report_html(
    mission: Mission, outcome: Outcome, measures: Mapping[str, object], headline: Sequence[str]
) -> str:
    return page_html("report", _data(mission, outcome, measures, headline))
