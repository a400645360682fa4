# Motion from one waypoint's departure to the next one's arrival is straight and uniform.
int64 x  # mm east
int64 y  # mm north
int64 z  # mm up
int64 arrive  # ms of mission time
int64 depart  # ms of mission time
string task  # finished on departure; empty for none
