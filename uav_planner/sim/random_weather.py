"""Hills, heights and wind for a random mission. They are drawn last, and laid over the rest."""

import math

from uav_planner.sim.random_missions import Data, Draw

# In metres: the terrain's cell, and how far it reaches beyond the field.
_CELL, _BEYOND = 20, 200
# Over hills a layer needs this much more room; and all layers with their spare ones fit under the ceiling.
_WIDER_LAYERS, _HEADROOM = 1.3, 40


def _hills(draw: Draw) -> Data:
    """Ridges in a few directions, with slopes of up to about 30 degrees."""
    waves = [
        (draw.uniform(0, math.tau), draw.uniform(25, 90) * draw.scale, draw.uniform(0, math.tau))
        for _ in range(3)
    ]
    steps = range(-_BEYOND, draw.far + _BEYOND + _CELL, _CELL)
    values = [
        [
            round(
                500
                + sum(
                    0.15 * width * math.sin((x * math.cos(turn) + y * math.sin(turn)) / width + phase)
                    for turn, width, phase in waves
                ),
                1,
            )
            for x in steps
        ]
        for y in steps
    ]
    return {"values": values, "cell": _CELL, "corner": [-_BEYOND, -_BEYOND], "first_row": "south"}


def _wind(draw: Draw, most: float) -> Data:
    return {"from": draw.randint(0, 359), "speed": round(draw.uniform(0, most), 1)}


def _add_terrain(draw: Draw, mission: Data) -> None:
    mission["terrain"], lowest = _hills(draw), min(vehicle["altitude"] for vehicle in mission["vehicles"])
    for index, vehicle in enumerate(mission["vehicles"]):
        spread = (vehicle["altitude"] - lowest) * _WIDER_LAYERS + 7 * index
        vehicle["altitude"] = round(lowest + spread) if vehicle["altitude"] > lowest else lowest
        vehicle["endurance"] += 30


def _add_heights(draw: Draw, mission: Data) -> None:
    for target in mission.get("targets", ()) if mission["kind"] == "route" else ():
        if draw.sometimes(0.3):
            target["height"] = draw.randint(8, 50)
    for zone in mission.get("no_fly", ()):
        zone["top"] = draw.randint(5, 45)


def add_weather(draw: Draw, mission: Data, world: Data) -> None:
    vehicles = mission["vehicles"]
    slowest = min(vehicle["speed"] for vehicle in vehicles)
    if draw.sometimes(0.25):
        _add_terrain(draw, mission)
    if draw.sometimes(0.2):
        _add_heights(draw, mission)
    if draw.sometimes(0.3):
        spare = len(vehicles) * (mission["separation"] * _WIDER_LAYERS + 10)
        mission["ceiling"] = round(
            max(50, *(vehicle["altitude"] for vehicle in vehicles)) + spare + _HEADROOM
        )
    if draw.sometimes(0.15):
        for vehicle in vehicles:
            vehicle |= {"climb_surcharge": 0.18, "top_speed": vehicle["speed"] + draw.choice([0, 3])}
    if draw.sometimes(0.2):
        mission["wind"] = _wind(draw, 0.4 * slowest) | {"gust": draw.choice([0, 2])}
    # A vehicle that is slowed as well would make no headway.
    if draw.sometimes(0.15) and not any("lag" in event for event in world["events"]):
        world["wind"] = _wind(draw, 0.5 * slowest) | {
            "estimate": draw.sometimes(0.8),
            "gust": draw.choice([0, 0, 1.5]),
        }
        change = {"at": round(draw.uniform(5, 60) * draw.scale, 2), "wind": _wind(draw, 0.5 * slowest)}
        extra = draw.choice([[], [change], [change | {"via": draw.choice(vehicles)["id"]}]])
        world["events"] = sorted(world["events"] + extra, key=lambda event: event["at"])
