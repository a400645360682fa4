# Word that a vehicle is lost, or back. The latest stands, but only an operator undoes an operator's.
string vehicle
int64 time  # ms of mission time
bool is_lost
bool by_operator
string cause
Waypoint last_known  # with the time; nothing, if it is back
