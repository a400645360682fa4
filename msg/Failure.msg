# A vehicle was at a task, and its payload did not do the work.
string task
int64 time  # ms of mission time
string vehicle
string cause
