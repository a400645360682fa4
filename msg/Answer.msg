uint32 round
int64 time  # ms of mission time
string refusal  # empty if the order is being flown
