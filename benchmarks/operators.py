"""What an operator meets: importing a nation's airspace, and the console beside a large team."""

import copy
import json
import math
import random
import statistics
import time
import tracemalloc
from collections import Counter

from benchmarks.harness import command_in_a_process, heading, row
from benchmarks.teams import team_mission
from uav_planner.api import load_mission
from uav_planner.console.station import Station
from uav_planner.console.views import map_data, state_data
from uav_planner.model.facts import PAUSE, RESUME
from uav_planner.model.plan import Settings
from uav_planner.model.world import Link, World
from uav_planner.sim.memory import Bench, MemoryTeam
from uav_planner.team.wire import Briefing, Heartbeat, Update

_KEY = b"the benchmark's team key"
_PAGE_POLL = 0.25  # seconds


def _ring(draw, longitude, latitude, radius, count):
    reach, ring = radius, []
    for step in range(count):
        reach = min(max(reach * draw.gauss(1, 0.002), radius / 2), 1.5 * radius)
        angle = step * math.tau / count
        ring.append(
            [
                round(longitude + 1.45 * reach * math.cos(angle), 7),
                round(latitude + reach * math.sin(angle), 7),
            ]
        )
    return [*ring, ring[0]]


def national_airspace(options):
    heading("100,000 vertices in", "format", "zones kept", "CPU (s)", "peak memory (MB)")
    draw, (site, output) = random.Random(0), (options.out / name for name in ("site.csv", "imported.json"))
    site.write_text("name,lat,lon\nhome,46.5,8\nmast,46.505,8.01\n")
    for name, rings in {
        "1,000 zones across a country": [
            _ring(draw, draw.uniform(6, 10), draw.uniform(45.8, 47.8), 0.01, 100) for _ in range(1000)
        ],
        "one zone beside the job": [_ring(draw, 8, 46.53, 0.012, 100_000)],
    }.items():
        features = [
            {"type": "Feature", "geometry": {"type": "Polygon", "coordinates": [ring]}} for ring in rings
        ]
        outlines = (" ".join(f"{x},{y}" for x, y in ring) for ring in rings)
        polygons = (
            f"<Polygon><outerBoundaryIs><coordinates>{text}</coordinates></outerBoundaryIs></Polygon>"
            for text in outlines
        )
        texts = {
            "GeoJSON": json.dumps({"type": "FeatureCollection", "features": features}),
            "KML": f"<kml>{''.join(f'<Placemark>{one}</Placemark>' for one in polygons)}</kml>",
        }
        for form, text in texts.items():
            (zones := options.out / "zones").write_text(text)
            seconds, megabytes = command_in_a_process("import", site, "--no-fly", zones, "-o", output)
            row(
                name,
                form,
                len(json.loads(output.read_text())["no_fly"]),
                f"{seconds:.1f}",
                f"{megabytes:.0f}",
            )


def _attended(data, is_watched=True, **bench):
    mission = load_mission(data)
    team = MemoryTeam(
        mission, World(link=Link(delay=20)), Settings(effort=0.02), Bench(speedup=1, key=_KEY, **bench)
    )
    station, heard = Station([mission], _KEY, 1 << 40), []

    def poll():
        """In batches, as on ROS."""
        while heard:
            station.hear(heard.pop(0), team.now)
        for message in station.tick(team.now):
            team.send_from_console(message)

    if is_watched:
        team.attend(heard.append, poll, 50)
    return team, station


def _fly(team, milliseconds):
    end = team.now + milliseconds
    team.run_until(lambda: team.now >= end)


def console_delay(_):
    """In virtual time, from a pilot's change of state to the console's knowing of it."""
    heading(
        "vehicles",
        "changes",
        "radio: median, worst (s)",
        "answering the page (s)",
        "with the page's poll, at worst (s)",
    )
    team, station = _attended(team_mission(30, service=20))
    _fly(team, 25_000)
    delays, answers = [], []
    for command in (PAUSE, RESUME, PAUSE):
        station.order("", command, None, team.now)
        waiting = {}
        for _ in range(400):
            _fly(team, 20)
            for name, onboard in team.vehicles.items():
                if onboard.pilot.state.name.lower() != station.situation.sightings[name].fix.state:
                    waiting.setdefault(name, team.now - 20)
                elif name in waiting:
                    delays.append((team.now - waiting.pop(name)) / 1000)
        assert not waiting
        started = time.process_time()
        json.dumps([state_data(station, team.now), map_data(station.situation, team.now)])
        answers.append(time.process_time() - started)
    worst = max(delays) + _PAGE_POLL + max(answers)
    row(
        30,
        len(delays),
        f"{statistics.median(delays):.2f}, {max(delays):.2f}",
        f"{max(answers):.3f}",
        f"{worst:.2f}",
    )


def console_memory(_):
    """The console alone is traced, on a recording of an hour's flight at one heartbeat in five seconds."""
    heading("vehicles", *(f"after {minutes} min (MB)" for minutes in (15, 30, 45, 60)))
    mission, recording = load_mission(team_mission(30, service=320, each=12)), []
    team = MemoryTeam(mission, World(), Settings(effort=0.02), Bench(speedup=5))
    station = Station([mission], b"", 1 << 40)

    def hear(message):
        recording.append((team.director.time, message))
        station.hear(message, team.now)

    team.attend(hear, lambda: [team.send_from_console(one) for one in station.tick(team.now)], 200)
    team.run_until(lambda: team.director.time > 3_600_000)
    assert team.director.is_anyone_airborne()
    tracemalloc.start()
    traced, sizes = Station([mission], b"", 1 << 40), []
    for index, (at, message) in enumerate(recording):
        traced.hear(copy.deepcopy(message) if isinstance(message, Update) else message, at // 5)
        if at >= 900_000 * (len(sizes) + 1) or index == len(recording) - 1:
            sizes.append(tracemalloc.get_traced_memory()[0] / 2**20)
    tracemalloc.stop()
    row(30, *(f"{size:.2f}" for size in sizes[:4]))


def console_traffic(_):
    """The bytes of the real ROS messages that each vehicle sends in steady flight."""
    from rclpy.serialization import serialize_message

    from uav_planner.nodes.convert import converter

    heading("vehicles", "unwatched (B/s)", "watched (B/s)")
    sent = Counter()
    for is_watched in (False, True):

        def watch(team, _, message, is_watched=is_watched):
            if isinstance(message, Heartbeat | Update | Briefing) and team.director.time > 30_000:
                sent[is_watched] += len(serialize_message(converter(type(message)).to_ros(message)))

        team, _ = _attended(team_mission(5, service=20), is_watched, watch=watch)
        team.run_until(lambda team=team: team.director.time > 150_000)
    row(5, *(round(sent[is_watched] / 5 / 120) for is_watched in (False, True)))
