uint32 serial  # of the question
string point
bool search
float64 price  # the dual price, in payoff per second
float64 payoff
float64 cost  # seconds
string[] onward  # the next few points
