# A vehicle that is not in contact.
string vehicle
string state  # out of range, doubtful or lost
Waypoint[<=1] last_known  # with the time
int64 due  # ms of mission time at which it should have landed
string cause  # of its loss
