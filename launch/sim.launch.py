"""The whole team on this computer, on kinematic vehicles. Ends with the mission."""

from uav_planner.nodes.launching import simulation


def generate_launch_description():
    return simulation(with_px4=False)
