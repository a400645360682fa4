"""Second opinions on plans, by Shapely and by sampling, which share nothing with the product."""

import itertools
import math

import numpy as np
import shapely
from shapely import affinity


def shape_of(zone):
    if "polygon" in zone:
        return shapely.Polygon(zone["polygon"])
    ellipse = zone["ellipse"]
    upright = affinity.scale(shapely.Point(0, 0).buffer(1, 256), *ellipse["radii"])
    return affinity.translate(
        affinity.rotate(upright, ellipse.get("angle", 0), origin=(0, 0)), *ellipse["center"]
    )


def line_of(flight):
    return shapely.LineString([(waypoint["x"], waypoint["y"]) for waypoint in flight["waypoints"]])


def keeps_out(flights, zones, margin=0):
    return not any(
        line_of(flight).intersects(shape_of(zone).buffer(margin - 0.01, 64))
        for flight in flights
        for zone in zones
    )


def least_separation(flights, step=0.02):
    def positions(flight, times):
        table = np.array(
            [
                [one[time], one["x"], one["y"], one["z"]]
                for one in flight["waypoints"]
                for time in ("arrive", "depart")
            ]
        )
        return np.array([np.interp(times, table[:, 0], table[:, axis]) for axis in (1, 2, 3)])

    least = math.inf
    for pair in itertools.combinations(flights, 2):
        begins = max(one["waypoints"][0]["depart"] for one in pair)
        ends = min(one["waypoints"][-1]["depart"] for one in pair)
        if begins < ends:
            times = np.arange(begins, ends, step)
            least = min(
                least, np.linalg.norm(positions(pair[0], times) - positions(pair[1], times), axis=0).min()
            )
    return least


def _flight(mission, vehicle, order, end):
    """The metres and the landing of one flat flight, or None if it breaks a rule."""
    barred = {frozenset(link[:2]) for link in mission.get("risk", {}).get("links", ())}
    if sum(one.get("demand", 0) for one in order) > vehicle.get("payload", math.inf):
        return None
    if any({a["id"], b["id"]} in barred for a, b in itertools.pairwise(order)):
        return None
    here, now, busy, latest, metres = vehicle["start"], 0.0, 0.0, math.inf, 0.0
    for target in [*order, {"at": order[-1]["at"] if end == "any" else end}]:
        leg, (opens, closes) = math.dist(here, target["at"]), target.get("window", (0, math.inf))
        now, busy = max(now + leg / vehicle["speed"], opens), busy + leg / vehicle["speed"]
        if now > closes:
            return None
        latest = min(latest, closes - busy)
        here = target["at"]
        metres = metres + leg
        now = now + target.get("service", 0)
        busy = busy + target.get("service", 0)
    fits = max(busy, now - latest) <= 0.8 * vehicle.get("endurance", math.inf) and now <= mission.get(
        "deadline", math.inf
    )
    return (metres, now) if fits else None


def brute_force(mission):
    """The best (unserved by falling priority, load breaches, objective) of a small flat mission."""
    vehicles, tasks, sites = mission["vehicles"], mission["targets"], mission.get("landing_sites", [])
    load, objective, memo = mission.get("load", {}), mission.get("objective", "distance"), {}
    levels = sorted({one.get("priority", 0) for one in tasks}, reverse=True)

    def best_flight(index, share, end):
        if (key := (index, share, str(end))) not in memo:
            flights = filter(
                None,
                (
                    _flight(mission, vehicles[index], [tasks[one] for one in order], end)
                    for order in itertools.permutations(share)
                ),
            )
            memo[key] = min((flight[objective == "makespan"] for flight in flights), default=None)
        return memo[key]

    def scores():
        for owners in itertools.product(range(len(vehicles) + 1), repeat=len(tasks)):
            shares = [
                tuple(task for task, owner in enumerate(owners) if owner == index)
                for index in range(len(vehicles) + 1)
            ]
            flying = [index for index, share in enumerate(shares[:-1]) if share]
            choosers = [index for index in flying if sites and "end" not in vehicles[index]]
            for chosen in itertools.permutations(sites, len(choosers)):
                ends = dict(zip(choosers, chosen, strict=True))
                costs = [
                    best_flight(
                        index,
                        shares[index],
                        ends.get(index) or vehicles[index].get("end", vehicles[index]["start"]),
                    )
                    for index in flying
                ]
                if None not in costs and max(map(len, shares[:-1])) <= load.get("max", math.inf):
                    unserved = [
                        sum(tasks[task].get("priority", 0) == level for task in shares[-1])
                        for level in levels
                    ]
                    value = {"distance": sum(costs), "makespan": max(costs, default=0), "fleet": len(costs)}[
                        objective
                    ]
                    yield (
                        unserved,
                        sum(max(load.get("min", 0) - len(share), 0) for share in shares[:-1]),
                        value,
                    )

    return min(scores())
