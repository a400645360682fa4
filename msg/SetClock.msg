int64 time  # ms of mission time, as another vehicle has it
