# With no snapshot, this says that the planner is warm.
string snapshot  # digest
Plan[<=1] plan
string error
