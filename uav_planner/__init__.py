"""Leaderless on-board mission planning for teams of UAVs."""

from pkgutil import extend_path

# colcon generates `uav_planner.msg` elsewhere; without this a source checkout would hide it.
__path__ = extend_path(__path__, __name__)
