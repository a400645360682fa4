"""Small random missions under random faults, as the plain data of their files."""

import math
import random
from typing import Any, NamedTuple

Data = dict[str, Any]
_FIELD = (60, 360)  # the targets' x and y, in metres; the pads lie along y = 0
_PAD_SPACING = 40


class Trial(NamedTuple):
    mission: Data
    world: Data
    is_ample: bool  # one vehicle alone could do all the work


class _Draw(random.Random):
    def sometimes(self, chance: float) -> bool:
        return self.random() < chance

    def place(self) -> list[int]:
        return [self.randint(*_FIELD), self.randint(*_FIELD)]

    def zone(self) -> Data:
        x, y = self.randint(110, 310), self.randint(110, 310)
        if self.sometimes(0.5):
            return {
                "ellipse": {
                    "center": [x, y],
                    "radii": [self.randint(10, 40), self.randint(10, 30)],
                    "angle": self.randint(0, 179),
                }
            }
        radii = [self.randint(10, 45) for _ in range(5)]
        return {
            "polygon": [
                [round(x + radius * math.cos(index * 1.2566)), round(y + radius * math.sin(index * 1.2566))]
                for index, radius in enumerate(radii)
            ]
        }


def _job(draw: _Draw, kind: str, is_ample: bool) -> Data:
    if kind == "search":
        values = [[draw.randint(1, 9) for _ in range(5)] for _ in range(4)]
        return {"map": {"values": values, "cell": 60, "corner": [_FIELD[0], _FIELD[0]]}}
    targets: list[Data] = [{"id": f"t{index}", "at": draw.place()} for index in range(draw.randint(4, 12))]
    if kind == "explore":
        return {"targets": targets, "rounds": draw.randint(1, 2), "turnaround": draw.randint(0, 10)}
    for target in targets:
        target["service"] = draw.choice([0, 0, 2, 6])
        if not is_ample and draw.sometimes(0.25):
            target["window"] = [opens := draw.randint(0, 50), opens + draw.randint(20, 90)]
    return {"objective": draw.choice(["distance", "makespan", "makespan", "fleet"]), "targets": targets}


def _mission(draw: _Draw, is_ample: bool) -> Data:
    kind, count = draw.choice(["route", "route", "search", "explore"]), draw.randint(2, 5)
    shared_pad, one_layer = draw.sometimes(0.15), kind != "explore" and draw.sometimes(0.15)
    vehicles = [
        {
            "id": f"uav{index + 1}",
            "start": [0 if shared_pad else index * _PAD_SPACING, 0],
            "speed": draw.randint(12, 20),
            "climb": 8,
            "descent": 8,
        }
        | {
            "altitude": 16 if one_layer else 16 + 6 * index,
            "endurance": 3000 if is_ample else draw.randint(70, 160),
        }
        for index in range(count)
    ]
    return {
        "version": 1,
        "kind": kind,
        "vehicles": vehicles,
        "no_fly": [draw.zone()] * draw.sometimes(0.25),
        **_job(draw, kind, is_ample),
    }


def _radio_fault(draw: _Draw, ids: list[str]) -> Data:
    order = draw.sample(ids, len(ids))
    if draw.sometimes(0.6):
        cut = draw.randint(1, len(ids) - 1)
        return {"partition": [order[:cut], order[cut:]]}
    if draw.sometimes(0.4):  # a ring that carries messages one way only
        return {
            "cut": [[a, b] for index, a in enumerate(order) for b in order if b not in (a, order[index - 1])]
            or [order]
        }
    return {"cut": [draw.sample(ids, 2) for _ in range(draw.randint(1, len(ids)))]}


def _operator(draw: _Draw, mission: Data, at: float, number: int) -> list[Data]:
    tasks = [target["id"] for target in mission.get("targets", ())]
    options: list[list[Data]] = [
        [{"zone": draw.zone()}],
        [{"pause": True}, {"pause": False, "at": at + draw.randint(3, 15)}],
        [{"recall": True}],
    ]
    if tasks:
        options += [[{"add": [{"id": f"added{number}", "at": draw.place()}]}]] * 2
        options.append([{"cancel": [draw.choice(tasks)]}])
    if mission["kind"] == "route":
        options.append([{"risk": [*draw.sample(tasks, 2), 10]}])
    if mission["kind"] == "search":
        options.append([{"found": draw.place()}])
    return draw.choice(options)


def _fault(draw: _Draw, mission: Data, ids: list[str], at: float, number: int) -> list[Data]:
    vehicle, later = draw.choice(ids), round(at + draw.choice([2, 3, 6, 15, 40]) + draw.random(), 2)
    options: list[list[Data]] = [
        [{"restart": vehicle, "torn": draw.sometimes(0.5)}],
        [_radio_fault(draw, ids), {"heal": True, "at": later}],
        [_radio_fault(draw, ids), {"heal": True, "at": later}],
        [{"obstacle": draw.zone(), "sensed_within": draw.randint(20, 120)}],
        [{"drain": vehicle, "factor": draw.randint(105, 120) / 100}],
        [{"jump": vehicle, "by": draw.choice([-3600, -5, 4, 86400])}],
        [{"drift": vehicle, "ppm": draw.randint(-300, 300)}],
        [
            {"planner": vehicle, "fault": draw.choice(["dies", "differs"])},
            {"restart": vehicle, "at": later + 10},
        ],
        _operator(draw, mission, at, number),
    ]
    return [{"at": at} | event for event in draw.choice(options)]


def _world(draw: _Draw, mission: Data, seed: int) -> Data:
    ids = [vehicle["id"] for vehicle in mission["vehicles"]]
    events: list[Data] = []
    at = 0.0

    def next_time() -> float:
        """Often so soon after the last fault as to fall in its round."""
        return round(at + draw.uniform(0, 4) if events and draw.sometimes(0.4) else draw.uniform(0, 45), 2)

    for vehicle in draw.sample(ids, min(draw.choice([0, 1, 1, 1, 2, 3]), len(ids) - 1)):
        events.append({"at": (at := next_time()), "lose": vehicle})
    for number in range(draw.randint(0, 4)):
        events += _fault(draw, mission, ids, at := next_time(), number)
    if draw.sometimes(0.1):
        events.append(
            {
                "at": round(draw.uniform(0, 30), 2),
                "join": draw.choice(sorted(set(ids) - {event.get("lose") for event in events})),
            }
        )
    link = {
        "loss": draw.choice([0, 0.1, 0.2, 0.3]),
        "repeat": draw.choice([0, 0.1]),
        "delay": draw.choice([0, 0.02, 0.1]),
        "jitter": draw.choice([0, 0.05, 0.3]),
    }
    return {
        "version": 1,
        "seed": seed,
        "link": link | ({"range": draw.randint(200, 350)} if draw.sometimes(0.15) else {}),
        "events": sorted(events, key=lambda event: event["at"]),
    }


def trial_of(seed: int) -> Trial:
    draw = _Draw(seed)
    is_ample = draw.sometimes(0.5)
    mission = _mission(draw, is_ample)
    return Trial(mission, _world(draw, mission, seed), is_ample)
