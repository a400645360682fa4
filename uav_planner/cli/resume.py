"""`uav-planner resume`"""

import io
from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from uav_planner.airspace.barred_air import is_covered
from uav_planner.airspace.frame import place_text
from uav_planner.cli.common import check_output
from uav_planner.formats.mission.mission_data import data_of
from uav_planner.formats.mission.mission_file import mission_from
from uav_planner.formats.mission.mission_writer import write_mission
from uav_planner.formats.mission.numbers import without_none
from uav_planner.formats.results.flight_log import log_files
from uav_planner.formats.syntax.document import to_node
from uav_planner.formats.syntax.field import Field
from uav_planner.formats.syntax.text import write_file
from uav_planner.kind import kind_of
from uav_planner.model.facts import Facts, revised
from uav_planner.model.mission import Mission, pads_of
from uav_planner.model.units import CERTAIN
from uav_planner.report.terminal import say
from uav_planner.sim.logs import flight_from_logs

_MOST_INLINE = 2_500  # cells of a map


def _with_obstacles(mission: Mission, facts: Facts, notes: list[str]) -> Mission:
    pads = {*mission.job.landing_sites, *(pad for vehicle in mission.vehicles for pad in pads_of(vehicle))}
    kept = []
    for zone in facts.obstacles:
        if pad := next((pad for pad in sorted(pads) if is_covered(mission, (zone,), pad)), None):
            notes.append(
                f"left out: an obstacle over the pad at {place_text(mission, pad)}; move the pad, and add it"
            )
        else:
            kept.append(zone)
    notes += [f"took as no-fly zones: {len(kept)} obstacles that were reported in flight"] * bool(kept)
    return replace(mission, no_fly=mission.no_fly + tuple(kept))


def _notes(mission: Mission, facts: Facts, logged: set[str]) -> list[str]:
    unlogged = ", ".join(name for name in mission.fleet if name not in logged)
    return [
        *[f"no log of {unlogged}: only the work that the others heard of counts as done"] * bool(unlogged),
        *(f"{loss.vehicle} was lost; take it out if it cannot fly" for loss in facts.losses if loss.is_lost),
        *(f"a find was reported at {place_text(mission, place)}" for place in facts.found),
        "assumed: the same forecast and pads; windows and the deadline count from the new start",
    ]


def _with_map_beside(data: dict[str, Any], output: Path) -> dict[str, Any]:
    values = np.array(data.get("map", {}).get("values", ()))
    if values.size <= _MOST_INLINE:
        return data
    grid, content = output.with_name(f"{output.stem}.map.npy"), io.BytesIO()
    np.save(content, values)
    write_file(grid, content.getvalue())
    say(f"wrote {grid}; copy it with the mission")
    return data | {"map": without_none(data["map"] | {"values": None, "file": grid.name})}


def run(arguments: Namespace) -> int:
    check_output(arguments.output, log_files(arguments.logs))
    flown, outcome = flight_from_logs(arguments.logs)
    mission = replace(revised(flown, outcome.facts), wind=flown.wind)
    if not (left := kind_of(mission).left(mission, outcome.facts)):
        say("nothing is left to do, so no mission is written")
        return 0
    notes = _notes(mission, outcome.facts, set(outcome.energy))
    data = without_none(data_of(_with_obstacles(mission, outcome.facts, notes)) | left)
    job = mission_from(Field(to_node(data, "the mission that is left"), "the mission that is left")).job
    share = job.map and f"{job.map.grid.sum() / CERTAIN:.4f} of the probability"
    notes.insert(0, f"left: {share or f'{len(job.targets)} of {len(mission.job.targets)} targets'}")
    write_mission(arguments.output, _with_map_beside(data, arguments.output), notes)
    for line in (*notes, f"wrote {arguments.output}"):
        say(line)
    return 0
