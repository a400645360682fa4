"""Invented terrain, and heights above it by a sampler that shares no code with the product."""

from itertools import pairwise

import numpy as np
from scipy.ndimage import map_coordinates

CELL, CORNER = 20, -600


def hills(seed=0, height=120, size=70):
    """A `terrain` of a few hills, from -600 m each way."""
    draw, (ys, xs) = np.random.default_rng(seed), np.mgrid[:size, :size]
    heights = 500 + sum(
        draw.uniform(0.4, 1) * height * np.exp(-((xs - x) ** 2 + (ys - y) ** 2) / draw.uniform(40, 120))
        for x, y in draw.uniform(10, size - 10, (6, 2))
    )
    return terrain_of(heights)


def terrain_of(heights):
    values = np.round(heights, 2).tolist()
    return {"values": values, "cell": CELL, "corner": [CORNER, CORNER], "first_row": "south"}


def ridge(height=150):
    """From south to north, with its crest at x = 310."""
    xs = CORNER + CELL * (np.arange(70) + 0.5)
    return terrain_of(np.tile(500 + height * np.exp(-(((xs - 310) / 110) ** 2)), (70, 1)))


def ground(terrain, xs, ys):
    """Above the frame's zero."""
    at = (np.array([np.append(ys, 0), np.append(xs, 0)]) - CORNER) / CELL - 0.5
    heights = map_coordinates(np.array(terrain["values"]), at, order=1, mode="nearest")
    return heights[:-1] - heights[-1]


def level_heights(terrain, flight):
    """Above the ground, at each metre of the legs that are not vertical."""
    heights = []
    for before, after in pairwise([one[axis] for axis in "xyz"] for one in flight["waypoints"]):
        if length := np.hypot(*np.subtract(after, before)[:2]):
            xs, ys, zs = np.linspace(before, after, int(length) + 2).T
            heights += (zs - ground(terrain, xs, ys)).tolist()
    return heights


def climb_rates(flight):
    return [
        (after["z"] - before["z"]) / (after["arrive"] - before["depart"])
        for before, after in pairwise(flight["waypoints"])
        if after["z"] != before["z"]
    ]
