import heapq
import math
import random

import pytest
import shapely

from support.missions import flat, targets, vehicle
from support.oracle import keeps_out, line_of, shape_of
from uav_planner.api import plan


def shortest_way(start, end, barred):
    """Dijkstra over the vertices of Shapely's own buffered shapes."""
    places = [start, end, *map(tuple, shapely.get_coordinates(barred.simplify(0.02)))]
    inner = barred.buffer(-0.05)
    shapely.prepare(inner)
    frontier, done = [(0.0, 0.0, 0)], set()
    while frontier:
        _, length, index = heapq.heappop(frontier)
        if index == 1:
            return length
        if index not in done:
            done.add(index)
            blocked = shapely.intersects(
                inner, shapely.linestrings([[places[index], other] for other in places])
            )
            for other, place in enumerate(places):
                if not blocked[other] and other not in done:
                    so_far = length + math.dist(places[index], place)
                    heapq.heappush(frontier, (so_far + math.dist(place, end), so_far, other))
    return math.inf


def random_zone(draw):
    x, y = draw.uniform(120, 380), draw.uniform(-80, 80)
    if draw.random() < 0.5:
        return {
            "ellipse": {
                "center": [x, y],
                "radii": [draw.uniform(10, 90), draw.uniform(10, 60)],
                "angle": draw.uniform(0, 180),
            }
        }
    radii = [draw.uniform(15, 90) for _ in range(8)]
    return {
        "polygon": [
            [x + radius * math.cos(index * math.pi / 4), y + radius * math.sin(index * math.pi / 4)]
            for index, radius in enumerate(radii)
        ]
    }


@pytest.mark.parametrize("seed", range(15))
def test_a_detour_keeps_the_margin_and_is_nearly_the_shortest(seed):
    draw = random.Random(seed)
    zones, margin = [random_zone(draw) for _ in range(3)], draw.choice([0, 0.3, 8])
    result = plan(flat([vehicle(end="any")], targets((500, 0)), no_fly=zones, margin=margin))
    shortest = shortest_way(
        (0, 0), (500, 0), shapely.union_all([shape_of(zone).buffer(margin) for zone in zones])
    )
    assert keeps_out(result["routes"], zones, margin)
    assert shortest - 0.2 <= result["objective"] <= shortest * 1.005


def test_legs_do_not_cut_the_corner_of_a_concave_geofence():
    fence = [[0, 0], [300, 0], [300, 300], [200, 300], [200, 100], [100, 100], [100, 300], [0, 300]]
    result = plan(flat([vehicle(start=[50, 250], end="any")], targets((250, 250)), geofence=fence))
    assert shapely.Polygon(fence).covers(line_of(result["routes"][0]))
    assert result["objective"] == pytest.approx(2 * math.hypot(50, 150) + 100, abs=0.1)


def test_a_start_and_a_target_may_lie_on_a_boundary():
    mission = flat(
        [vehicle()],
        targets((100, 100), (50, 40)),
        geofence=[[0, 0], [100, 0], [100, 100], [0, 100]],
        no_fly=[{"polygon": [[40, 40], [60, 40], [50, 60]]}],
    )
    assert plan(mission)["unserved"] == []


def test_the_solver_optimises_the_detoured_lengths():
    wall = {"polygon": [[40, -500], [50, -500], [50, 500], [40, 500]]}
    result = plan(flat([vehicle(1), vehicle(2, [400, 0])], targets((60, 0)), no_fly=[wall]))
    assert [route["vehicle"] for route in result["routes"]] == ["uav2"]
