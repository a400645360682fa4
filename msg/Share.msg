# One vehicle's tasks, such as the points of an explore mission among which it chooses.
string vehicle
string[] points
