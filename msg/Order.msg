# Fly this from the anchor offered for the round.
uint32 round
Waypoint[] waypoints
string[] share
string[] standing_in  # tasks of the route that stay those of a vehicle in doubt
Route[] later  # the flights after that one
