import os

import pytest

# A test that starts a node never reaches beyond this computer, whatever the shell has set.
os.environ.update(
    ROS_AUTOMATIC_DISCOVERY_RANGE="LOCALHOST",
    ROS_STATIC_PEERS="",
    ROS_DISCOVERY_SERVER="",
    OPENBLAS_NUM_THREADS="1",
)
os.environ.pop("ROS_DOMAIN_ID", None)


@pytest.fixture
def flat_and_calm(monkeypatch):
    """For a seed of the fault runs whose case needs level ground, still air and one battery."""
    monkeypatch.setattr("uav_planner.sim.trials.add_whole_job", lambda *_: None)
    monkeypatch.setattr("uav_planner.sim.trials.add_weather", lambda *_: None)
