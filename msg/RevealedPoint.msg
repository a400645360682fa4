# From the vehicle's own perception, in answer to a Question.
string point
float64 payoff  # in any unit
float64 cost  # seconds of hovering that searching it takes
