# What a vehicle is going to fly. Its latest stands.
string vehicle
int64 time  # ms of mission time
uint32 serial  # orders those of one moment
bool airborne
Waypoint[] waypoints  # only where it stands, if it stays on the ground
string diverted  # why it lands somewhere other than at its end
int64 firm_until 1125899906842624  # ms; an explorer picks its own way from then on
int64 home_by  # ms; and will have landed for good by then
Route[] later  # its flights after this one
int64 landings  # after which it has had a new battery, so far
