# A straight stretch over which a vehicle's sensor saw the ground.
string vehicle
int64 time  # ms of mission time, when it began
Place start
Place end
bool opens  # false if it goes on from another
