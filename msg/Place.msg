# A place in the mission frame.
int64 x  # mm east
int64 y  # mm north
