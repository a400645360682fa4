"""Pictures of flown tracks and of curves."""

import io
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Polygon

from uav_planner.airspace.outline import outline_of
from uav_planner.formats.export.maps import colour_of
from uav_planner.model.facts import revised
from uav_planner.model.mission import Mission
from uav_planner.model.outcome import Outcome
from uav_planner.report.heat import coarse_heat
from uav_planner.report.relief import hillshade, shown_places

_MOST_IN_LEGEND = 12


def png_of(figure: Any) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=110, bbox_inches="tight")
    return buffer.getvalue()


def metres_of(points: Sequence[Sequence[Any]]) -> Any:
    return np.array([point[:2] for point in points], dtype=float).reshape(-1, 2) / 1000


def draw_ground(axes: Any, mission: Mission, outcome: Outcome) -> None:
    if mission.terrain:
        (west, south), cell, light = hillshade(mission.terrain, shown_places(mission, outcome), 800)
        box = np.array([west, west + light.shape[1] * cell, south, south + len(light) * cell]) / 1000
        axes.imshow(light, origin="lower", extent=box, cmap="gray", vmin=-200, vmax=230)
    if mission.job.map:
        heat = coarse_heat(mission.job.map, 400)
        (west, south), cell = heat.corner, heat.cell
        extent = (
            np.array([west, west + len(heat.shares[0]) * cell, south, south + len(heat.shares) * cell]) / 1000
        )
        axes.imshow(
            heat.shares,
            origin="lower",
            extent=extent,
            cmap="Oranges" if mission.terrain else "Greys",
            vmin=0,
            vmax=1.8,
            alpha=0.5 if mission.terrain else 1,
        )
    for zones, hatch in ((mission.no_fly, None), (outcome.facts.obstacles, "//")):
        for zone in zones:
            axes.add_patch(
                Polygon(metres_of(outline_of(zone)), facecolor="#d6272833", edgecolor="#d62728", hatch=hatch)
            )
    if mission.geofence:
        axes.plot(
            *metres_of([*mission.geofence, mission.geofence[0]]).T,
            color="#b38f00",
            linestyle="--",
            linewidth=1,
        )
    done = {waypoint.task for flight in outcome.flights for waypoint in flight.waypoints}
    targets = revised(mission, outcome.facts).job.targets
    for is_done, face in ((True, "#222222"), (False, "white")):
        places = metres_of([target.at for target in targets if (target.id in done) == is_done])
        axes.scatter(
            *places.T, s=22 if len(targets) < 300 else 4, facecolors=face, edgecolors="#222222", zorder=3
        )


def tracks_picture(mission: Mission, outcome: Outcome) -> bytes:
    figure = Figure(figsize=(9, 7))
    axes, lines = figure.subplots(), {}
    draw_ground(axes, mission, outcome)
    for flight in outcome.flights:
        colour = f"#{colour_of(mission, flight.vehicle)}"
        track = metres_of(flight.waypoints)
        (lines[flight.vehicle + " (lost)" * flight.lost],) = axes.plot(*track.T, color=colour, linewidth=1.6)
        axes.plot(*track[0], marker="s", color=colour)
        axes.plot(
            *track[-1],
            marker="X" if flight.lost else "v",
            color=colour,
            markersize=14 if flight.lost else 6,
            zorder=4,
        )
    if 0 < len(lines) <= _MOST_IN_LEGEND:
        legend = axes.legend(
            list(lines.values()),
            ["-"] * len(lines),
            loc="upper left",
            bbox_to_anchor=(1.01, 1),
            frameon=False,
        )
        # An id is plain text, even with a dollar sign or a leading underscore.
        for text, name in zip(legend.get_texts(), lines, strict=True):
            text.set_text(name.replace("$", r"\$"))
    axes.set(
        aspect="equal", xlabel="east (m)", ylabel="north (m)", title=f"Flown tracks: {mission.kind} mission"
    )
    return png_of(figure)


def curves_picture(
    curves: Mapping[str, Sequence[tuple[float, float]]], x_label: str, y_label: str, notes: Sequence[str] = ()
) -> bytes:
    """`notes` label the points of the first curve."""
    figure = Figure(figsize=(7, 4.5))
    axes = figure.subplots()
    for name, points in curves.items():
        axes.plot(*zip(*points, strict=True), marker="o", label=name)
    for note, point in zip(notes, next(iter(curves.values())), strict=False):
        axes.annotate(note, point, textcoords="offset points", xytext=(6, -12), fontsize=8)
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.grid(alpha=0.3)
    axes.legend()
    return png_of(figure)
