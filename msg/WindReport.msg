# The latest stands for the whole team.
int64 time  # ms of mission time
string vehicle  # that measured it; empty if the operator says so
Wind wind
