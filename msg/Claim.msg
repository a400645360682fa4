# The work that a vehicle holds to be its own. Its latest stands.
string vehicle
int64 time  # ms of mission time
uint32 serial
uint32 round  # of the last plan that it took
string[] tasks
Waypoint[] lanes  # of a search
