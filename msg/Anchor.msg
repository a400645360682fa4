# The place and mission time from which a vehicle can take a new route.
string vehicle
Place place
int64 height  # mm above the origin's ground
int64 time  # ms of mission time
bool airborne
int64 budget  # ms airborne that may still be planned
Place[<=1] site  # the landing site that it has been given
string[] finished
Waypoint[] approach  # what it flies until then
string[] remaining  # the tasks of its present route after the anchor
bool grounded  # it may not take off from there
int64 pace 1000  # the thousandths of its speed that it really makes
Spares spares
int64 unloaded  # how many of the finished tasks were of earlier batteries
