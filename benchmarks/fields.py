"""Terrain, wind and many zones."""

import math
import random
import statistics
from collections import Counter
from itertools import pairwise, permutations, product
from multiprocessing import Pool

import numpy as np

from benchmarks.harness import heading, plan_in_a_process, row, timed
from benchmarks.rivals import with_pyvrp_on_our_legs
from uav_planner.api import load_mission, simulate
from uav_planner.kinds.route.instance import Tour, instance_of
from uav_planner.model.geometry import Point
from uav_planner.model.plan import position_at, tasks_of
from uav_planner.model.snapshot import Anchor, Snapshot, opening_snapshot
from uav_planner.planning.check.heights import height_range

# Each terrain's file, an origin in it, and half the side of a job there, in metres.
TERRAINS = {
    "Ecuador": ("ecuador_10m.tif", {"lat": -3.9876, "lon": -79.0736}, 1500),
    "Snowy Mountains": ("S36E148.hgt.zip", {"lat": -35.6, "lon": 148.3}, 2500),
}
_WIND = {"from": 250, "speed": 6}


def _mission(options, name, seed, targets, vehicles, half=None, **keys):
    """`name` is a terrain's, or "wind" or "flat"."""
    draw, (file, origin, its_half) = random.Random(seed), TERRAINS.get(name, (None, None, 1500))
    half = half or its_half
    data = {
        "kind": "route",
        "objective": "makespan",
        "vehicles": [
            {"id": f"uav{number}", "start": [40 * number, 0], "speed": 10, "top_speed": 14}
            for number in range(vehicles)
        ],
        "targets": [
            {"id": f"t{index:03}", "at": [draw.randint(-half, half) for _ in "xy"]}
            for index in range(targets)
        ],
    }
    if file:
        data |= {"origin": origin, "terrain": {"file": str(options.data.resolve() / "terrain" / file)}}
    return data | ({"wind": _WIND} if name == "wind" else {}) | keys


def _flat(data):
    return {key: value for key, value in data.items() if key not in ("terrain", "wind", "ceiling")}


def _landing(instance, vehicle, order):
    path = instance.path(vehicle, Tour(tuple(order), instance.vehicles[vehicle].start))
    return path.thrifty_departures()[-1] / 1000 if path else 0


def _brute_force(mission):
    """The least makespan of all shares and orders, each flown by the flight model."""
    instance, tasks = instance_of(mission, opening_snapshot(mission)), range(len(mission.job.targets))
    vehicles, best = range(len(mission.vehicles)), {}
    for owners in product(vehicles, repeat=len(tasks)):
        for vehicle in vehicles:
            if (share := (vehicle, *(task for task in tasks if owners[task] == vehicle))) not in best:
                best[share] = min(_landing(instance, vehicle, order) for order in permutations(share[1:]))
        yield max(best[(one, *(task for task in tasks if owners[task] == one))] for one in vehicles)


def _at_constant_height(mission):
    """The best tour of one vehicle that holds its altitude above the ground itself, at points 5 m apart."""
    (vehicle,), wind = mission.vehicles, mission.wind.velocity
    places, times = [vehicle.start, *(target.at for target in mission.job.targets)], {}
    for a, b in permutations(places, 2):
        count, way = math.ceil(math.dist(a, b) / 5000), complex(*b) - complex(*a)
        felt = wind * (way / abs(way)).conjugate()
        speed = min(felt.real + math.sqrt(vehicle.speed**2 - felt.imag**2), vehicle.top_speed)
        rises = np.diff([mission.ground(Point(*map(round, at))) for at in np.linspace(a, b, count + 1)])
        slopes = np.maximum(rises / vehicle.climb, -rises / vehicle.descent)
        times[a, b] = np.maximum(abs(way) / count / speed, slopes).sum()
    tours = ((places[0], *order, places[0]) for order in permutations(places[1:]))
    vertical = vehicle.altitude * (1 / vehicle.climb + 1 / vehicle.descent)
    return vertical + min(sum(times[leg] for leg in pairwise(tour)) for tour in tours)


def _spread(ratios):
    return f"{statistics.mean(ratios) - 1:+.2%}, {max(ratios) - 1:+.2%}"


def small_fields(options):
    """Ten missions of six targets for one vehicle, and ten of five for two."""
    heading("air", "against brute force: mean, worst", "against constant height above the ground")
    for name in (*TERRAINS, "wind"):
        exact, draped = [], []
        for seed in range(20):
            mission = load_mission(_mission(options, name, seed, 6 - seed % 2, 1 + seed % 2, half=800))
            makespan = timed(mission)[0].objective / 1e9
            exact.append(makespan / min(_brute_force(mission)))
            draped += [] if seed % 2 else [makespan / _at_constant_height(mission)]
        row(name, _spread(exact), _spread(draped))


def _replan_time(mission, plan):
    """With the first vehicle lost after a third of the flight."""
    when, anchors = plan.objective // 3_000_000, []
    for route in plan.routes[1:]:
        at, ahead = position_at(route.waypoints, when), [one for one in route.waypoints if one.arrive > when]
        done = tuple(task for task in tasks_of(route.waypoints) if task not in tasks_of(ahead))
        budget = mission.fleet[route.vehicle].budget
        anchors.append(
            Anchor(route.vehicle, at.place, at.z, when, True, budget, None, done, (), tasks_of(ahead))
        )
    return timed(mission, Snapshot(tuple(anchors), underway=True))[1]


def hundred_targets(options):
    """Four vehicles and the makespan, on five seeds. Every rival's routes are flown by our flight model."""
    heading("air", "flat and then draped, against ours", "CPU against flat", "re-plan (s)", "most waypoints")
    for name in (*TERRAINS, "wind"):
        draped, slower, replans, waypoints = [], [], [], []
        for seed in range(5):
            data = _mission(options, name, seed, 100, 4)
            mission, flat_time = load_mission(data), timed(_flat(data))[1]
            plan, seconds = timed(mission)
            flat_plan, _ = timed(_flat(data), effort=seconds / flat_time)
            instance = instance_of(mission, opening_snapshot(mission))
            orders = (
                [instance.index_of[task] for task in tasks_of(flat_plan.route_of(one))]
                for one in mission.fleet
            )
            draped.append(max(_landing(instance, *one) for one in enumerate(orders)) / (plan.objective / 1e9))
            slower.append(seconds / flat_time)
            replans.append(_replan_time(mission, plan))
            waypoints += [len(route.waypoints) for route in plan.routes]
        row(name, _range(draped), f"{statistics.mean(slower):.2f}", f"{max(replans):.2f}", max(waypoints))


def _range(ratios):
    return f"{statistics.mean(ratios) - 1:+.2%} ({min(ratios) - 1:+.2%} to {max(ratios) - 1:+.2%})"


def directed_pyvrp(options):
    """PyVRP has no makespan, so one vehicle flies 100 targets, where the least time is its own objective."""
    heading("air", "PyVRP, against ours", "CPU (s)", "most waypoints")
    for name in (*TERRAINS, "wind"):
        ratios, times, waypoints = [], [], []
        for seed in range(5):
            mission = load_mission(_mission(options, name, seed, 100, 1))
            plan, seconds = timed(mission)
            instance = instance_of(mission, opening_snapshot(mission))
            ratios.append(
                _landing(instance, 0, with_pyvrp_on_our_legs(instance, seconds)) / (plan.objective / 1e9)
            )
            times.append(seconds)
            waypoints.append(len(plan.routes[0].waypoints))
        row(name, _range(ratios), f"{statistics.mean(times):.1f}", max(waypoints))


def _zone(draw, x, y, radius):
    """Of 50 corners, with a wavy outline."""
    lobes, phase = draw.randint(2, 5), draw.uniform(0, math.tau)
    reaches = (
        (turn, radius * (0.85 + 0.15 * math.sin(lobes * turn + phase)))
        for turn in np.arange(50) * math.tau / 50
    )
    return {
        "polygon": [
            [round(x + reach * math.cos(turn), 2), round(y + reach * math.sin(turn), 2)]
            for turn, reach in reaches
        ]
    }


def many_zones(options):
    """100 targets in a 3 km square. One zone lies in each of its 400 squares, and 500 more lie 7 km away."""
    draw, data = random.Random(0), _mission(options, "flat", 0, 0, 4, margin=5)
    corners = [(150 * column - 1500, 150 * line - 1500) for column in range(20) for line in range(20)]
    data["targets"] = [
        {"id": f"t{index}", "at": list(at)} for index, at in enumerate(draw.sample(corners, 100))
    ]
    near = [
        _zone(draw, x + draw.uniform(65, 85), y + draw.uniform(65, 85), draw.uniform(25, 55))
        for x, y in corners
    ]
    far = [_zone(draw, 7000 + 400 * (index % 25), 400 * (index // 25) - 4000, 150) for index in range(500)]
    heading("zones", "solving (s)", "the whole command (s)", "memory (MB)", "makespan (s)")
    for name, zones in (
        ("none", []),
        ("500 far away", far),
        ("400 among the targets, and those", near + far),
    ):
        plan, seconds, megabytes = plan_in_a_process(data | {"no_fly": zones}, options.out)
        solving = timed(data | {"no_fly": zones})[1]
        row(name, f"{solving:.2f}", f"{seconds:.1f}", round(megabytes), f"{plan['objective']:.0f}")


def _windy_mission(seed, has_estimate):
    """Two vehicles with more to do than their batteries allow. Returns how each flight ended."""
    draw, kind = random.Random(seed), ("route", "search", "explore")[seed % 3]
    vehicles = [
        {"id": f"uav{number}", "start": [30 * number, 0], "speed": 10, "endurance": 300} for number in (0, 1)
    ]
    mission = {"kind": kind, "vehicles": vehicles}
    if kind == "search":
        values = [[draw.random() for _ in range(10)] for _ in range(10)]
        mission["map"] = {"values": values, "cell": 160, "corner": [-800, -800]}
    else:
        mission["targets"] = [
            {"id": f"t{index}", "at": [draw.randint(-900, 900) for _ in "xy"]} for index in range(16)
        ]
    wind = {"from": draw.uniform(0, 360), "speed": 6 * math.sqrt(draw.random()), "estimate": has_estimate}
    summary, endings = simulate(mission, {"seed": seed, "wind": wind}, effort=0.02), []
    for flight in summary["flights"]:
        first, last = flight["waypoints"][0], flight["waypoints"][-1]
        is_home = (last["x"], last["y"]) == (first["x"], first["y"])
        ending = "fell" if flight["lost"] else "at home" if is_home else "elsewhere"
        endings.append((ending, 1 - (last["depart"] - first["depart"]) / 300))
    return endings


def unforecast_wind(_):
    """The mission says calm. The true wind is from any side, and up to 6 m/s against a speed of 10."""
    heading("the autopilot's estimate", "flights", "at home", "elsewhere", "fell", "least charge left")
    _windy_mission(0, True), _windy_mission(1, True), _windy_mission(2, True)
    with Pool() as pool:
        for has_estimate, missions in ((True, 510), (False, 100)):
            flown = pool.starmap(_windy_mission, [(seed, has_estimate) for seed in range(missions)])
            endings = [ending for mission in flown for ending in mission]
            counts = Counter(ending for ending, _ in endings)
            cells = (counts[ending] for ending in ("at home", "elsewhere", "fell"))
            least = min(left for _, left in endings)
            row("noisy" if has_estimate else "none", len(endings), *cells, f"{least:.1%}")


def wide_terrain(options):
    """A 20 km square of the Snowy Mountains at 10 m, from the tile itself and from an imported grid."""
    data = _mission(options, "Snowy Mountains", 0, 100, 4, half=9000, ceiling=120)
    terrain = (mission := load_mission(data)).terrain
    np.save(options.out / "wide.npy", ((terrain.grid + mission.origin.altitude) / 1000).astype(np.float32))
    grid = {
        "file": "wide.npy",
        "cell": terrain.cell / 1000,
        "corner": [one / 1000 for one in terrain.corner],
        "first_row": "south",
    }
    heading("from", "heights", "the whole `plan` (s)", "memory (MB)", "least and greatest height (m)")
    for name, one in (("SRTM", data), ("a grid", data | {"terrain": grid})):
        _, seconds, megabytes = plan_in_a_process(one, options.out)
        ranges = [height_range(mission, route.waypoints) for route in timed(mission, effort=0.1)[0].routes]
        heights = f"{min(low for low, _ in ranges) / 1000:.1f}, {max(high for _, high in ranges) / 1000:.1f}"
        row(name, f"{terrain.columns} × {terrain.rows}", f"{seconds:.1f}", round(megabytes), heights)
