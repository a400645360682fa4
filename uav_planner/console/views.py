"""What the page and scripts are given, as plain data in metres and seconds."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from shapely import geometry, ops

from uav_planner.airspace.frame import Frame, place_text
from uav_planner.airspace.outline import outline_of
from uav_planner.console.orders import Order
from uav_planner.console.situation import Situation
from uav_planner.console.station import Station
from uav_planner.flight.states import State
from uav_planner.model.facts import RECALL, START, is_called_off, revised
from uav_planner.model.geometry import Zone
from uav_planner.model.plan import Waypoint, position_at
from uav_planner.model.units import MILLI, UNLIMITED, from_milli
from uav_planner.report.scenery import metres, zone_data
from uav_planner.team.commands import BESIDE
from uav_planner.team.lookout import DOUBTFUL, OUT_OF_RANGE

_SILENT_AFTER = 3_500  # ms, which allows for relays
_SHOWN_ORDERS, _SHOWN_EVENTS = 6, 100
_MEANINGS = {state.name.lower(): state.value for state in State}
_IN_TROUBLE = ("low", "diverting", "forced", "down")
Data = dict[str, Any]


def _seconds(time: int | None) -> float | None:
    return None if time is None or time >= UNLIMITED else from_milli(time)


def _position(situation: Situation, at: Waypoint) -> Data:
    mission = situation.mission
    place: Data = {
        "x": from_milli(at.x),
        "y": from_milli(at.y),
        "z": from_milli(at.z),
        "height": from_milli(at.z - mission.ground(at.place)),
    }
    if mission.origin:
        place["lat"], place["lon"] = (
            round(angle, 7) for angle in Frame(mission.origin).to_degrees(*at.place)
        )
    return place


def vehicle_data(situation: Situation, name: str, now: int) -> Data:
    """`contact` is heard, not heard, out of range, doubtful or lost."""
    sighting, knowledge, vehicle = (
        situation.sightings[name],
        situation.ledger.knowledge,
        situation.mission.fleet[name],
    )
    fix, time, intent = sighting.fix, situation.time_at(now), knowledge.intents.get(name)
    silence = None if sighting.heard_at is None else now - sighting.heard_at
    loss = next((one for one in knowledge.changes.losses if one.vehicle == name and one.is_lost), None)
    absence = next((one.state for one in situation.standing.absences if one.vehicle == name), "")
    is_heard = silence is not None and silence < _SILENT_AFTER
    contact = "heard" if is_heard else absence if absence in (DOUBTFUL, OUT_OF_RANGE) else "not heard"
    contact = "lost" if loss and (loss.by_operator or not is_heard) else contact
    at = (
        Waypoint(*fix.place, fix.z, 0, fix.time or 0)
        if fix
        else Waypoint(*vehicle.start, situation.mission.ground(vehicle.start), 0, 0)
    )
    at = loss.last_known if loss and loss.last_known.depart > at.depart else at
    is_presumed = intent and time is not None and contact not in ("heard", "lost")
    return {
        "id": name,
        **_position(situation, at),
        "energy": fix and fix.charge / MILLI,
        "silent_for": _seconds(silence),
        "contact": contact,
        "airborne": bool(fix and fix.airborne),
        "state": fix.state if fix else "",
        "doing": _MEANINGS.get(fix.state, "") if fix else "",
        "problem": loss.cause if loss and contact == "lost" else fix.problem if fix else "",
        "cautions": fix.cautions if fix else (),
        "expected": _position(situation, position_at(intent.track, time or 0))
        if intent and is_presumed
        else None,
        "due": _seconds(intent.due) if intent and contact != "lost" else None,
    }


def _progress(situation: Situation) -> Data:
    knowledge = situation.ledger.knowledge
    if situation.mission.job.map:
        return {
            "share": situation.share_done or 0,
            "text": f"{situation.share_done or 0:.0%} of the probability seen",
        }
    tasks = {target.id for target in revised(situation.mission, knowledge.changes).job.targets} - {
        *knowledge.changes.cancelled
    }
    done = len(tasks & knowledge.closed)
    return {"share": done / len(tasks) if tasks else 1, "text": f"{done} of {len(tasks)} targets"}


def _alerts(situation: Situation, vehicles: list[Data], has_begun: bool, has_work: bool) -> Iterator[Data]:
    """What needs a person, with the command that answers it."""
    mission, changes = situation.mission, situation.ledger.knowledge.changes
    for place in changes.found:
        yield {
            "kind": "find",
            "text": f"A find at {place_text(mission, place)}",
            "withdraw": metres([place])[0],
        }
    for one in vehicles:
        name, where = (
            one["id"],
            f"{one['lat']:.6f}, {one['lon']:.6f}" if "lat" in one else f"[{one['x']:.0f}, {one['y']:.0f}]",
        )
        if one["contact"] == "lost":
            yield {"kind": "lost", "text": f"{name} is lost. Its last place is {where}"}
        elif one["contact"] == "heard" and has_begun and (one["problem"] or one["state"] in _IN_TROUBLE):
            yield {"kind": "trouble", "text": f"{name}, at {where}: {one['problem'] or one['doing']}"}
        elif one["state"] == "turnaround":
            yield {"kind": "battery", "text": f"Change the battery of {name}"}
    heard = [one for one in vehicles if one["contact"] == "heard" and not one["problem"]]
    parked = [one["id"] for one in heard if one["state"] == "parked"]
    if changes.paused:
        yield {"kind": "pause", "text": "The team is paused, and its batteries drain"}
    elif not has_begun and heard and START not in changes.commands and RECALL not in changes.commands:
        yield {"kind": "start", "text": f"{len(heard)} of {len(vehicles)} vehicles are ready for the start"}
    elif has_begun and parked and has_work and not is_called_off(mission, changes):
        yield {"kind": "start", "text": f"Waiting for a start: {', '.join(parked)}"}


def state_data(station: Station, now: int) -> Data:
    situation = station.situation
    time, changes, names = (
        situation.time_at(now),
        situation.ledger.knowledge.changes,
        [*situation.mission.fleet],
    )
    vehicles, progress = [vehicle_data(situation, name, now) for name in names], _progress(situation)
    end = max((one["due"] or 0 for one in vehicles), default=0)
    events = sorted(enumerate(situation.events), key=lambda item: (item[1][0] or 0, item[0]))[-_SHOWN_EVENTS:]
    dropped = station.gate.dropped
    return {
        "time": _seconds(time),
        "time_left": None if time is None else max(end - from_milli(time), 0),
        "paused": changes.paused,
        "recalled": RECALL in changes.commands,
        "over": situation.standing.over,
        "wind": str(revised(situation.mission, changes).wind),
        "progress": progress,
        "vehicles": vehicles,
        "alerts": [*_alerts(situation, vehicles, time is not None, progress["share"] < 1)],
        "commands": [order_data(order, names) for order in [*station.orders][-_SHOWN_ORDERS:]],
        "events": [{"time": _seconds(at), "topic": one.topic, "text": one.text} for _, (at, one) in events],
        "ignored": {cause: dropped[cause] for cause in ("not authentic", "foreign") if dropped[cause]},
        "revision": sum(situation.ledger.holdings.counts),
    }


def order_data(order: Order, names: list[str]) -> Data:
    return {
        "number": order.number,
        "title": order.title,
        "time": _seconds(order.time),
        "taken": order.is_taken,
        "answer": order.answer,
        "has": [names[index] for index in sorted(order.holders)],
        "lacks": [
            name
            for index, name in enumerate(names)
            if index not in order.holders and (order.marks or order.is_insistent or order.is_taken is None)
        ],
    }


@lru_cache(1)
def _handles(zones: tuple[Zone, ...]) -> list[Data]:
    """For each zone, a place that names it in a withdrawal, and how many others that withdraws too."""
    areas = [geometry.Polygon(outline_of(zone)).buffer(1) for zone in zones]
    reaches, handles = [area.buffer(BESIDE + 100) for area in areas], []
    for index, area in enumerate(areas):
        others = [reach for other, reach in enumerate(reaches) if other != index and reach.intersects(area)]
        alone = area.difference(ops.unary_union(others))
        place = (area if alone.is_empty else alone).representative_point()
        handles.append(
            {
                "at": [axis / MILLI for axis in place.coords[0]],
                "also": sum(one.covers(place) for one in others),
            }
        )
    return handles


def map_data(situation: Situation, now: int) -> Data:
    knowledge, time = situation.ledger.knowledge, situation.time_at(now) or 0
    changes = knowledge.changes

    def route(name: str) -> list[list[float]]:
        track = (
            knowledge.intents[name].track if name in knowledge.intents and not changes.is_lost(name) else ()
        )
        ahead = [waypoint.place for waypoint in track if waypoint.arrive > time]
        return metres([position_at(track, time).place, *ahead]) if ahead else []

    return {
        "targets": [
            {
                "id": one.id,
                "at": metres([one.at])[0],
                "state": "done"
                if one.id in situation.finished
                else "reached"
                if one.id in knowledge.closed
                else "open",
            }
            for one in revised(situation.mission, changes).job.targets
            if one.id not in changes.cancelled
        ],
        "zones": [
            zone_data(zone) | handle
            for zone, handle in zip(changes.obstacles, _handles(changes.obstacles), strict=True)
        ],
        "found": metres(changes.found),
        "lines": {
            name: {
                "route": route(name),
                "tracks": [*map(metres, one.track.pieces)],
                "unheard": [*map(metres, one.unheard())],
                "seen": [*map(metres, one.seen.pieces)],
            }
            for name, one in situation.sightings.items()
        },
    }
