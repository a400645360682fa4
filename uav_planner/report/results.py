"""Writes all that a simulation leaves behind."""

import warnings
from pathlib import Path

from uav_planner.formats.results.plan_file import json_text
from uav_planner.formats.results.summary_file import summary_data
from uav_planner.formats.syntax.text import write_file
from uav_planner.kind import kind_of
from uav_planner.model.mission import Mission
from uav_planner.model.outcome import Outcome
from uav_planner.report.html import report_html
from uav_planner.report.terminal import say, summary_lines


def write_results(mission: Mission, outcome: Outcome, out: Path) -> int:
    """Returns the exit status."""
    from uav_planner.report.picture import tracks_picture  # matplotlib is slow to load

    figures = kind_of(mission).measures(mission, outcome)
    lines = list(summary_lines(mission, outcome, figures))
    write_file(out / "summary.json", json_text(summary_data(outcome, figures)))
    write_file(out / "report.html", report_html(mission, outcome, figures, lines[:1]))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # an id in a script that the font lacks
        write_file(out / "tracks.png", tracks_picture(mission, outcome))
    for line in ("", *lines, f"Results are in {out}: summary.json, report.html, tracks.png and logs/"):
        say(line)
    return int(bool(outcome.unserved or outcome.failure))
