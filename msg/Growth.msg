int64 time  # ms of mission time
int64 probability  # billionths found by then
