int64[<=1] time  # ms of mission time; empty until the mission has begun
Place place
int64 height  # mm above the origin's ground
bool airborne
int64 energy  # ms of endurance left, reserve included
bool idle  # on the ground with nothing to fly
Flown[] flown  # since the last telemetry
string fault  # why it can take no route
string deviation  # why it has left the agreed route
int64[<=1] next_question  # ms of mission time
string state  # of its pilot, such as flying, holding or parked
Notice[] notices  # since the last telemetry
Tally[] dropped  # the reports of its perception that changed nothing, so far
string[] cautions  # what its autopilot holds that could spoil the mission
