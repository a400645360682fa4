# What the air of a simulation does to its aircraft.
Wind wind
int64[<=1] noise  # mm/s in their estimates of it; empty if they make none
int64 seed
