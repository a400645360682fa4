string vehicle
Waypoint[] waypoints
Cell[] cells  # one for each step of a stepped search
