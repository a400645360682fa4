"""Search missions. Real ones are scored by exact polygon areas, in code that no solver shares."""

import math
import statistics
import time

import numpy as np
import shapely

from benchmarks.harness import heading, plan_in_a_process, row, timed
from uav_planner.kinds.search.hotspots import hotspot_mission

_CELL, _SWATH, _RANGE = 30, 66.2, 20_000
_BEST_PUBLISHED = {"01": 0.2001, "02": 0.1566}


def area_score(values, lines, cell=_CELL, swath=_SWATH):
    """The probability within half a swath of the lines. The map's southern row comes first."""
    seen = shapely.union_all([shapely.LineString(line).buffer(swath / 2) for line in lines])
    total = 0.0
    for index in np.flatnonzero(values.any(axis=1)):
        strip = shapely.intersection(
            seen, shapely.box(0, index * cell, values.shape[1] * cell, (index + 1) * cell)
        )
        west = np.flatnonzero(values[index]) * cell
        areas = shapely.area(
            shapely.intersection(strip, shapely.box(west, index * cell, west + cell, (index + 1) * cell))
        )
        total += float(areas @ values[index][values[index] != 0]) / cell**2
    return total


def _lines(plan):
    return [[(waypoint.x / 1000, waypoint.y / 1000) for waypoint in route.waypoints] for route in plan.routes]


def _mission(values, path, vehicles, start):
    np.save(path, values)
    team = [
        {
            "id": f"uav{index}",
            "start": start,
            "end": "any",
            "speed": 10,
            "endurance": _RANGE / 10,
            "reserve": 0,
            "altitude": 0,
        }
        for index in range(vehicles)
    ]
    return {
        "kind": "search",
        "separation": 0,
        "swath": _SWATH,
        "vehicles": team,
        "map": {"file": str(path.resolve()), "cell": _CELL, "first_row": "south"},
    }


def grids(_):
    sizes = [
        (size, steps, vehicles)
        for size in range(5, 18, 2)
        for steps in (10, 14, 18, 22)
        for vehicles in (1, 2)
    ]
    shares, seconds, proofs = {"vns": [], "basic-vns": [], "dijkstra": []}, {}, []
    for seed, size in enumerate(sizes):
        mission, started = hotspot_mission(*size, seed), time.monotonic()
        exact, _ = timed(mission, solver="milp", time_limit=60)
        proofs.append((exact.optimal and time.monotonic() - started <= 60, time.monotonic() - started))
        for solver, found in shares.items():
            plan, took = timed(mission, solver=solver)
            # Where the optimum is not proven, the bound stands in for it, which can only count against us.
            found.append(plan.objective / exact.bound if exact.bound else 1.0)
            seconds.setdefault(solver, []).append(took)
    heading("solver", "mean share of the optimum", "worst", "longest CPU (s)")
    for solver, found in shares.items():
        row(solver, f"{statistics.mean(found):.4f}", f"{min(found):.4f}", f"{max(seconds[solver]):.2f}")
    times = [took for _, took in proofs]
    print(
        f"\nmilp proves {sum(proven for proven, _ in proofs)} of {len(sizes)} "
        f"within 60 s; median {statistics.median(times):.1f} s."
    )


def sarenv(options):
    heading(
        "map",
        "seen",
        "the plan says",
        "its bound",
        "times the best published",
        "seen by half time",
        "mean leg (m)",
        "CPU (s)",
    )
    for name, published in _BEST_PUBLISHED.items():
        values = np.load(options.data / f"sar/sarenv_{name}_heatmap.npy")
        north, east = (np.indices(values.shape) + 0.5) * _CELL
        values = values * (np.hypot(east - 9900, north - 9900) <= 1800)
        plan, took = timed(_mission(values, options.out / "map.npy", 5, [9900, 9900]))
        seen, legs = area_score(values, _lines(plan)), sum(len(line) - 1 for line in _lines(plan))
        halfway = (
            max(point.probability for point in plan.growth if 2 * point.time <= plan.growth[-1].time)
            / plan.growth[-1].probability
        )
        row(
            name,
            f"{seen:.4f}",
            f"{plan.objective / 1e9:.4f}",
            f"{plan.bound / 1e9:.4f}",
            f"{seen / published:.3f}",
            f"{halfway:.0%}",
            round(5 * _RANGE / legs),
            f"{took:.1f}",
        )


def _cut(points, length):
    line = shapely.LineString(points)
    along = np.cumsum([0, *map(math.dist, points, points[1:])])
    return [
        *(point for point, so_far in zip(points, along, strict=True) if so_far < length),
        line.interpolate(length).coords[0],
    ]


def flat(options):
    """One vehicle from the middle of a map 3 km wide, on which values differ by up to 5%."""
    heading("map", "ours", "lawnmower", "spiral")
    north, east = (np.indices((100, 100)) + 0.5) * _CELL
    maps = {
        "noise": 1 + 0.05 * np.random.default_rng(0).random((100, 100)),
        "a slope": 1 + 0.05 * east / 3000,
        "a dome": 1.05 - 0.05 * np.hypot(east - 1500, north - 1500) / 2122,
    }
    ends = (3000 - _SWATH / 2, _SWATH / 2)
    mower = [(1500, 1500)] + [
        (ends[(lane + side + 1) % 2] if lane or side else 1500, 1500 + lane * _SWATH)
        for lane in range(20)
        for side in (0, 1)
    ]
    spiral = [
        (
            1500 + _SWATH * turn * math.cos(2 * math.pi * turn),
            1500 + _SWATH * turn * math.sin(2 * math.pi * turn),
        )
        for turn in np.arange(0, 12, 1 / 64)
    ]
    for name, values in maps.items():
        values = values / values.sum()
        plan, _ = timed(_mission(values, options.out / "map.npy", 1, [1500, 1500]))
        row(
            name,
            *(
                f"{area_score(values, lines):.4f}"
                for lines in (_lines(plan), [_cut(mower, _RANGE)], [_cut(spiral, _RANGE)])
            ),
        )


def whole_map(options):
    heading("cells", "vehicles", "probability", "bound", "CPU (s)", "peak memory (MB)")
    values = np.load(options.data / "sar/sarenv_02_heatmap.npy")
    plan, seconds, megabytes = plan_in_a_process(
        _mission(values, options.out / "map.npy", 10, [9900, 9900]), options.out
    )
    row(
        "660 × 660",
        10,
        f"{plan['probability']:.4f}",
        f"{plan['bound']:.4f}",
        f"{seconds:.1f}",
        f"{megabytes:.0f}",
    )
