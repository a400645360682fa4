"""Random faults for a random mission, as the plain data of a world's file."""

from uav_planner.sim.random_missions import Data, Draw

# After this many seconds every fault is over, and the operator clears those on the ground once more.
_LAST_START = 420


class _Faults:
    """Each method draws the events of one fault, which begins at `at`."""

    def __init__(self, draw: Draw, mission: Data, at: float, number: int) -> None:
        self._draw, self._mission, self._at, self._number = draw, mission, at, number
        self._ids = [vehicle["id"] for vehicle in mission["vehicles"]]
        self._tasks = [target["id"] for target in mission.get("targets", ())]
        self._vehicle = draw.choice(self._ids)
        self._later = round(at + draw.choice([2, 3, 6, 15, 40, 70]) + draw.random(), 2)

    def _via(self, after: float = 0, **command: object) -> Data:
        return {"at": round(self._at + after, 2), "via": self._draw.choice(self._ids), **command}

    def _split(self) -> Data:
        order = self._draw.sample(self._ids, len(self._ids))
        cut = self._draw.randint(1, len(order) - 1)
        return {"partition": [order[:cut], order[cut:]]}

    def _radio(self) -> list[Data]:
        draw, ids = self._draw, self._ids
        order, heal = draw.sample(ids, len(ids)), {"heal": True, "at": self._later}
        if draw.sometimes(0.6):
            return [self._split(), heal]
        if draw.sometimes(0.4):  # a ring that carries messages one way only
            ring = [[a, b] for index, a in enumerate(order) for b in order if b not in (a, order[index - 1])]
            return [{"cut": ring or [order]}, heal]
        return [{"cut": [draw.sample(ids, 2) for _ in range(draw.randint(1, len(ids)))]}, heal]

    def _obstacle(self) -> list[Data]:
        draw, seen = self._draw, {"sensed_within": self._draw.randint(20, 120)}
        if draw.sometimes(0.3):  # a mast, or a wire across the field
            ends = [[x, draw.place()[1]] for x in (draw.randint(20, 100), draw.randint(250, 340))]
            return [{"obstacle": {"polygon": ends[draw.sometimes(0.2) :]}, **seen}]
        if draw.sometimes(0.15):  # on somebody's pad
            start = draw.choice(self._mission["vehicles"])["start"]
            return [{"obstacle": {"ellipse": {"center": start, "radii": [12, 9]}}, **seen}]
        if draw.sometimes(0.7):
            return [{"obstacle": draw.zone(), **seen}]
        corners = draw.polygon(*draw.place(50))
        shapes = (
            [[round(axis + draw.uniform(-0.2, 0.2), 2) for axis in one] for one in corners] for _ in range(6)
        )
        return [
            {"obstacle": {"polygon": shape}, "at": self._at + count, **seen}
            for count, shape in enumerate(shapes)
        ]

    def _software(self) -> list[Data]:
        draw, vehicle = self._draw, self._vehicle
        restart = {"restart": vehicle, "at": self._later + 10}
        options: list[list[Data]] = [
            [{"restart": vehicle, "torn": draw.sometimes(0.5)}],
            [{"restart": vehicle, "at": self._later}],
            [{"jump": vehicle, "by": draw.choice([-3600, -5, 4, 86400])}],
            [{"drift": vehicle, "ppm": draw.randint(-300, 300)}],
            [{"planner": vehicle, "fault": draw.choice(["dies", "differs"])}, restart],
            [
                {"planner": name, "fault": "slow", "by": draw.randint(1, 5)}
                for name in draw.choice([[vehicle], self._ids])
            ],
        ]
        return draw.choice(options)

    def _aircraft(self) -> list[Data]:
        draw, vehicle = self._draw, self._vehicle
        options: list[list[Data]] = [
            [{"drain": vehicle, "factor": draw.randint(105, 130) / 100}],
            [{"drain": vehicle, "factor": draw.randint(2, 8)}],
            [{"drain": vehicle, "factor": draw.randint(8, 100 if vehicle == self._ids[0] else 16)}],
            [{"lag": vehicle, "factor": draw.randint(50, 95) / 100}],
            [
                {"autopilot": vehicle, "fault": "silent"},
                {"autopilot": vehicle, "fault": "none", "at": self._later},
            ],
            [{"autopilot": vehicle, "fault": "takeover"}],
            [{"companion": vehicle, "fault": "dies"}],
        ]
        return draw.choice(options)

    def _halt(self) -> list[Data]:
        draw, span = self._draw, self._draw.choice([3, 8, 15, 30, 60])
        pause, resume = self._via(pause=True), self._via(span, pause=False)
        options: list[list[Data]] = [
            [pause, resume],
            [self._via(recall=True)],
            [self._via(recall=True), self._via(draw.uniform(0.1, 3), pause=True), resume],
            [pause, self._via(span, recall=True)],
            [pause | {"at": 0.5}, resume],
            # Each side of a split gets commands of its own.
            [
                split := self._split(),
                self._via(1, pause=True, via=split["partition"][0][0]),
                self._via(4, pause=False, via=split["partition"][0][0]),
                self._via(draw.choice([2, 7]), pause=True, via=split["partition"][1][0]),
                {"heal": True, "at": self._at + 10},
                self._via(30 + span, pause=False),
            ],
        ]
        return draw.choices(options, [1, 1, 1, 1, 1, 3])[0]

    def _change(self) -> list[Data]:
        draw, (x, y), found = self._draw, self._draw.place(50), self._draw.place()
        zone = {"polygon": draw.polygon(x, y)}
        options: list[list[Data]] = [
            [self._via(zone=draw.zone())],
            [self._via(zone=zone), self._via(self._later - self._at, withdraw={"obstacle": [x, y]})],
            [self._via(found=found)],
            [self._via(found=found), self._via(self._later - self._at, withdraw={"found": found})],
        ]
        lost = self._via(lost=self._vehicle)
        options.append(draw.choice([[lost], [lost, self._via(self._later - self._at, back=self._vehicle)]]))
        if self._tasks:
            options += [[self._via(add=[{"id": f"added{self._number}", "at": draw.place()}])]] * 2
            options.append([self._via(cancel=[draw.choice(self._tasks)])])
        if self._mission["kind"] == "route":
            options.append([self._via(risk=[*draw.sample(self._tasks, 2), 10])])
        return draw.choice(options)

    def any(self) -> list[Data]:
        kinds = [self._radio, self._obstacle, self._software, self._aircraft, self._halt, self._change]
        (kind,) = self._draw.choices(kinds, [3, 2, 3, 3, 2, 2])
        return [{"at": self._at} | event for event in kind()]


def random_link(draw: Draw) -> Data:
    link: Data = {
        "loss": draw.choice([0, 0.1, 0.2, 0.3]),
        "repeat": draw.choice([0, 0.1]),
        "delay": draw.choice([0, 0.02, 0.1]),
        "jitter": draw.choice([0, 0.05, 0.3]),
    }
    if draw.scale > 1 or draw.sometimes(0.1):
        link["range"] = draw.randint(220, 400)
        link["fade"] = draw.choice([0, link["range"] // 3])
    if draw.sometimes(0.15):
        link["bursts"] = {"every": draw.randint(60, 200), "longest": draw.randint(1, 8)}
    return link


def random_events(draw: Draw, mission: Data) -> list[Data]:
    if draw.scale > 1 and draw.sometimes(0.35):
        return []  # nothing but the radio's range
    ids = [vehicle["id"] for vehicle in mission["vehicles"]]
    events: list[Data] = []
    at = 0.0

    def next_time() -> float:
        """Often so soon after the last fault as to fall in its round, and at times after a landing."""
        if events and draw.sometimes(0.4):
            return round(at + draw.uniform(0, 4), 2)
        return round(draw.uniform(0, draw.choice([20, 45, 45, 90]) * draw.scale), 2)

    for vehicle in draw.sample(ids, min(draw.choice([0, 0, 1, 1, 1, 2, 3]), len(ids) - 1)):
        events.append({"at": (at := next_time()), "lose": vehicle})
    for number in range(draw.randint(0, 4)):
        events += _Faults(draw, mission, at := next_time(), number).any()
    if draw.is_crowded:  # a split so long that each side takes on the other's work
        at = round(draw.uniform(0, 10), 2)
        events += [{"at": at, "partition": [ids[::2]]}, {"at": at + draw.randint(40, 150), "heal": True}]
    if draw.sometimes(0.1):
        late = draw.choice(sorted(set(ids) - {event.get("lose") for event in events}))
        events.append({"at": round(draw.uniform(0, 30), 2), "join": late})
    if mission.get("relaunch") == "operator":
        times = [round(draw.uniform(5, 150), 2) for _ in range(draw.randint(0, 2))]
        events += [
            {"at": time, "start": True} for time in times + [_LAST_START * draw.scale] * draw.sometimes(0.5)
        ]
    return sorted(events, key=lambda event: event["at"])
