# Air that is barred at every altitude: a polygon or an ellipse.
Place[] polygon
Ellipse[<=1] ellipse
uint32 serial  # tells an obstacle that is reported again from the same shape that was withdrawn
