# What vehicles learn in flight. Facts merge by union.
string[] finished
Sweep[] sweeps
Revealed[] revealed
Zone[] obstacles
Risk[] risks
Place[] found
Target[] added
string[] cancelled
string[] commands  # start or recall
int64[] pauses  # each pause has an odd number of its own, and is ended by the next even one
Zone[] withdrawn  # obstacles that no longer count; in a command, a polygon of one place in each
Place[] dismissed  # finds that no longer count
Loss[] losses
WindReport[] winds
Failure[] failures
int64[] starts  # ms of mission time, of each start after the mission began
Intent[] intents
Claim[] claims
