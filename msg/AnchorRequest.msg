uint32 round
int64 lead  # ms
string[] absent  # those that take no part, and yet may be flying
bool keeps  # each member keeps its own work, so the anchor lies after that
