uint32 round
string[] members
string snapshot  # digest
string digest
int64 time  # ms of mission time
bool keeps  # each member kept its own work, so the plan has only what it added
