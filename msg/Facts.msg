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
int64[] pauses  # odd pauses and even resumes; the highest stands
