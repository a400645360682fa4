# From the vehicle's own perception. Only obstacles, risks and found are read.
Facts facts
