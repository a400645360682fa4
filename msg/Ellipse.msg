Place center
int64 along  # mm, the radius in the direction of the angle
int64 across  # mm
int64 angle  # millidegrees, anticlockwise from east
