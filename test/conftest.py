import os

# A test that starts a node never reaches beyond this computer, whatever the shell has set.
os.environ.update(
    ROS_AUTOMATIC_DISCOVERY_RANGE="LOCALHOST",
    ROS_STATIC_PEERS="",
    ROS_DISCOVERY_SERVER="",
    OPENBLAS_NUM_THREADS="1",
)
os.environ.pop("ROS_DOMAIN_ID", None)
