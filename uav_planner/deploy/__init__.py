"""Which processes make up a team, and running them without `ros2 launch`."""
