# One vehicle's word on itself, for a console.
uint16 vehicle
uint64 serial  # the highest stands
int64[<=1] time  # ms of mission time
Place place
int32 z  # mm
bool airborne
uint16 charge  # thousandths of its endurance
string state  # of its pilot
string problem  # why it cannot fly
string[] cautions
uint32[] marks  # of the latest commands and changes that it holds
