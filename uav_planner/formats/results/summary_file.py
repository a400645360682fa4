"""Writes what came of a simulation as JSON."""

from collections.abc import Mapping

from uav_planner.formats.results.plan_file import unserved_data, waypoints_data
from uav_planner.model.outcome import Flight, Outcome
from uav_planner.model.units import from_milli

VERSION = 1


def _flight_data(flight: Flight) -> dict[str, object]:
    marks = [{"revealed": flown.revealed} if flown.revealed else {} for flown in flight.track]
    waypoints = [
        waypoint | mark for waypoint, mark in zip(waypoints_data(flight.waypoints), marks, strict=True)
    ]
    return {
        "vehicle": flight.vehicle,
        "lost": flight.lost,
        "diverted": flight.diverted or None,
        "waypoints": waypoints,
    }


def events_data(outcome: Outcome) -> list[dict[str, object]]:
    return [
        {"time": from_milli(time), "topic": topic, "vehicle": vehicle or None, "text": text}
        for time, topic, vehicle, text in outcome.happenings
    ]


def losses_data(outcome: Outcome) -> list[dict[str, object]]:
    """Those that the team holds to be lost, each with its last known place and time."""
    return [
        {"vehicle": loss.vehicle, "cause": loss.cause}
        | dict(zip(("x", "y", "z", "time"), map(from_milli, loss.last_known[:4]), strict=True))
        for loss in outcome.facts.losses
        if loss.is_lost
    ]


def summary_data(outcome: Outcome, measures: Mapping[str, object]) -> dict[str, object]:
    return {
        "version": VERSION,
        "transport": outcome.transport,
        "failure": outcome.failure or None,
        "flights": [_flight_data(flight) for flight in outcome.flights],
        "adoptions": [
            {
                "vehicle": vehicle,
                "time": from_milli(adoption.time),
                "round": adoption.round,
                "members": list(adoption.members),
                "digest": adoption.digest,
            }
            for vehicle, adoption in outcome.adoptions
        ],
        "unserved": unserved_data(outcome.unserved),
        "events": events_data(outcome),
        "lost": losses_data(outcome),
        "dropped": outcome.dropped,
        **measures,
    }
