"""A console beside a team in memory, which then keeps to the wall clock."""

import time

from uav_planner.console.server import Console
from uav_planner.model.outcome import Outcome
from uav_planner.sim.director import LINGER
from uav_planner.sim.memory import MemoryTeam

_POLL = 50  # ms


def fly_beside(team: MemoryTeam, console: Console) -> Outcome:
    due = time.monotonic()

    def poll() -> None:
        nonlocal due
        # After a long solve the simulation goes on from now, and does not rush.
        due = max(due + _POLL / 1000, time.monotonic())
        time.sleep(max(due - time.monotonic(), 0))
        for message in console.tick():
            team.send_from_console(message)

    team.attend(console.hear, poll, _POLL)
    team.run_until(lambda: False)
    end = team.now + LINGER
    team.run_until(lambda: team.now > end, past_the_end=True)
    return team.close()
