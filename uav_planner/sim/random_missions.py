"""Small random missions, as the plain data of their files."""

import math
import random
from typing import Any

Data = dict[str, Any]
# In metres. The pads lie along y = 0, and the targets in a square from _EDGE on.
_EDGE, _SIDE = 60, 300
_PAD_SPACING = 40


class Draw(random.Random):
    scale = 1  # of distances and times; more than 1 for a mission that is wider than its radio

    is_crowded = False  # many vehicles in shared air, which a long split sends to the same places

    @property
    def far(self) -> int:
        return _EDGE + _SIDE * self.scale

    def sometimes(self, chance: float) -> bool:
        return self.random() < chance

    def place(self, inset: int = 0) -> list[int]:
        return [self.randint(_EDGE + inset, self.far - inset) for _ in "xy"]

    def polygon(self, x: int, y: int) -> list[list[int]]:
        corners = [(self.randint(10, 45), index * math.tau / 5) for index in range(5)]
        return [
            [round(x + radius * math.cos(turn)), round(y + radius * math.sin(turn))]
            for radius, turn in corners
        ]

    def zone(self) -> Data:
        x, y = self.place(50)
        if self.sometimes(0.5):
            return {"polygon": self.polygon(x, y)}
        radii = [self.randint(10, 40), self.randint(10, 30)]
        return {"ellipse": {"center": [x, y], "radii": radii, "angle": self.randint(0, 179)}}


def _job(draw: Draw, kind: str, is_ample: bool, vehicles: int) -> Data:
    if kind == "search":
        values = [[draw.randint(1, 9) for _ in range(5)] for _ in range(4)]
        return {"map": {"values": values, "cell": 60 * draw.scale, "corner": [_EDGE, _EDGE]}}
    targets: list[Data] = [{"id": f"t{index}", "at": draw.place()} for index in range(draw.randint(4, 12))]
    if kind == "explore":
        return {"targets": targets, "flights": draw.randint(1, 2), "turnaround": draw.randint(0, 10)}
    for target in targets:
        target["service"] = draw.choice([0, 0, 2, 6])
        if not is_ample and draw.sometimes(0.25):
            target["window"] = [
                opens := draw.randint(0, 50) * draw.scale,
                opens + draw.randint(20, 90) * draw.scale,
            ]
    job: Data = {"objective": draw.choice(["distance", "makespan", "makespan", "fleet"]), "targets": targets}
    if draw.is_crowded:
        return {"objective": "makespan", "targets": [target | {"service": 20} for target in targets]}
    if draw.sometimes(0.25):
        x = draw.choice([-20, draw.far + 30])
        job["landing_sites"] = [[x, 30 + 50 * index] for index in range(vehicles + draw.randint(0, 2))]
    return job


def _geofence(draw: Draw) -> list[list[int]]:
    """With a notch from the north, which legs have to go round."""
    x, y = draw.place(50)
    east, north = draw.far + 70, draw.far + 40
    return [
        [-40, -40],
        [east, -40],
        [east, north],
        [x + 25, north],
        [x, y + 60],
        [x - 25, north],
        [-40, north],
    ]


def random_mission(draw: Draw, is_ample: bool) -> Data:
    kind, count = draw.choice(["route", "route", "search", "explore"]), draw.randint(2, 5)
    spacing = draw.choice([0, 6]) if draw.sometimes(0.2) else _PAD_SPACING
    one_layer, is_real = kind != "explore" and draw.sometimes(0.2), draw.sometimes(0.15)
    separation = 5
    if draw.is_crowded:
        kind, count, one_layer, separation = "route", draw.randint(4, 5), draw.sometimes(0.7), 20
        spacing = draw.choice([0, _PAD_SPACING]) if one_layer else 0
    times = draw.scale + 2 * is_real
    vehicles: list[Data] = [
        {
            "id": f"uav{index + 1}",
            "start": [index * spacing, 0],
            "speed": draw.randint(12, 20),
            "climb": 8,
            "descent": 8,
            "altitude": 16 if one_layer else 16 + (separation + 1) * index,
            "endurance": 3000 if is_ample else draw.randint(70, 160) * times,
        }
        for index in range(count)
    ]
    mission = {
        "version": 1,
        "kind": kind,
        "separation": separation,
        "vehicles": vehicles,
        **_job(draw, kind, is_ample, count),
    }
    if is_real:  # the defaults for real aircraft
        mission |= {"margin": 5, "slack": 4}
        for vehicle in vehicles:
            vehicle["allowance"] = round(2 + vehicle["speed"] / 2.5, 1)
    options = {
        "no_fly": (0.25, [draw.zone()]),
        "geofence": (0.2, _geofence(draw)),
        "deadline": (0.3 * (not is_ample), draw.randint(50, 120) * times),
        "relaunch": (0.3, "operator"),
    }
    return mission | {key: value for key, (chance, value) in options.items() if draw.sometimes(chance)}
