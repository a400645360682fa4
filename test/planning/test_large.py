"""A large route mission is annealed in two halves, and says how far it has come."""

import fcntl
import os
import pty
import struct
import subprocess
import sys
import termios

import pytest

from support.missions import route, scattered, team
from uav_planner.api import plan
from uav_planner.kinds.route import halves
from uav_planner.planning.progress import watching_progress

TARGETS = scattered(120, low=-900, high=900)
MISSIONS = {
    "makespan": route(team(6), TARGETS, objective="makespan"),
    "distance": route(team(6), TARGETS, load={"min": 10, "max": 30}),
    "fleet": route(team(8), TARGETS, objective="fleet", load={"max": 24}),
    "batteries": route(team(4, endurance=400), TARGETS, objective="makespan", flights=3),
}


@pytest.mark.parametrize("name", MISSIONS)
def test_two_halves_give_one_plan_on_any_number_of_cores_and_nearly_that_of_the_whole(name, monkeypatch):
    whole = plan(MISSIONS[name], effort=0.3)
    monkeypatch.setattr(halves, "_FEWEST_TARGETS", 100)
    two = plan(MISSIONS[name], effort=0.3)
    monkeypatch.setenv("UAV_PLANNER_THREADS", "1")
    assert plan(MISSIONS[name], effort=0.3)["digest"] == two["digest"] != whole["digest"]
    assert not two["unserved"] and two["objective"] <= 1.08 * whole["objective"]


def test_progress_rises_to_the_end():
    shares = []
    with watching_progress(shares.append):
        plan(MISSIONS["makespan"], effort=0.05)
    assert shares == sorted(shares) and shares[0] < 0.3 and shares[-1] > 0.95


def test_a_terminal_gets_a_bar_and_a_pipe_does_not():
    script = """
import time
from uav_planner.cli import waiting
from uav_planner.planning.progress import report_progress
waiting._QUIET_FOR = 0
with waiting.shown_waiting(shows_solving=True):
    report_progress(2, 5)
    time.sleep(1)
"""
    screen, terminal = pty.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    subprocess.run([sys.executable, "-c", script], stderr=terminal, check=True)
    assert "planning:  40%" in os.read(screen, 10_000).decode()
    assert not subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stderr
