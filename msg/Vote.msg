string snapshot  # digest
string digest  # of its own plan; empty if its planner gave none
Plan[<=1] plan  # sent only where the votes differ
