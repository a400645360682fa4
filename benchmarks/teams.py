"""The team protocol at 20% message loss, in virtual time; and twelve vehicles on real ROS."""

import json
import os
import random
import statistics
import subprocess
import sys
import time
from collections import Counter
from pathlib import Path

from benchmarks.harness import heading, row
from uav_planner.api import load_mission
from uav_planner.model.messages import AnchorOffer, Notice
from uav_planner.model.plan import Settings
from uav_planner.model.world import Event, Link, World
from uav_planner.sim.memory import Bench, MemoryTeam
from uav_planner.team.wire import Heartbeat, Update

_LINK = Link(loss=200_000, delay=20, jitter=20)


def _mission(vehicles, service=5, each=4):
    draw = random.Random(vehicles)
    return {
        "kind": "route",
        "objective": "makespan",
        "vehicles": [
            {
                "id": f"uav{index:03}",
                "start": [20 * index, 0],
                "speed": 10,
                "altitude": 20 + 5 * index,
                "climb": 10,
                "descent": 10,
            }
            for index in range(vehicles)
        ],
        "targets": [
            {
                "id": f"t{index}",
                "at": [draw.randint(-400, 20 * vehicles + 400), draw.randint(100, 900)],
                "service": service,
            }
            for index in range(each * vehicles)
        ],
    }


def _team(mission, seed, watch, events=(), key=b""):
    return MemoryTeam(
        mission, World(seed, _LINK, events), Settings(effort=0.02), Bench(speedup=1, watch=watch, key=key)
    )


def recovery(_):
    """Every solve takes 0.5 s. A vehicle flies the new plan from its anchor on."""
    heading("vehicles", "losses", "all have adopted: median, worst (s)", "all fly it: median, worst (s)")
    for vehicles, losses in ((5, 200), (30, 30)):
        mission, adopted, flying = load_mission(_mission(vehicles, service=0)), [], []
        for seed in range(losses):
            at, anchors = 5000 + random.Random(seed).randrange(2000), {}

            def watch(_, name, message, anchors=anchors):
                if isinstance(message, AnchorOffer):
                    anchors[name] = message.anchor.time

            team = _team(mission, seed, watch, (Event(at, "lose", mission.vehicles[seed % vehicles].id),))
            adoptions = team.director.recorder.outcome.adoptions
            team.run_until(
                lambda adoptions=adoptions, count=vehicles: (
                    len(adoptions) >= 2 * count - 1
                    and all(one.round == adoptions[-1][1].round for _, one in adoptions[1 - count :])
                )
            )
            assert len(adoptions[-1][1].members) == vehicles - 1
            adopted.append((adoptions[-1][1].time - at) / 1000)
            flying.append((max(anchors.values()) - at) / 1000)
        row(
            vehicles,
            losses,
            *(f"{statistics.median(times):.1f}, {max(times):.1f}" for times in (adopted, flying)),
        )


def false_losses(_):
    """Small teams are the hard case, as few others can relay a heartbeat that is missed."""
    heading("vehicles", "simulated hours", "wrongly declared lost")
    for vehicles, hours in ((2, 100), (5, 10)):
        lost = []

        def watch(_, __, message, lost=lost):
            if type(message) is Notice and message.topic == "lost":
                lost.append(message)

        team = _team(load_mission(_mission(vehicles, service=hours * 3600 + 100, each=1)), 0, watch)
        team.run_until(lambda team=team, hours=hours: team.now > hours * 3_600_000)
        row(vehicles, f"{team.now / 3_600_000:.0f}", len(lost))


def traffic(_):
    """The bytes of the real ROS messages, with a team key, over 30 s of steady flight."""
    from rclpy.serialization import serialize_message

    from uav_planner.nodes.convert import converter

    heading("vehicles", "mean (B/s)", "the busiest vehicle (B/s)")
    for vehicles in (5, 10, 30, 100):
        sent = Counter()

        def watch(team, name, message, sent=sent):
            if isinstance(message, Heartbeat | Update) and team.director.time > 90_000:
                sent[name] += len(serialize_message(converter(type(message)).to_ros(message)))

        team = _team(load_mission(_mission(vehicles, service=20)), 0, watch, key=b"the benchmark's team key")
        team.run_until(lambda team=team: team.director.time > 120_000)
        row(vehicles, round(sent.total() / vehicles / 30), round(max(sent.values()) / 30))


def _usage(pid):
    """CPU seconds and resident megabytes."""
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK"), int(fields[21]) * os.sysconf(
        "SC_PAGE_SIZE"
    ) / 2**20


def twelve(options):
    """In real time, with one process for each vehicle; one is killed after the measurement."""
    path, out = options.out / "twelve.json", options.out / "twelve"
    data = _mission(12, service=0, each=2)
    data["targets"] = [
        target | {"at": [target["at"][0] / 4, target["at"][1] / 4]} for target in data["targets"]
    ]
    path.write_text(json.dumps(data))
    command = [
        sys.executable,
        "-m",
        "uav_planner",
        "sim",
        path,
        "--transport",
        "ros",
        "--one-process",
        "--speedup",
        "1",
        "--lose",
        "uav003@25",
        "--out",
        out,
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as simulation:
        next(line for line in simulation.stdout if "agreed" in line)
        children = Path(f"/proc/{simulation.pid}/task/{simulation.pid}/children").read_text().split()
        vehicles = [pid for pid in children if "onboard" in Path(f"/proc/{pid}/cmdline").read_text()]
        time.sleep(3)
        before = [_usage(pid) for pid in vehicles]
        time.sleep(15)
        after = [_usage(pid) for pid in vehicles]
        simulation.stdout.read()
    summary = json.loads((out / "summary.json").read_text())
    heading("vehicles", "memory of each (MB)", "CPU of each in steady flight", "plans", "unserved")
    load = statistics.mean(late[0] - early[0] for early, late in zip(before, after, strict=True)) / 15
    row(
        len(vehicles),
        f"{max(memory for _, memory in after):.0f}",
        f"{load:.1%} of a core",
        len({one["digest"] for one in summary["adoptions"]}),
        len(summary["unserved"]),
    )
