"""The team protocol at 20% message loss, in virtual time; and twelve vehicles on real ROS."""

import json
import os
import random
import shutil
import statistics
import subprocess
import sys
import time
from collections import Counter
from contextlib import ExitStack
from itertools import product
from pathlib import Path

from benchmarks import first_release
from benchmarks.harness import heading, row
from benchmarks.network import Network, environment_in
from uav_planner.api import load_mission
from uav_planner.deploy.description import Process
from uav_planner.deploy.supervisor import node_arguments
from uav_planner.model.geometry import Point
from uav_planner.model.messages import AnchorOffer, Solved, Telemetry, Tick
from uav_planner.model.plan import Settings
from uav_planner.model.world import Event, Link, World
from uav_planner.sim.memory import Bench, MemoryTeam
from uav_planner.team.gate import Identity
from uav_planner.team.member import Member, Options
from uav_planner.team.timing import BEAT
from uav_planner.team.wire import Heartbeat, Update

_KEY = b"the benchmark's team key"
_LINK = Link(loss=200_000, delay=20, jitter=20)


def team_mission(vehicles, service=5, each=4):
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
    """Every solve takes 0.5 s. A vehicle keeps to its old route up to its anchor."""
    heading("vehicles", "losses", "all have adopted: median, worst (s)", "all have left their old route (s)")
    for vehicles, losses in ((5, 200), (30, 20)):
        mission, adopted, flying = load_mission(team_mission(vehicles, service=0)), [], []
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
    """Two vehicles are the worst case, as no third can relay a heartbeat that is missed."""
    heading("vehicles", "simulated hours", "heartbeats lost", "wrongly taken for silent")
    mission, draw, hours = load_mission(team_mission(2)), random.Random(0).random, 100
    members = [Member(mission, Identity(index, 1, index), Options(autostart=False)) for index in range(2)]
    standing_by, tick = Telemetry(None, Point(0, 0), 0, False, 1, True), Tick()
    missed = declared = 0
    for now in range(0, hours * 3_600_000, BEAT):
        for sender, receiver in (members, members[::-1]):
            before = sender.standing.members
            news = (
                [*sender.handle(Solved(), now), *sender.handle(standing_by, now)] if now % 2000 == 0 else []
            )
            air = [(receiver, message) for message in (*news, *sender.handle(tick, now))]
            for target, message in air:
                if type(message) in (Heartbeat, Update):
                    if draw() < 0.2:
                        missed += type(message) is Heartbeat
                    else:
                        air += [
                            (sender if target is receiver else receiver, reply)
                            for reply in target.handle(message, now)
                        ]
            declared += len(sender.standing.members) < len(before)
    row(2, hours, missed, declared)


def traffic(_):
    """The bytes of the real ROS messages in steady flight. The largest team flies with no key, for speed."""
    from rclpy.serialization import serialize_message

    from uav_planner.nodes.convert import converter

    heading("vehicles", "team key", "measured (s)", "mean (B/s)", "the busiest vehicle (B/s)")
    for vehicles, since, until, key in (
        (5, 30, 150, _KEY),
        (10, 30, 150, _KEY),
        (30, 30, 50, _KEY),
        (100, 3, 8, b""),
    ):
        sent = Counter()

        def watch(team, name, message, sent=sent, since=since):
            if isinstance(message, Heartbeat | Update) and team.director.time > since * 1000:
                sent[name] += len(serialize_message(converter(type(message)).to_ros(message)))

        team = _team(
            load_mission(team_mission(vehicles, service=20, each=4 if vehicles < 100 else 1)),
            0,
            watch,
            key=key,
        )
        team.run_until(lambda team=team, until=until: team.director.time > until * 1000)
        rates = (round(size / (until - since)) for size in (sent.total() / vehicles, max(sent.values())))
        row(vehicles, "yes" if key else "no", f"{since} to {until}", *rates)


def _on_the_wire(folder, code, nodes):
    """Each vehicle's mean bytes a second over a minute of steady flight, with a team key."""
    data = team_mission(5, service=20)
    names = [vehicle["id"] for vehicle in data["vehicles"]]
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    (folder / "m.json").write_text(json.dumps(data))
    (folder / "key").write_bytes(_KEY)
    environment = environment_in(folder)
    environment["PYTHONPATH"] = f"{code}:{environment['PYTHONPATH']}"
    if code.name == first_release.COMMIT:  # its shared memory would carry messages past the namespaces
        environment["FASTDDS_BUILTIN_TRANSPORTS"] = "UDPv4"
    given = {
        "mission": str(folder / "m.json"),
        "key_file": str(folder / "key"),
        "out": str(folder),
        "autostart": True,
        "join_timeout": 120.0,
    }
    with ExitStack() as stack:
        network = Network(stack, names)
        for name, node in product(names, nodes):
            arguments = node_arguments(Process(node, name, name, given | {"vehicle": name}), folder)
            process = subprocess.Popen(
                [*network.inside(name), *arguments], env=environment, cwd=folder, stderr=subprocess.DEVNULL
            )
            stack.enter_context(process)
            stack.callback(process.terminate)
        while not all((folder / "logs" / f"{name}.flown").exists() for name in names):
            time.sleep(1)
        time.sleep(20)
        before = sum(map(network.bytes_sent, names))
        time.sleep(60)
        return (sum(map(network.bytes_sent, names)) - before) / 60 / len(names)


def wire(options):
    """Five vehicles in network namespaces, over Fast DDS with multicast discovery and no loss."""
    heading("processes of a vehicle", f"{first_release.COMMIT} (B/s)", "now (B/s)", "share")
    codes = first_release.unpacked(options.out), Path(__file__).parents[1]
    for nodes in (["onboard"], ["vehicle", "replanner", "mission_planner"]):
        old, new = (_on_the_wire(options.out.resolve() / "wire", code, nodes) for code in codes)
        row(len(nodes), round(old), round(new), f"{new / old:.2f}")


def _usage(pid):
    """CPU seconds and resident megabytes."""
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    ticks, pages = int(fields[11]) + int(fields[12]), int(fields[21])
    return ticks / os.sysconf("SC_CLK_TCK"), pages * os.sysconf("SC_PAGE_SIZE") / 2**20


def twelve(options):
    """In real time, with one process for each vehicle; one is killed after the measurement."""
    heading("vehicles", "memory of each (MB)", "CPU of each in steady flight", "plans", "unserved")
    for vehicles in (3, 12):
        _fly_on_ros(vehicles, options.out / f"team-of-{vehicles}")


def _fly_on_ros(count, out):
    path, data = out.with_suffix(".json"), team_mission(count, service=0, each=2)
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
        "uav001@25",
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
    load = statistics.mean(late[0] - early[0] for early, late in zip(before, after, strict=True)) / 15
    row(
        len(vehicles),
        f"{max(memory for _, memory in after):.0f}",
        f"{load:.1%} of a core",
        len({one["digest"] for one in summary["adoptions"]}),
        len(summary["unserved"]),
    )
