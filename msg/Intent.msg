# What a vehicle is going to fly. Its latest stands.
string vehicle
int64 time  # ms of mission time
uint32 serial  # orders those of one moment
bool airborne
Waypoint[] waypoints  # only where it stands, if it stays on the ground
string diverted  # why it lands somewhere other than at its end
