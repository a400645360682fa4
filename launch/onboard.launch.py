"""One vehicle's nodes, on its companion computer."""

from uav_planner.nodes.launching import onboard


def generate_launch_description():
    return onboard()
