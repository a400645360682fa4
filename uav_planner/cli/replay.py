"""`uav-planner replay`"""

from argparse import Namespace

from uav_planner.cli.waiting import shown_waiting
from uav_planner.report.terminal import say
from uav_planner.sim.logs import replay


def run(arguments: Namespace) -> int:
    plans = failures = 0
    with shown_waiting():
        for verdict in replay(arguments.logs):
            say(f"{verdict.log.name}: plan {verdict.digest} {verdict.text}")
            plans, failures = plans + 1, failures + (not verdict.is_confirmed)
    say(f"{plans - failures} of {plans} plans hold" if plans else "the logs hold no plan")
    return int(bool(failures or not plans))
