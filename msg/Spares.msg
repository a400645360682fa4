# The batteries that a vehicle has for later flights.
int64 number
int64 budget  # ms airborne, of each
int64 ready  # ms of mission time; the first of those flights takes off no sooner
Share[] planned  # the tasks that each flight has so far
