uint32 round
string[] members
string snapshot  # digest
string digest
int64 time  # ms of mission time
