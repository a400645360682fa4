string point
int64 payoff  # billionths
int64 cost  # ms of hovering
