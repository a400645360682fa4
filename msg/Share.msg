# The points of an explore mission among which one vehicle chooses.
string vehicle
string[] points
