Waypoint waypoint
bool takes_off
string revealed  # the point of an explore mission that was reached there
bool is_sample  # a measured position between waypoints
