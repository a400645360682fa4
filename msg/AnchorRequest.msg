uint32 round
int64 lead  # ms
