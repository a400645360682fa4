# Fly this from the anchor offered for the round.
uint32 round
Waypoint[] waypoints
string[] share
