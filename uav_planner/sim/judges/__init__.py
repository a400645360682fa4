"""One judge for each promise. They go by what the simulator knows, not by what vehicles say."""
