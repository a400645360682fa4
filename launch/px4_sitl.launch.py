"""The whole team on this computer, with one PX4 SITL for each vehicle. Ends with the mission."""

from uav_planner.nodes.launching import simulation


def generate_launch_description():
    return simulation(with_px4=True)
