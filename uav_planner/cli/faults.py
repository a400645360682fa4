"""`uav-planner faults`"""

import multiprocessing
import signal
import time
from argparse import Namespace
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack

from uav_planner.cli.waiting import shown_waiting
from uav_planner.report.terminal import say
from uav_planner.sim.judges.findings import Check, Limit, Promise
from uav_planner.sim.trials import Verdict, run_trial, warm_up, write_trial

_PROGRESS_EVERY = 15.0  # seconds


def _verdicts(seeds: range, jobs: int | None, stack: ExitStack) -> Iterator[Verdict]:
    if jobs == 1 or len(seeds) == 1:
        return map(run_trial, seeds)
    pool = multiprocessing.get_context("spawn").Pool(jobs, signal.signal, (signal.SIGINT, signal.SIG_IGN))
    return stack.enter_context(pool).imap(run_trial, seeds, chunksize=4)


def _tally_lines(tally: Counter[object]) -> Iterator[str]:
    yield "Missions in which each promise was checked:"
    for promise in Promise:
        yield f"{tally[promise]:8}  {promise.value}"
        yield from (f"{tally[check]:8}    {check.value[1]}" for check in Check if check.value[0] is promise)
    yield "Missions with a breach that falls under a stated limit:"
    yield from (f"{tally[limit]:8}  {limit.value}" for limit in Limit)


def run(arguments: Namespace) -> int:
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.missions)
    with shown_waiting():
        warm_up()
    failures, plans, started = 0, 0, time.monotonic()
    told, tally = started, Counter[object]()
    with ExitStack() as stack:
        for count, verdict in enumerate(_verdicts(seeds, arguments.jobs, stack), 1):
            plans += verdict.rounds
            checked = verdict.findings.checked
            tally.update([*checked, *{check.value[0] for check in checked}, *verdict.findings.excused])
            if verdict.broken:
                failures += 1
                mission, world = write_trial(verdict.seed, arguments.out)
                for line in (
                    f"seed {verdict.seed} breaks a promise; see {mission} and {world}",
                    *"\n".join(verdict.broken[:3]).splitlines(),
                ):
                    say(line)
            if time.monotonic() - told > _PROGRESS_EVERY:
                told = time.monotonic()
                say(f"... {count} of {len(seeds)}")
    for line in _tally_lines(tally):
        say(line)
    say(
        f"{len(seeds)} missions, {plans} plans adopted, {failures} with "
        f"a violation, in {time.monotonic() - started:.0f} s"
    )
    return int(bool(failures))
