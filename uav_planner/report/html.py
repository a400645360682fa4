"""The report: one HTML file that works offline. Its script draws all from one block of data."""

import base64
import hashlib
import json
from collections.abc import Iterable, Mapping, Sequence
from importlib.resources import files
from itertools import accumulate

from uav_planner.airspace.outline import outline_of
from uav_planner.formats.export.maps import colour_of
from uav_planner.formats.mission.numbers import number_data
from uav_planner.formats.results.plan_file import unserved_data
from uav_planner.formats.results.summary_file import events_data, losses_data
from uav_planner.model.facts import revised
from uav_planner.model.geometry import Point
from uav_planner.model.messages import Flown
from uav_planner.model.mission import Mission, ProbabilityMap
from uav_planner.model.outcome import Flight, Outcome
from uav_planner.model.plan import Plan
from uav_planner.model.units import BILLION, UNLIMITED, from_milli
from uav_planner.report.heat import coarse_heat
from uav_planner.report.relief import Hillshade, hillshade, profile_of, shown_places

_HEAT_SIDE, _HILLS_SIDE = 220, 500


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


def _metres(points: Iterable[Point]) -> list[list[float]]:
    return [[from_milli(x), from_milli(y)] for x, y in points]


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
            "start": _metres([vehicle.start])[0],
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


def _zones(mission: Mission, outcome: Outcome) -> list[dict[str, object]]:
    sensed = [(zone, from_milli(time)) for zone, time in outcome.sensed_at.items()]
    return [
        {"outline": _metres(outline_of(zone)), "sensed": time, "top": number_data(zone.top)}
        for zone, time in (*((zone, None) for zone in mission.no_fly), *sensed)
    ]


def _heat(chances: ProbabilityMap) -> dict[str, object]:
    corner, cell, shares = coarse_heat(chances, _HEAT_SIDE)
    return {"corner": _metres([corner])[0], "cell": from_milli(cell), "shares": shares}


def _hills(shade: Hillshade) -> dict[str, object]:
    return {
        "corner": _metres([shade.corner])[0],
        "cell": from_milli(shade.cell),
        "columns": shade.light.shape[1],
        "light": base64.b64encode(shade.light[::-1].tobytes()).decode(),
    }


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
        "kind": mission.kind,
        "headline": list(headline),
        "vehicles": _vehicles(mission, outcome),
        "targets": [
            {
                "id": target.id,
                "at": _metres([target.at])[0],
                "done": from_milli(done[target.id]) if target.id in done else None,
                "reached": reached.get(target.id),
            }
            for target in job.targets
        ],
        "zones": _zones(mission, outcome),
        "geofence": _metres(mission.geofence),
        "sites": _metres(job.landing_sites),
        "found": _metres(outcome.facts.found),
        "lost": losses_data(outcome),
        "heat": job.map and _heat(job.map),
        "hills": mission.terrain
        and _hills(hillshade(mission.terrain, shown_places(mission, outcome), _HILLS_SIDE)),
        "swath": from_milli(job.swath),
        "events": events_data(outcome),
        "progress": _progress(mission, outcome, measures, done),
        "prices": measures.get("prices", []),
        "unserved": unserved_data(outcome.unserved),
    }


def report_html(
    mission: Mission, outcome: Outcome, measures: Mapping[str, object], headline: Sequence[str]
) -> str:
    folder = files("uav_planner.report") / "page"
    page, style, script = (
        (folder / name).read_text(encoding="utf-8") for name in ("report.html", "report.css", "report.js")
    )
    # With no angle bracket left in it, no name can end the block that holds it.
    data = (
        json.dumps(_data(mission, outcome, measures, headline), separators=(",", ":"))
        .replace("<", "\\u003c")
        .replace(">", "\\u003e")
    )
    script_hash = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    for mark, text in (("@STYLE@", style), ("@HASH@", script_hash), ("@SCRIPT@", script), ("@DATA@", data)):
        page = page.replace(mark, text, 1)
    return page
