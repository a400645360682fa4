"""Runs seeded trials, and writes the files that reproduce one that fails."""

import traceback
from pathlib import Path
from typing import NamedTuple

from uav_planner.formats.mission.mission_file import mission_from
from uav_planner.formats.mission.mission_writer import mission_text
from uav_planner.formats.mission.world_file import world_from
from uav_planner.formats.syntax.document import to_node
from uav_planner.formats.syntax.field import Field
from uav_planner.formats.syntax.text import write_file
from uav_planner.model.mission import Mission
from uav_planner.model.plan import Settings
from uav_planner.planning.planner import Planner
from uav_planner.sim.judges.findings import Findings
from uav_planner.sim.promises import Promises
from uav_planner.sim.random_jobs import add_whole_job
from uav_planner.sim.random_missions import Data, Draw, random_mission
from uav_planner.sim.random_weather import add_weather
from uav_planner.sim.random_worlds import random_events, random_link
from uav_planner.team.member import Member

# The protocol is on trial, not the solvers.
EFFORT = 0.02
_KEYED_ONE_IN = 16


class Trial(NamedTuple):
    mission: Data
    world: Data
    is_ample: bool  # one vehicle alone could do all the work


class Verdict(NamedTuple):
    seed: int
    findings: Findings
    rounds: int

    @property
    def broken(self) -> list[str]:
        return self.findings.broken


def trial_of(seed: int) -> Trial:
    draw = Draw(seed)
    is_ample = draw.sometimes(0.5)
    draw.scale = 3 if draw.sometimes(0.25) else 1
    draw.is_crowded = draw.scale == 1 and draw.sometimes(0.15)
    mission, link = random_mission(draw, is_ample), random_link(draw)
    # The mission states the range as it is, or too high, or too low, or not at all.
    if "range" in link and (share := draw.choice([1, 1, 1.3, 0.7, 0])):
        mission["radio"] = {"range": round(link["range"] * share)}
    world = {"version": 1, "seed": seed, "link": link, "events": random_events(draw, mission)}
    add_weather(draw, mission, world)
    add_whole_job(draw, mission, world, is_ample)
    return Trial(mission, world, is_ample)


def _mission_of(seed: int) -> Mission:
    return mission_from(Field(to_node(trial_of(seed).mission, "mission"), f"the mission of seed {seed}"))


def run_trial(seed: int, member_type: type[Member] = Member) -> Verdict:
    trial, mission = trial_of(seed), _mission_of(seed)
    world = world_from(Field(to_node(trial.world, "world"), f"the world of seed {seed}"), mission)
    promises = Promises(mission, world, trial.is_ample)
    try:
        outcome = promises.run(
            Settings(effort=EFFORT), b"a key for the trial" * (seed % _KEYED_ONE_IN == 0), member_type
        )
    except Exception:
        return Verdict(seed, Findings([f"a crash: {traceback.format_exc()}"]), 0)
    promises.broken += [
        f"One plan: {happening.text}" for happening in outcome.happenings if happening.topic == "failure"
    ]
    return Verdict(seed, promises.findings, len(outcome.plans))


def warm_up() -> None:
    """Compile every kernel once, before several processes would each do so."""
    by_kind = {trial_of(seed).mission["kind"]: seed for seed in range(50)}
    for seed in by_kind.values():
        Planner(_mission_of(seed), Settings()).warm_up()


def write_trial(seed: int, folder: Path) -> tuple[Path, Path]:
    trial, paths = trial_of(seed), (folder / f"mission-{seed}.yaml", folder / f"world-{seed}.yaml")
    for path, data in zip(paths, trial[:2], strict=True):
        write_file(path, mission_text(data, [f"uav-planner faults --first-seed {seed} --missions 1"]))
    return paths
