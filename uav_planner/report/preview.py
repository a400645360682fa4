"""A picture of a mission as it was understood: each thing's role, and its height."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from shapely import geometry

from uav_planner.airspace.outline import outline_of
from uav_planner.formats.mission.heights import job_places
from uav_planner.model.geometry import Point
from uav_planner.model.mission import Mission
from uav_planner.model.outcome import Outcome
from uav_planner.model.units import UNLIMITED, from_milli
from uav_planner.report.picture import draw_ground, metres_of, png_of

_MOST_LABELS = 60


def _labels(mission: Mission, view: geometry.Polygon) -> dict[Point, str]:
    labels: dict[Point, list[str]] = {}
    for target in mission.job.targets:
        height = f"{from_milli(target.height):g} m" if target.height else "in the layer"
        labels.setdefault(target.at, []).append(
            f"{target.id[:20]}, {height}{', camera' * bool(target.actions)}"
        )
    kept = dict([*labels.items()][:: len(labels) // _MOST_LABELS + 1])
    shown = [
        (zone, part)
        for zone in mission.no_fly
        if not (part := geometry.Polygon(outline_of(zone)).buffer(0).intersection(view)).is_empty
    ]
    for zone, part in shown[:_MOST_LABELS]:
        top = f"up to {from_milli(zone.top):g} m" if zone.top < UNLIMITED else "at every height"
        kept[Point(*map(round, part.representative_point().coords[0]))] = [f"no-fly, {top}"]
    return {place: "\n".join(lines[:4]) for place, lines in kept.items()}


def preview_picture(mission: Mission) -> bytes:
    figure, places = Figure(figsize=(10, 8)), np.array(job_places(mission))
    axes, room = figure.subplots(), max(np.ptp(places, axis=0).max() / 4, 50_000)
    (west, south), (east, north) = places.min(axis=0) - room, places.max(axis=0) + room
    draw_ground(axes, mission, Outcome(""))
    axes.scatter(*metres_of([one.start for one in mission.vehicles]).T, marker="s", color="#1f77b4", zorder=4)
    ends = [
        *mission.job.landing_sites,
        *(one.end for one in mission.vehicles if isinstance(one.end, Point) and one.end != one.start),
    ]
    axes.scatter(*metres_of(ends).T, marker="v", color="#1f77b4", zorder=4)
    for place, text in _labels(mission, geometry.box(west, south, east, north)).items():
        axes.annotate(
            text.replace("$", r"\$"),
            metres_of([place])[0],
            xytext=(4, 4),
            textcoords="offset points",
            fontsize=7,
        )
    keys = [
        *(
            Line2D([], [], linestyle="", marker=marker, color="#1f77b4", label=label)
            for marker, label in (("s", "start"), ("v", "landing"))
        ),
        Patch(facecolor="grey", label="to search")
        if mission.job.map
        else Line2D(
            [], [], linestyle="", marker="o", markerfacecolor="white", color="#222222", label="target"
        ),
        Patch(facecolor="#d6272833", edgecolor="#d62728", label="no-fly"),
        Line2D([], [], color="#b38f00", linestyle="--", label="geofence"),
    ]
    axes.legend(handles=keys, loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False)
    layers = ", ".join(
        f"{from_milli(one):g}" for one in sorted({one.altitude for one in mission.vehicles})[:8]
    )
    axes.set(
        aspect="equal",
        xlim=(west / 1000, east / 1000),
        ylim=(south / 1000, north / 1000),
        xlabel="east (m)",
        ylabel="north (m)",
        title=(
            f"A {mission.kind} mission, flown at {layers} m above "
            f"{'the ground' if mission.terrain else 'home'}"
        ),
    )
    return png_of(figure)
